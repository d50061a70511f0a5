const { warmUp } = require('../harness/race');
const { median, spread, verdictOf } = require('../harness/report');
const { runsOf } = require('../harness/workflows');
const { newJob, now, range } = require('../workload');

const placements = [
  { placement: 'regular', kind: 'regular', targetS: 6 },
  { placement: 'auto', kind: 'local', targetS: 3 },
];

/** Kills the worker in a model call. The clock stops when a new process, started only then, makes the call after it. */
async function killOnce(rig, worker, placement, hangAt) {
  const { database } = worker;
  const job = newJob(hangAt + 2, { hangAt });
  await warmUp(rig, worker);
  await rig.provider.call('expect', [job]);
  await Promise.all([rig.provider.call('hang'), worker.call('ask', ['send', [job]])]);
  const killedAt = now();
  await worker.kill();
  const next = await rig.start('ours', { database, placement });
  const startS = (now() - killedAt) / 1000;
  await next.call('ask', ['finish', [job]]);
  const [{ times }] = await rig.verify([job]);
  const kind = (await retriedActivity(rig, database, job)) ? 'regular' : 'local';
  return { next, sample: { hangAt, kind, startS, seconds: (times[hangAt + 1] - killedAt) / 1000 } };
}

/** Temporal retries a regular activity whose worker died. For a local one it repeats the workflow task. */
async function retriedActivity(rig, database, job) {
  for (const { workflowId, runId } of await runsOf(rig, database, job.id)) {
    const { events } = await rig.temporal.workflow.getHandle(workflowId, runId).fetchHistory();
    if (events.some((event) => event.activityTaskStartedEventAttributes?.attempt > 1)) return true;
  }
  return false;
}

module.exports = {
  about: 'SIGKILL to the next new step, in both placements',
  // A turn begins in a regular activity, so it must be long enough to reach local ones.
  sizes: { steps: { full: 500, quick: 30 } },
  async measure(rig, { steps }) {
    const { runs } = rig.options;
    const lines = [];
    const samples = {};
    for (const { placement, kind, targetS } of placements) {
      let worker = await rig.start('ours', { placement });
      samples[kind] = [];
      for (const run of range(runs)) {
        // The wait depends on where in a timeout the kill falls, so the kills are spread over the turn.
        const { next, sample } = await killOnce(rig, worker, placement, Math.ceil((steps * (run + 0.5)) / runs));
        samples[kind].push(sample);
        worker = next;
      }
      await worker.stop();
      const hits = samples[kind].filter((sample) => sample.kind === kind);
      const measure = `SIGKILL to the next new step, ${kind} activities`;
      if (hits.length === 0) {
        lines.push({ measure, figures: `no kill fell in a ${kind} activity, so there is no figure` });
        continue;
      }
      const [seconds, starts] = ['seconds', 'startS'].map((key) => hits.map((sample) => sample[key]));
      lines.push({
        measure,
        figures: `${spread(seconds, ' s')}, which includes the new worker's start of ${spread(starts, ' s')}`,
        target: `under ${targetS} s`,
        verdict: verdictOf(median(seconds) < targetS),
      });
    }
    return { lines, samples };
  },
};
