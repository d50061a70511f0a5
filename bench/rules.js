// What rules cost: the time of one evaluation, and the database round trips of a turn. Run: npm run bench:rules
const assert = require('node:assert/strict');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const pg = require('pg');
const { agent, all, counter, increment, queue, rule, scripted, start, state, system, tool } = require('../dist');
const { evaluate } = require('../dist/core/decide');
const { Pass } = require('../dist/core/rules/pass');
const { Batch } = require('../dist/core/session/batch');
const { dueRules, rulesPosition } = require('../dist/core/session/due-rules');
const { initialState } = require('../dist/core/session/state');
const { StoreDraft } = require('../dist/core/store/draft');

const targetMs = 0.1;
const steps = 200;
const range = (length) => Array.from({ length }, (_, index) => index);

/** 1,000 keys: 600 counters, 300 state values and 100 queues. */
function fill(store) {
  for (const n of range(600)) store.setCounter(`counter-${n}`, n);
  for (const n of range(300)) store.set(`state-${n}`, `value-${n}`);
  for (const n of range(100)) store.push(`queue-${n}`, n);
}

/** Each condition with its twin in plain JavaScript. None holds, and each must read all its keys to tell. */
const conditions = range(100).map((n) => {
  const [c, s, q, value] = [`counter-${n * 6}`, `state-${n * 3}`, `queue-${n}`, `value-${n * 3}`];
  return [
    [counter(c).gte(1000), (plain) => plain.counters[c] >= 1000],
    [state(s).eq('other'), (plain) => plain.state[s] === 'other'],
    [queue(q).length.gt(5), (plain) => plain.queues[q].length > 5],
    [all(state(s).eq(value), counter(c).lt(0)), (plain) => plain.state[s] === value && plain.counters[c] < 0],
  ][n % 4];
});
const rules = conditions.map(([when], n) => rule({ name: `rule-${n}`, when, do: system('Steer.') }));

/** The median of rounds in which the contenders take turns, so a change in load meets them all. */
async function timeEach(contenders, rounds = 41, passes = 300) {
  const times = new Map(Object.keys(contenders).map((name) => [name, []]));
  for (let round = -10; round < rounds; round++) {
    for (const [name, run] of Object.entries(contenders)) {
      const began = performance.now();
      for (let pass = 0; pass < passes; pass++) {
        const fired = run();
        if ((typeof fired === 'number' ? fired : await fired) !== 0) throw new Error(`${name}: a rule fired.`);
      }
      if (round >= 0) times.get(name).push((performance.now() - began) / passes);
    }
  }
  return [...times].map(([name, list]) => [name, list.sort((a, b) => a - b)[rounds >> 1]]);
}

async function evaluationTime() {
  const { data } = agent({ name: 'bench', model: scripted([]), rules });
  const filled = new StoreDraft(initialState.store, initialState.stats, {});
  fill(filled.store);
  const batch = new Batch('bench', initialState, new Date().toISOString());
  batch.write(filled.drain(), {}, 'client');
  batch.add('turn.started', { definition: 'bench' }, 'engine', 'turn');
  const session = batch.state;
  const plain = filled.store.snapshot();
  const position = JSON.parse(JSON.stringify({ seq: session.seq, rules: rulesPosition(session, data, undefined) }));
  const { outline } = position.rules;
  assert.equal(evaluate(position, outline).holds.length, rules.length);

  const results = await timeEach({
    'hand-written ifs': () => conditions.reduce((fired, [, holds]) => (holds(plain) ? fired + 1 : fired), 0),
    "the workflow's evaluation": () => evaluate(position, outline).holds.indexOf(true) + 1,
    'a whole pass': () =>
      Pass.run({
        rules: dueRules(data.rules, session.rules.overlay, undefined),
        state: session.rules,
        draft: new StoreDraft(session.store, session.stats, data.queues),
        messages: [],
      }).then(({ effects }) => effects.length),
  });
  console.log(`100 rules over 1,000 keys, none firing (target: under ${targetMs} ms a pass)`);
  const [[, base]] = results;
  console.table(
    Object.fromEntries(
      results.map(([name, ms]) => [name, { 'ms a pass': +ms.toFixed(4), 'times the ifs': +(ms / base).toFixed(1) }]),
    ),
  );
  return results.every(([, ms]) => ms < targetMs);
}

/** Counts every statement that this process gives the pg driver, background work included. */
async function roundTrips() {
  let sent = [];
  const { query } = pg.Client.prototype;
  pg.Client.prototype.query = function (config, ...rest) {
    sent.push((config.text ?? config).replace(/\s+/g, ' ').trim().slice(0, 70));
    return query.call(this, config, ...rest);
  };
  const work = tool({
    name: 'work',
    description: 'Counts',
    input: { type: 'object' },
    run: (_, { store }) => store.increment('calls'),
  });
  const model = scripted(() => ({ toolCalls: [{ name: 'work', input: {} }] }));
  const firing = rule({ name: 'firing', when: counter('calls').gte(0), do: increment('firings') });
  const agents = Object.entries({ 'no rules': [], '100 silent rules': rules, 'and 1 firing': [rules, firing] }).map(
    ([name, list]) => agent({ name, model, tools: [work], rules: list, maxSteps: steps, context: { maxMessages: 10 } }),
  );
  const home = mkdtempSync(join(tmpdir(), 'rails-bench-'));
  const engine = await start({ agents, home });
  const counts = new Map();
  try {
    for (const each of [agents[0], ...agents]) {
      const session = engine.session(each);
      await session.update(fill);
      sent = [];
      await session.ask('Go');
      counts.set(each.name, sent);
      sent = [];
      const { counters } = await session.store();
      assert.deepEqual([counters.calls, counters.firings], [steps, each.rules.has('firing') ? steps : undefined]);
    }
  } finally {
    await engine.close();
    rmSync(home, { recursive: true, force: true });
  }
  const row = (count) => Object.fromEntries([...counts].map(([name, list]) => [name, count(list)]));
  const statements = [...new Set([...counts.values()].flat())];
  console.log(`\nStatements in a turn of ${steps} steps. Hints, polls and the sweep go by the clock, not by the step.`);
  console.table({
    ...Object.fromEntries(statements.map((text) => [text, row((list) => list.filter((each) => each === text).length)])),
    all: row((list) => list.length),
  });
  const onClock = /pg_notify|routes|deltas|where active|has_tasks|sid = any|case when type/;
  const byStep = row((list) => list.filter((text) => !onClock.test(text)).length);
  const added = (byStep['100 silent rules'] - byStep['no rules']) / steps;
  console.log(`Round trips that 100 silent rules add to a step: ${added.toFixed(2)}`);
  return added < 0.1;
}

async function main() {
  const met = [await evaluationTime(), process.argv.includes('--no-servers') || (await roundTrips())];
  if (met.every(Boolean)) return;
  console.error('A target was missed.');
  process.exitCode = 1;
}

void main();
