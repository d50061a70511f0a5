// Measures durable-rails beside its peers. Run: npm run bench -- --help
const { mkdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { readOptions } = require('./harness/options');
const { summarizeProfiles } = require('./harness/profile');
const { describeMachine, header, tableLine } = require('./harness/report');
const { Rig, cache } = require('./harness/rig');
const rows = require('./rows');

async function main() {
  const options = readOptions(rows);
  const folder = join(cache, new Date().toISOString().replace(/:|\..*/g, ''));
  mkdirSync(folder, { recursive: true });
  const rig = await Rig.open(options, folder);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => rig.close().finally(() => process.exit(130)));
  try {
    const results = { machine: await describeMachine(rig), options, rows: {} };
    console.log(`${results.machine}\n\n${header}`);
    for (const name of options.rows) {
      results.rows[name] = await runRow(rig, name);
      for (const line of results.rows[name].lines) console.log(tableLine(line));
      writeFileSync(join(folder, 'results.json'), JSON.stringify(results, null, 2));
    }
    if (options.profile) console.log(summarizeProfiles(folder, rig.timed));
    console.error(`\nEvery sample is in ${join(folder, 'results.json')}`);
  } finally {
    await rig.close();
  }
}

/** A row that fails gives no figure, and does not keep the others from running. */
async function runRow(rig, name) {
  const began = Date.now();
  const { sizes, measure } = rows[name];
  const chosen = Object.fromEntries(Object.keys(sizes).map((key) => [key, rig.options.sizes[`${name}.${key}`]]));
  const changed = Object.keys(sizes).some((key) => chosen[key] !== sizes[key].full);
  const caveat = (line) => {
    if (!line.verdict) return line;
    if (rig.options.quick || rig.options.profile) return { ...line, verdict: 'not judged' };
    return changed ? { ...line, verdict: `${line.verdict}, not at the target's size` } : line;
  };
  try {
    const { lines, samples } = await measure(rig, chosen);
    return { lines: lines.map(caveat), samples, seconds: (Date.now() - began) / 1000 };
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
    return { lines: [{ measure: name, figures: error.message.split('\n')[0], verdict: 'FAILED' }] };
  } finally {
    await rig.stopContestants();
    console.error(`(${name} took ${Math.round((Date.now() - began) / 1000)} s)`);
  }
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
