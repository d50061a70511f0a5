const assert = require('node:assert/strict');
const { cpus } = require('node:os');
const { warmUp } = require('../harness/race');
const { count, median, number, spread } = require('../harness/report');
const { whileSampling } = require('../harness/sample');
const { newJob, range } = require('../workload');

const levels = [1, 4, 16, 64];

/** Only the first event of a commit has a token. */
const commitsIn = async (database) => (await database.one('select count(token)::int from rails.log')).count;

function machineTime() {
  const sum = (of) => cpus().reduce((total, { times }) => total + of(times), 0);
  return { busy: sum(({ user, nice, sys, irq }) => user + nice + sys + irq), idle: sum(({ idle }) => idle) };
}

/** What a real step writes: its commits, and its WAL with snapshots and notifications included. */
async function perStep(rig, steps) {
  const worker = await rig.start('ours');
  await warmUp(rig, worker);
  const samples = [];
  for (let run = 0; run < rig.options.runs; run++) {
    const [commits, wal] = [await commitsIn(worker.database), await rig.walBytes()];
    await rig.run(worker, [newJob(steps)]);
    const walBytes = ((await rig.walBytes()) - wal) / steps;
    samples.push({ walBytes, commits: ((await commitsIn(worker.database)) - commits) / steps });
  }
  await worker.stop();
  return samples;
}

/** Commits as fast as `sessions` writers can, and notes what the backends are doing meanwhile. */
async function saturate(rig, driver, sessions, ms) {
  const { database } = driver;
  const text = `select array_agg(coalesce(wait_event, 'CPU')) as waits from pg_stat_activity
                 where datname = $1 and application_name = 'commits' and state = 'active'`;
  const waits = async () => (await database.one(text, [database.name])).waits ?? [];
  const [logged, wal, before] = [await commitsIn(database), await rig.walBytes(), machineTime()];
  const { result, samples } = await whileSampling(waits, 50, () => driver.call('ask', ['commitFor', { sessions, ms }]));
  const [after, walAfter] = [machineTime(), await rig.walBytes()];
  assert.equal((await commitsIn(database)) - logged, result.commits, 'the log does not hold every commit');
  rig.timed.push({ pid: driver.process.pid, from: result.began, to: result.began + result.ms });
  const busy = after.busy - before.busy;
  return {
    perSecond: (result.commits * 1000) / result.ms,
    walBytes: (walAfter - wal) / result.commits,
    driverCores: result.cpuMs / result.ms,
    machineBusy: busy / (busy + after.idle - before.idle),
    active: samples.flat().length / samples.length,
    waits: samples.flat(),
  };
}

function shares(waits) {
  return [...new Set(waits)]
    .map((name) => ({ name, share: waits.filter((wait) => wait === name).length / waits.length }))
    .sort((a, b) => b.share - a.share)
    .slice(0, 3)
    .map(({ name, share }) => `${name} ${Math.round(100 * share)}%`)
    .join(', ');
}

const column = (samples, key) => samples.map((sample) => sample[key]);

module.exports = {
  about: 'what limits one Postgres: commits a second as writers are added, and WAL per step',
  sizes: { steps: { full: 200, quick: 3 }, ms: { full: 2000, quick: 150 } },
  async measure(rig, { steps, ms }) {
    const step = await perStep(rig, steps);
    const driver = await rig.start('commits', { poolSize: Math.max(...levels) });
    await driver.call('ask', ['commitFor', { sessions: Math.max(...levels), ms }]);
    const writers = Object.fromEntries(levels.map((sessions) => [sessions, []]));
    for (const sessions of range(rig.options.runs).flatMap(() => levels))
      writers[sessions].push(await saturate(rig, driver, sessions, ms));

    const typical = (sessions, key) => median(column(writers[sessions], key));
    const lines = levels.map((sessions) => ({
      measure: `Commits a second (1 KB and a counter each), ${sessions} at a time`,
      figures:
        `${spread(column(writers[sessions], 'perSecond'), '')}; ${number(typical(sessions, 'walBytes'))} WAL bytes each; ` +
        `the writing process used ${number(typical(sessions, 'driverCores'))} cores; ` +
        `machine ${Math.round(100 * typical(sessions, 'machineBusy'))}% busy; ` +
        `${number(typical(sessions, 'active'))} backends active (${shares(column(writers[sessions], 'waits').flat())})`,
      ratio: `${number(typical(sessions, 'perSecond') / typical(1, 'perSecond'))} × one writer`,
    }));
    lines.push({
      measure: `Written per step, ${count(steps)} steps`,
      figures: `${spread(column(step, 'walBytes'), ' WAL bytes')} in ${number(median(column(step, 'commits')))} commits`,
    });
    return { lines, samples: { step, writers } };
  },
};
