const { warmUp } = require('../harness/race');
const { count, median, megabytes, number, spread, verdictOf } = require('../harness/report');
const { runningWorkflows, runsOf } = require('../harness/workflows');
const { newJob, range } = require('../workload');

const window = 20;

async function longTurn(rig, worker, job, edge) {
  const { times } = (await rig.run(worker, [job])).seen[0];
  const perStep = (from) => (times[from + edge] - times[from]) / edge;
  const [first, last] = [perStep(0), perStep(job.steps - edge)];
  const { peakRss } = await worker.call('memory');
  const histories = (await runsOf(rig, worker.database, job.id)).map(({ historyLength }) => historyLength);
  const longest = Math.max(...histories);
  const stretches = range(Math.floor(job.steps / edge)).map((index) => perStep(index * edge));
  const line = {
    measure: `${count(job.steps)} steps in one turn, context of ${window} messages`,
    figures:
      `first ${count(edge)}: ${number(first)} ms a step; last ${count(edge)}: ${number(last)} ms; ` +
      `each ${count(edge)}: ${spread(stretches, ' ms')}; worker's peak RSS ${megabytes(peakRss)}; ` +
      `longest of ${count(histories.length)} histories: ${count(longest)} events`,
    ratio: `last ${number(last / first)} × first`,
    target: 'within 1.2 ×; worker under 500 MB; no history above 10,000 events',
    verdict: [last / first <= 1.2, peakRss < 500e6, longest <= 10_000].map(verdictOf).join('; '),
  };
  return { line, sample: { stretches, peakRss, histories } };
}

/** Times something on both sessions, taking turns at going first. */
async function onBoth(jobs, rounds, time) {
  const samples = [[], []];
  for (const round of range(rounds))
    for (const index of round % 2 ? [1, 0] : [0, 1]) samples[index].push(await time(jobs[index], round));
  return samples;
}

/** From `send` to the model's request, on an engine that has never seen the session. */
async function coldResume(rig, worker, { id, steps }, round) {
  // A workflow that is still ending as its worker closes waits out a task timeout, which is no cost of resuming.
  await runningWorkflows(rig, worker.database, 0);
  await worker.call('ask', ['restart']);
  await rig.run(worker, [newJob(1, { window })], { warmUp: true });
  const { began, seen } = await rig.run(worker, [newJob(1, { window, session: id, earlierSteps: steps + round })]);
  return seen[0].times[0] - began;
}

function against(what, jobs, samples, judged) {
  const ratio = median(samples[1]) / median(samples[0]);
  return {
    measure: what,
    figures: jobs.map(({ steps }, index) => `${count(steps)} steps: ${spread(samples[index], ' ms')}`).join('; '),
    ratio: `${number(ratio)} ×`,
    ...(judged && { target: 'within 2 ×', verdict: verdictOf(ratio <= 2) }),
  };
}

module.exports = {
  about: 'one very long turn, and then store(), fork() and a cold resume on it',
  sizes: { steps: { full: 100_000, quick: 40 }, short: { full: 1000, quick: 12 } },
  async measure(rig, { steps, short }) {
    if (steps < 2 * short) throw new Error('long.steps must be at least twice long.short.');
    const { runs } = rig.options;
    const worker = await rig.start('ours', { agentOptions: { context: { maxMessages: window } } });
    const jobs = [newJob(short, { window }), newJob(steps, { window })];
    // The short session goes first, so that the long one's first steps are not slowed by cold code.
    await warmUp(rig, worker, { window });
    await rig.run(worker, [jobs[0]], { warmUp: true });
    const turn = await longTurn(rig, worker, jobs[1], short);
    console.error(`  ${turn.line.figures}`);

    const cold = (method) => (job) => worker.call('ask', ['timeCold', { method, job }]);
    const store = await onBoth(jobs, 3 * runs, cold('store'));
    const fork = await onBoth(jobs, runs, cold('fork'));
    const resume = await onBoth(jobs, runs, (job, round) => coldResume(rig, worker, job, round));
    const lines = [
      turn.line,
      against('`session.store()` on a new client', jobs, store, true),
      against('Cold resume, from `send` to the model call', jobs, resume, true),
      against('`session.fork()` on a new client', jobs, fork, false),
    ];
    return { lines, samples: { ...turn.sample, store, fork, resume } };
  },
};
