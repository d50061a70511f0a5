const { readdirSync, readFileSync } = require('node:fs');
const { join } = require('node:path');

const shown = 25;

/** Where each thread of ours spent the measured stretches: start-up and warm-up are left out. */
function summarizeProfiles(folder, timed) {
  return readdirSync(folder)
    .filter((file) => file.endsWith('.cpuprofile'))
    .map((file) => {
      // Node names it CPU.date.time.pid.thread.number.cpuprofile.
      const [pid, thread] = file.split('.').slice(3).map(Number);
      const stretches = timed.filter((stretch) => stretch.pid === pid);
      const frames = framesWithin(JSON.parse(readFileSync(join(folder, file), 'utf8')), stretches);
      if (frames.length === 0) return '';
      return (
        `\n${join(folder, file)} (${thread === 0 ? 'main' : 'workflow'} thread)\n` +
        `Own time by package or folder:\n${top(frames, packageOf)}\nOwn time by function:\n${top(frames, functionOf)}\n`
      );
    })
    .join('');
}

function framesWithin({ nodes, samples, timeDeltas, startTime }, stretches) {
  const frames = new Map(nodes.map(({ id, callFrame }) => [id, callFrame]));
  let at = startTime / 1000;
  return samples.flatMap((id, index) => {
    const ms = timeDeltas[index] / 1000;
    at += ms;
    return stretches.some(({ from, to }) => at >= from && at <= to) ? [{ ...frames.get(id), ms }] : [];
  });
}

const pathOf = (url) => url.replace(/^.*\/(node_modules\/|(?=dist\/|bench\/))/, '');
const functionOf = ({ functionName, url, lineNumber }) =>
  `${functionName || '(anonymous)'} ${url && `${pathOf(url)}:${lineNumber + 1}`}`;
const packageOf = ({ functionName, url }) =>
  /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(url)?.[1] ?? (pathOf(url).split('/', 2).join('/') || functionName);

function top(frames, nameOf) {
  const totals = new Map();
  for (const frame of frames) totals.set(nameOf(frame), (totals.get(nameOf(frame)) ?? 0) + frame.ms);
  return [...totals]
    .sort((a, b) => b[1] - a[1])
    .slice(0, shown)
    .map(([name, ms]) => `${ms.toFixed(0).padStart(8)} ms  ${name}`)
    .join('\n');
}

module.exports = { summarizeProfiles };
