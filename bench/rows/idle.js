const { count, megabytes, number, verdictOf } = require('../harness/report');
const { whileSampling } = require('../harness/sample');
const { runningWorkflows } = require('../harness/workflows');
const { newJob, now, range } = require('../workload');

/** A worker's default pool, and its one listener. */
const connectionLimit = 11;
/** The worker caches the 2,000 sessions that it used last. Growth is taken from where that cache is full. */
const cacheFullAt = 2500;
/** Below this, growth cannot be told from the heap's own noise. */
const noiseBytes = 256;

/** Each idle session has had a real turn on this worker, so anything that a turn leaves behind shows. */
async function idleSessions(rig, worker, client, sessions) {
  const early = Math.min(cacheFullAt, Math.floor(sessions / 2));
  const memory = [await worker.call('memory')];
  let workflows;
  for (const more of [early, sessions - early]) {
    for (let left = more; left > 0; left -= 500) {
      const jobs = range(Math.min(left, 500)).map(() => newJob(0));
      await rig.run(client, jobs, { atOnce: 16, warmUp: true });
    }
    workflows = await runningWorkflows(rig, worker.database, 0);
    memory.push(await worker.call('memory'));
  }
  const each = (memory[2].heapUsed - memory[1].heapUsed) / (sessions - early);
  const at = (index) => `${megabytes(memory[index].heapUsed)} (RSS ${megabytes(memory[index].rss)})`;
  const line = {
    measure: `${count(sessions)} idle sessions, each after one turn`,
    figures:
      `${workflows} running workflows; worker's heap ${at(0)} with none, ${at(1)} with ${count(early)}, ` +
      `${at(2)} with all: ${number(each)} bytes for each later one`,
    target: `no workflow; no worker memory (under ${noiseBytes} bytes each, past the bounded cache)`,
    verdict: [workflows === 0, each < noiseBytes].map(verdictOf).join('; '),
  };
  return { line, sample: { workflows, memory } };
}

/** The provider answers nothing until all turns have been sent, so all are in flight at once. */
async function inFlight(rig, worker, client, turns) {
  const { database } = worker;
  const jobs = range(turns).map(() => newJob(2));
  const connections = async () => {
    const text = `select count(*)::int from pg_stat_activity where datname = $1 and application_name = 'worker'`;
    return (await database.one(text, [database.name])).count;
  };
  await rig.provider.call('expect', jobs);
  await rig.provider.call('hold');
  const { result, samples } = await whileSampling(connections, 100, async () => {
    try {
      for (let sent = 0; sent < turns; sent += 50) await client.call('ask', ['send', jobs.slice(sent, sent + 50)]);
      const workflows = await runningWorkflows(rig, database, turns);
      const releasedAt = now();
      await rig.provider.call('release');
      await client.call('ask', ['finish', jobs], 300_000 + 1000 * turns);
      return { workflows, seconds: (now() - releasedAt) / 1000 };
    } finally {
      await rig.provider.call('release');
    }
  });
  await rig.verify(jobs);
  const peak = Math.max(...samples);
  if (peak === 0) throw new Error("The worker's connections were not found.");
  const { peakRss } = await worker.call('memory');
  const line = {
    measure: `${count(turns)} more with a turn of 2 steps in flight`,
    figures:
      `${count(result.workflows)} running workflows; all finished in ${number(result.seconds)} s; ` +
      `at most ${peak} connections from the worker; its peak RSS ${megabytes(peakRss)}`,
    target: `all finish on one bounded pool (${connectionLimit} connections)`,
    verdict: verdictOf(peak <= connectionLimit),
  };
  return { line, sample: { ...result, connections: peak, peakRss } };
}

module.exports = {
  about: 'what idle sessions cost, and many turns in flight on one pool',
  sizes: { sessions: { full: 10_000, quick: 6 }, turns: { full: 1000, quick: 4 } },
  async measure(rig, { sessions, turns }) {
    const worker = await rig.start('ours', { label: 'worker' });
    const client = await rig.start('ours', { database: worker.database, label: 'client', clientOnly: true });
    const idle = await idleSessions(rig, worker, client, sessions);
    console.error(`  ${idle.line.figures}`);
    const busy = await inFlight(rig, worker, client, turns);
    return { lines: [idle.line, busy.line], samples: { idle: idle.sample, inFlight: busy.sample } };
  },
};
