// npm run saved:refresh: plays scenarios.js on a new local stack, and rewrites data/. It writes nothing if it fails.
require('../support/require-typescript');
const { mkdirSync, mkdtempSync, rmSync, writeFileSync } = require('node:fs');
const { homedir, hostname, tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { gzipSync } = require('node:zlib');
const { Client, Connection } = require('@temporalio/client');
const { historyToJSON } = require('@temporalio/common/lib/proto-utils');
const { connect, start } = require('durable-rails');
const { eventTypes } = require('../../dist/core/session/fold');
const { acquireStack } = require('../../dist/local');
const { fillHistory } = require('../support/workflow-runs');
const { collect, gate, query, until } = require('../support/world');
const { dumpRows, recordSchema } = require('./dump');
const makeScenarios = require('./scenarios');

const home = mkdtempSync(join(tmpdir(), 'rails-saved-'));
const data = join(__dirname, 'data');
const scenarioMs = 180_000;

async function playAll(connection, temporal) {
  const holds = new Map();
  const scenarios = makeScenarios((id) => (holds.get(id).count++, holds.get(id).wait()));
  const engine = await start({ agents: scenarios.flatMap(({ agents }) => agents), ...connection });
  const playOne = async ({ name, id, play }) => {
    const hold = { ...gate(), count: 0 };
    holds.set(id, hold);
    const session = engine.session(name, id);
    const late = sleep(scenarioMs, 0, { ref: false }).then(() => Promise.reject(new Error('It did not end.')));
    const controls = {
      engine,
      until,
      held: (count = 1) => until(() => hold.count >= count),
      release: hold.open,
      fillHistory: (turnId) => fillHistory(temporal, session, turnId),
    };
    await Promise.race([play(session, controls), late]).catch((cause) => {
      throw new Error(`The scenario "${name}" failed.`, { cause });
    });
  };
  try {
    await Promise.all(scenarios.map(playOne));
    const mayRun = ({ workflowId }) => scenarios.some(({ id, inFlight }) => inFlight && workflowId.includes(id));
    const running = () => collect(temporal.workflow.list({ query: 'ExecutionStatus = "Running"' }));
    await until(async () => (await running()).every(mayRun), 'the workflows to end');
  } finally {
    await engine.close({ grace: 0 });
  }
}

/** Takes out what names this machine. Replay reads none of it. */
function anonymous(key, value) {
  if (/identity$|^stackTrace$|^workerInstanceKey$|^workerControlTaskQueue$/i.test(key)) return undefined;
  return /STICKY/i.test(value?.kind) ? { ...value, name: 'sticky' } : value;
}

async function readHistories(temporal) {
  const histories = [];
  for await (const { workflowId, history } of temporal.workflow.list().intoHistories())
    histories.push({ workflowId, history: JSON.parse(historyToJSON(history), anonymous) });
  return histories.sort((a, b) => a.workflowId.localeCompare(b.workflowId));
}

async function readSessions(connection) {
  const client = await connect(connection);
  const sessions = [];
  try {
    for (const { id } of await query(connection.databaseUrl, 'select id from rails.heads order by id')) {
      const session = await client.open(id);
      sessions.push({
        id,
        status: await session.status(),
        store: await session.store(),
        messages: await session.messages(),
      });
    }
  } finally {
    await client.close();
  }
  return sessions;
}

function refuseTraces(name, text) {
  const payloads = [...text.matchAll(/"data":"([\w+/=]+)"/g)].map(([, encoded]) => Buffer.from(encoded, 'base64'));
  const whole = [text, ...payloads].join('\n');
  const traces = [`@${hostname()}`, join(__dirname, '..', '..', '/'), home, `${homedir()}/`];
  const trace = traces.find((each) => each.length > 2 && whole.includes(each));
  if (trace) throw new Error(`${name} would name this machine: ${whole.substr(whole.indexOf(trace) - 60, 160)}`);
}

async function refresh({ databaseUrl, temporalAddress: address }, temporal) {
  const connection = { databaseUrl, temporal: { address } };
  const schema = await recordSchema(databaseUrl);
  await playAll(connection, temporal);
  const lines = (list) => `[\n${list.map((each) => JSON.stringify(each)).join(',\n')}\n]\n`;
  const files = {
    'database.sql': `-- Made by npm run saved:refresh.\n${schema}\n\n${await dumpRows(databaseUrl)}\n`,
    'sessions.json': lines(await readSessions(connection)),
    'histories.json.gz': lines(await readHistories(temporal)),
  };
  for (const [name, text] of Object.entries(files)) refuseTraces(name, text);
  mkdirSync(data, { recursive: true });
  for (const [name, text] of Object.entries(files)) {
    const bytes = name.endsWith('.gz') ? gzipSync(text, { level: 9 }) : Buffer.from(text);
    writeFileSync(join(data, name), bytes);
    console.log(`tests/saved/data/${name}: ${Math.ceil(bytes.length / 1024)} KB`);
  }
  const covered = (await query(databaseUrl, 'select distinct type from rails.events')).map(({ type }) => type);
  const missing = eventTypes.filter((type) => !covered.includes(type));
  console.log(`${covered.length} of ${eventTypes.length} event types are covered.`);
  if (missing.length > 0) console.log(`Not yet in tests/saved/scenarios.js: ${missing.join(', ')}`);
}

async function main() {
  const lease = await acquireStack({ home, postgres: true, temporal: true });
  require('../support/clear-environment');
  const connection = Connection.lazy({ address: lease.temporalAddress });
  try {
    await refresh(lease, new Client({ connection }));
  } finally {
    await connection.close();
    await lease.release();
    rmSync(home, { recursive: true, force: true, maxRetries: 20 });
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
