const contestants = require('../contestants');
const { newJob, range } = require('../workload');

const tableBytes = `
  select coalesce(sum(pg_total_relation_size(c.oid)), 0) as bytes
    from pg_class c join pg_namespace n on n.oid = c.relnamespace
   where c.relkind in ('r', 'm') and n.nspname not in ('pg_catalog', 'information_schema')`;

function warmUp(rig, child, rest) {
  const jobs = range(rig.options.quick ? 1 : 10).map(() => newJob(rig.options.quick ? 2 : 15, rest));
  return rig.run(child, jobs, { warmUp: true });
}

/**
 * Gives each contestant's samples. They take turns, in an order that shifts each round, so that a slow minute of the
 * machine falls on all alike. Those in `slow` join only the last `--slow-runs` rounds.
 */
async function race(rig, { names, slow = [], sessions = 1, steps, delayMs }) {
  const { runs, slowRuns, only } = rig.options;
  const children = [];
  for (const name of names.filter((name) => contestants[name].ours || (only?.includes(name) ?? true))) {
    const child = await rig.start(name);
    await warmUp(rig, child);
    // Ours places a call by how long the last ones took, so it must have met the slow model.
    if (delayMs) await rig.run(child, [newJob(0, { delayMs })], { warmUp: true });
    children.push(child);
  }
  const samples = Object.fromEntries(children.map(({ name }) => [name, []]));
  for (const round of range(runs)) {
    const due = children.filter(({ name }) => !slow.includes(name) || round >= runs - slowRuns);
    for (const index of range(due.length)) {
      const child = due[(index + round) % due.length];
      const jobs = range(sessions).map(() => newJob(steps, { delayMs }));
      const sample = await measureRun(rig, child, jobs);
      samples[child.name].push(sample);
      console.error(`  run ${round + 1}, ${contestants[child.name].title}: ${Math.round(sample.ms)} ms`);
    }
  }
  return samples;
}

async function measureRun(rig, child, jobs) {
  const stored = async () => (child.database ? Number((await child.database.one(tableBytes)).bytes) : NaN);
  // No one pays for writing out the pages that the last one dirtied.
  await rig.admin.query('checkpoint');
  const [bytes, wal] = [await stored(), await rig.walBytes()];
  const { ms, cpuMs, seen } = await rig.run(child, jobs);
  const [bytesAfter, walAfter] = [await stored(), await rig.walBytes()];
  return { ms, cpuMs, modelMs: seen[0].waitedMs, bytes: bytesAfter - bytes, walBytes: walAfter - wal };
}

module.exports = { race, warmUp };
