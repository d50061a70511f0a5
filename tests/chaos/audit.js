const { connect } = require('durable-rails');
const { collect } = require('../support/world');
const { guarantees, ofType } = require('./checks');
const { marksIn } = require('./marks');
const workloads = require('./workloads');

/** A workflow continues as new at 1,000 events, once its calls in flight have returned. */
const longestHistory = 1500;

const sizes = `
  select id, (select sum(length(data::text)) from rails.log l where l.sid = h.sid)
           + (select coalesce(sum(length(state)), 0) from rails.snapshots s where s.sid = h.sid) as bytes,
         (select json_object_agg(key, value) from rails.counters c where c.session_id = h.id) as counters
    from rails.heads h order by sid`;

/** Checks every session in the database, reports each violation, and gives figures for the summary. */
exports.audit = async ({ connection, sql, journal, provider, traffic, histories }, report) => {
  journal.read();
  const seen = provider.seen();
  const byCall = new Map();
  for (const run of journal.runs.values()) byCall.set(run.call, [...(byCall.get(run.call) ?? []), run]);
  const outside = { provider: seen, runs: journal.runs, runsOf: (call) => byCall.get(call) ?? [] };
  const heads = await sql(sizes);
  const inLogs = new Set();
  const counts = {};
  const count = (name) => (counts[name] = (counts[name] ?? 0) + 1);

  const storesBySnapshot = new Map();
  await eachSession(connection, heads, async (session) => storesBySnapshot.set(session.id, await session.store()));
  await sql('delete from rails.snapshots');
  await eachSession(connection, heads, async (session, { id, bytes, counters }) => {
    const evidence = {
      ...outside,
      id,
      told: traffic.told.get(id),
      events: await collect(session.events()),
      messages: await session.messages(),
      store: await session.store(),
      storeBySnapshot: storesBySnapshot.get(id),
      countersBySql: counters ?? {},
      storedBytes: Number(bytes),
    };
    const expectFor = (what) => (holds, problem) => holds || report(`${what}, session ${id}: ${problem}`);
    for (const [number, check] of Object.entries(guarantees)) check(evidence, expectFor(`guarantee ${number}`));
    evidence.told?.workload.check?.(evidence, expectFor('workload'));
    for (const mark of marksIn(JSON.stringify(evidence.messages))) inLogs.add(mark);
    for (const { type, data } of ofType(evidence.events, 'turn.finished', 'tool.finished', 'task.finished'))
      count(`${type.split('.')[0]}s ${data.outcome ?? data.status}`);
    for (const { type } of ofType(evidence.events, 'turn.joined', 'rule.fired', 'model.replied')) count(type);
  });

  for (const { name, checkAll } of workloads)
    await checkAll?.(sql, (holds, problem) => holds || report(`workload ${name}: ${problem}`));

  const stored = new Set(heads.map(({ id }) => id));
  for (const [id, { sends }] of traffic.told)
    if (sends.length > 0 && !stored.has(id)) report(`guarantee 1: session ${id} is gone`);
  for (const mark of seen.quoted)
    if (!inLogs.has(mark)) report(`guarantee 2: the provider was shown ${mark}, which no transcript holds`);
  for (const place of seen.repeats) report(`guarantee 2: the request after ${place} held something twice`);
  for (const refusal of new Set(seen.refusals)) report(`guarantee 6: the provider refused a request: ${refusal}`);
  const longest = await histories.longest();
  if (longest > longestHistory) report(`guarantee 5: a workflow's history reached ${longest} events`);

  return {
    sessions: heads.length,
    'model requests': seen.total,
    'tool and task runs': journal.runs.size,
    'runs that were repeats': journal.runs.size - byCall.size,
    'longest history': longest,
    ...Object.fromEntries(Object.entries(counts).sort()),
  };
};

async function eachSession(connection, heads, visit) {
  const client = await connect(connection);
  try {
    for (const head of heads) await visit(await client.open(head.id), head);
  } finally {
    await client.close();
  }
}
