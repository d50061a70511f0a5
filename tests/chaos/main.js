// npm run chaos -- [--seed N] [--faults N]. docs/durability.md describes it.
require('../support/require-typescript');
const { randomInt } = require('node:crypto');
const { mkdtempSync, openSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { Command } = require('commander');
const { migrate } = require('durable-rails');
const { wholeNumber } = require('../../dist/cli/options');
const { acquireStack } = require('../../dist/local');
const { query, until } = require('../support/world');
const { audit } = require('./audit');
const { inflict, kindNames } = require('./faults');
const { Fleet } = require('./fleet');
const { watchHistories } = require('./histories');
const { Journal } = require('./journal');
const { startProvider } = require('./provider');
const { Traffic } = require('./traffic');
const workloads = require('./workloads');

/** With the faults over, a session whose log stands still for this long will never finish. */
const stuckMs = 90_000;

const { seed = randomInt(1e6), faults } = new Command('npm run chaos --')
  .option('--seed <N>', 'decides the faults and the workload (default: random)', wholeNumber(0))
  .option('--faults <N>', 'how many faults to inflict', wholeNumber(0), 200)
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), 'rails-chaos-'));
const violations = [];
const struck = [];
const cleanUps = [];
const report = (violation) => void violations.push(violation);
const say = (text) => console.log(`${String(Math.round(process.uptime())).padStart(4)} s  ${text}`);
const closing = (thing) => (cleanUps.push(() => thing.close()), thing);

async function setStage() {
  const home = join(folder, 'stack');
  const lease = await acquireStack({ home, postgres: true, temporal: true });
  cleanUps.push(lease.release);
  require('../support/clear-environment');
  // Node 22 and later start the children faster with this.
  process.env.NODE_COMPILE_CACHE = join(folder, 'compiled');
  const connection = { databaseUrl: lease.databaseUrl, temporal: { address: lease.temporalAddress } };
  await migrate({ databaseUrl: lease.databaseUrl });
  const journal = closing(new Journal(join(folder, 'journal')));
  const provider = closing(await startProvider(seed, workloads));
  const output = openSync(join(folder, 'processes.log'), 'a');
  const settings = { connection, output, journal: journal.path, model: provider.model };
  const workers = closing(new Fleet('worker', settings, report));
  const clients = closing(new Fleet('client', settings, report));
  const histories = closing(watchHistories(lease.temporalAddress));
  const traffic = new Traffic(seed, clients, report);
  const sql = (text) => query(lease.databaseUrl, text);
  return { home, connection, sql, journal, provider, workers, clients, histories, traffic, wiped: new Set() };
}

async function drain({ sql, traffic, provider }) {
  traffic.stop();
  provider.windDown();
  for (let last, movedAt; ; await sleep(250)) {
    const heads = await sql('select id, seq from rails.heads where active or has_tasks order by sid');
    const open = new Set([...traffic.unfinished, ...heads.map(({ id }) => id)]);
    if (open.size === 0) return;
    const now = JSON.stringify([heads, open.size]);
    if (now !== last) [last, movedAt] = [now, Date.now()];
    if (Date.now() - movedAt > stuckMs) return open.forEach((id) => report(`guarantee 1: ${id} never finished`));
  }
}

async function run() {
  say(`Seed ${seed}, ${faults} faults`);
  const stage = await setStage();
  const { traffic, provider, workers, journal } = stage;
  const progress = setInterval(() => {
    journal.read();
    const work = `${provider.seen().total} model requests, ${journal.runs.size} tool runs`;
    say(`${struck.length}/${faults} faults, ${traffic.told.size - traffic.unfinished.size} sessions done, ${work}`);
  }, 10_000);
  cleanUps.push(() => clearInterval(progress));
  await until(() => workers.working.length === 2 || violations.length > 0, 'the workers to start');
  if (violations.length > 0) return;
  traffic.start(workloads);
  const shouldStop = () => violations.length > 0;
  await inflict(stage, { seed, count: faults, struck, shouldStop }).catch((error) => report(error.message));
  say('The faults are over. Waiting for every session to finish');
  await drain(stage);
  clearInterval(progress);
  const figures = await audit(stage, report);

  const row = (list) => ({
    faults: list.length,
    'with work in flight': list.filter(({ inFlight }) => inFlight > 0).length,
    'calls cut into': list.reduce((sum, { inFlight = 0 }) => sum + inFlight, 0),
  });
  const rows = kindNames.map((name) => [name, row(struck.filter(({ kind }) => kind === name))]);
  console.table({ ...Object.fromEntries(rows), all: row(struck) });
  console.table({ ...figures, 'sessions at work in a wipe': stage.wiped.size });
}

let finishing = false;

async function finish() {
  if (finishing) return;
  finishing = true;
  for (const cleanUp of cleanUps.splice(0).reverse()) await Promise.resolve().then(cleanUp).catch(report);
  for (const violation of violations.slice(0, 30)) console.error(`VIOLATION ${violation}`);
  if (violations.length === 0) {
    rmSync(folder, { recursive: true, force: true, maxRetries: 20 });
    say(`Passed: all six guarantees held through ${struck.length} faults (seed ${seed}).`);
  } else {
    say(`FAILED with ${violations.length} violations. The database and the processes' output are in ${folder}.`);
    say(`Again: npm run chaos -- --seed ${seed} --faults ${faults}`);
  }
  process.exit(violations.length === 0 ? 0 : 1);
}

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => (report(`stopped by ${signal}`), finish()));
// A fault in this program must still stop its servers, and say how to repeat the run.
process.on('uncaughtException', (error) => (report(error.stack), finish()));
run()
  .catch((error) => report(error.stack))
  .then(finish);
