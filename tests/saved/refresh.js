// npm run saved:refresh: plays the scenarios on a new local stack, and saves them as the format that is not yet
// released. It writes nothing if it fails. With `-- --release`, that format is then closed for good.
require('../support/require-typescript');
const { mkdtempSync, rmSync } = require('node:fs');
const { homedir, hostname, tmpdir } = require('node:os');
const { join } = require('node:path');
const { parseArgs } = require('node:util');
const { Client, Connection } = require('@temporalio/client');
const { historyToJSON } = require('@temporalio/common/lib/proto-utils');
const { connect, start } = require('durable-rails');
const { acquireStack } = require('../../dist/local');
const { collect, query, until } = require('../support/world');
const { missingFrom, tracesIn } = require('./coverage');
const { dumpRows, recordSchema } = require('./dump');
const { openFormat } = require('./formats');
const { hold, padding, play } = require('./play');
const { readAll } = require('./readings');
const { setStage } = require('./scenarios');

const { release } = parseArgs({ options: { release: { type: 'boolean' } } }).values;
const home = mkdtempSync(join(tmpdir(), 'rails-saved-'));

/** Gives the rows and the histories as they are with the unfinished scenarios still at work. */
async function playAll(scenarios, connection, temporal) {
  const engines = {};
  try {
    for (const placement of ['auto', 'regular']) {
      const agents = scenarios.filter((each) => each.placement === placement).flatMap(({ agents }) => agents);
      engines[placement] = await start({ agents, placement, ...connection });
    }
    for (const scenario of scenarios.filter(({ counters }) => !counters))
      await play(scenario, engines[scenario.placement], temporal);
    const running = () => collect(temporal.workflow.list({ query: 'ExecutionStatus = "Running"' }));
    await until(async () => (await running()).length === 0, 'the workflows to end');
    for (const scenario of scenarios.filter(({ counters }) => counters))
      await play(scenario, engines[scenario.placement], temporal);
    return { rows: await dumpRows(connection.databaseUrl), histories: await readHistories(temporal) };
  } finally {
    await Promise.all(Object.values(engines).map((engine) => engine.close({ grace: 0 })));
  }
}

/** Takes out what names this machine, and the padding. Replay reads none of it. */
function trimmed(key, value) {
  if (/identity$|^stackTrace$|^workerInstanceKey$|^workerControlTaskQueue$/i.test(key)) return undefined;
  if (value?.signalName === padding) return { signalName: padding };
  return /STICKY/i.test(value?.kind) ? { ...value, name: 'sticky' } : value;
}

async function readHistories(temporal) {
  const histories = [];
  for await (const { workflowId, history } of temporal.workflow.list().intoHistories())
    histories.push({ workflowId, history: JSON.parse(historyToJSON(history), trimmed) });
  return histories.sort((a, b) => a.workflowId.localeCompare(b.workflowId));
}

/** Reads a restored copy, which no worker changes meanwhile. */
async function readCopy(database, histories, scenarios, connection) {
  await query(connection.databaseUrl, 'create database copy');
  const databaseUrl = Object.assign(new URL(connection.databaseUrl), { pathname: '/copy' }).href;
  await query(databaseUrl, database);
  const missing = await missingFrom(databaseUrl, histories);
  if (missing.length > 0) throw new Error(`No scenario in tests/saved/scenarios gives: ${missing.join(', ')}.`);
  const client = await connect({ ...connection, databaseUrl });
  return readAll(client, databaseUrl, scenarios).finally(() => client.close());
}

async function refresh({ databaseUrl, temporalAddress: address }, temporal, scenarios) {
  const connection = { databaseUrl, temporal: { address }, onWarning: () => undefined };
  const schema = await recordSchema(databaseUrl);
  const { rows, histories } = await playAll(scenarios, connection, temporal);
  // A provider's error names its address.
  const portable = rows.replaceAll(new URL(process.env.ANTHROPIC_BASE_URL).origin, 'https://provider.example');
  const database = `-- Made by npm run saved:refresh.\n${schema}\n\n${portable}\n`;
  const readings = await readCopy(database, histories, scenarios, connection);
  const texts = { database, readings: JSON.stringify(readings), histories: JSON.stringify(histories) };
  const names = [`@${hostname()}`, `"${hostname()}"`, join(__dirname, '..', '..', '/'), home, `${homedir()}/`];
  const [trace] = Object.values(texts).flatMap((text) =>
    tracesIn(
      text,
      names.filter(({ length }) => length > 2),
    ),
  );
  if (trace) throw new Error(`The saved files would name this machine: ${trace}`);

  const format = openFormat();
  for (const [part, text] of Object.entries(texts)) format.write(part, text);
  if (release) format.release();
  const counts = `${Object.keys(readings.sessions).length} sessions and ${histories.length} histories`;
  console.log(`tests/saved/${format.name} holds ${counts}${release ? ', and is released' : ''}.`);
}

async function main() {
  const lease = await acquireStack({ home, postgres: true, temporal: true });
  require('../support/clear-environment');
  const connection = Connection.lazy({
    address: lease.temporalAddress,
    channelArgs: { 'grpc.max_receive_message_length': -1 },
  });
  const stage = await setStage(hold);
  try {
    await refresh(lease, new Client({ connection }), stage.scenarios);
  } finally {
    await stage.close();
    await connection.close();
    await lease.release();
    rmSync(home, { recursive: true, force: true, maxRetries: 20 });
  }
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
