import fc from 'fast-check';
import type { Event, Json, Session } from 'durable-rails';
import { evaluate } from '../../src/core/decide';
import { Pass } from '../../src/core/rules/pass';
import { calledTools, dueRules, rulesPosition } from '../../src/core/session/due-rules';
import { evolve } from '../../src/core/session/fold';
import { initialState } from '../../src/core/session/state';
import { StoreDraft } from '../../src/core/store/draft';
import { collect, useWorld } from '../support/world';
import { plan, stage } from './random-sessions';

// To search wider: REPLAY_SEED=7 REPLAY_SESSIONS=200 npx jest tests/replay/properties
const seed = Number(process.env.REPLAY_SEED ?? 20);
const numRuns = Number(process.env.REPLAY_SESSIONS ?? 16);

const staged = fc.sample(plan, { seed, numRuns }).map((each, index) => stage(`seed-${seed}-${index}`, each));
const world = useWorld();
const shared = world.share(staged.map(({ agent }) => agent));
let recordings: ((typeof staged)[number] & { session: Session; events: Event[] })[];

beforeAll(async () => {
  recordings = await Promise.all(
    staged.map(async (each) => {
      await each.run(shared.engine.session(each.agent, each.agent.name));
      const session = await shared.client.open(each.agent.name);
      return { ...each, session, events: await collect(session.events()) };
    }),
  );
}, 300_000);

/** The evaluations, told from the public events alone: where each begins, and the firings that follow. */
function evaluationsOf(events: Event[]) {
  const found: { seq: number; before: string; fired: Event<'rule.fired'>[] }[] = [];
  let due = new Set<string>();
  for (const event of events) {
    const { type, data, seq } = event;
    if (type === 'turn.started' || type === 'model.replied') due = new Set(['model', 'tools']);
    if (type === 'rule.fired') found.at(-1)!.fired.push(event);
    const before =
      type === 'rules.evaluated'
        ? data.before
        : { 'model.requested': 'model', 'tool.started': 'tools' }[type as string];
    if (before && due.delete(before)) found.push({ seq, before, fired: [] });
  }
  return found;
}

test('back-testing a session with its own rules gives exactly the recorded firings', async () => {
  let firings = 0;
  for (const { session, rules, events } of recordings) {
    const [result] = await shared.client.backtest({ rules, sessions: [session] });
    const evaluations = evaluationsOf(events);
    const logged = evaluations.flatMap(({ seq, before, fired }) => fired.map(({ data }) => ({ ...data, seq, before })));
    expect([session.id, result.recorded]).toMatchObject([session.id, logged]);
    expect([session.id, result.replayed]).toEqual([session.id, result.recorded]);
    expect(result.firstDifference).toBeUndefined();
    expect(result.evaluations).toBe(evaluations.length);
    firings += logged.length;
  }
  expect(firings).toBeGreaterThan(5 * numRuns);
});

test('explain agrees with each firing, and with each rule that did not fire', async () => {
  const reasons = new Set<string>();
  async function explainAll({ session, events, rules }: (typeof recordings)[number]) {
    const gates = new Map(rules.map((rule) => [rule.name, rule.do.some(({ type }) => type === 'blockTool')]));
    const changes = events.filter((event) => event.type === 'rule.added');
    for (const { seq, before, fired } of evaluationsOf(events)) {
      while (changes[0]?.seq < seq) {
        const { rule, definition } = changes.shift()!.data;
        gates.set(
          rule,
          definition.do.some(({ type }) => type === 'blockTool'),
        );
      }
      for (const [rule, isGate] of gates) {
        if (isGate !== (before === 'tools')) continue;
        const firing = fired.find(({ data }) => data.rule === rule);
        const told = await session.explain(rule, { at: firing?.seq ?? seq });
        const where = `${session.id} ${rule} at ${seq}`;
        expect([where, told.fired, told.reason === 'fired']).toEqual([where, !!firing, !!firing]);
        if (firing) expect(told).toMatchObject({ seq, condition: { holds: true } });
        if (told.reason === 'condition_false') expect(told.condition.holds).toBe(false);
        reasons.add(told.reason);
      }
    }
  }
  await Promise.all(recordings.map(explainAll));
  expect([...reasons].sort()).toEqual([
    'already_fired',
    'condition_false',
    'cooling_down',
    'disabled',
    'fired',
    'gate_not_due',
    'not_reached',
    'removed',
    'still_holding',
  ]);
}, 300_000);

function foldByHand(events: Event[]) {
  const counters: Record<string, number> = {};
  const state: Record<string, Json> = {};
  let items: { key: string; item: number; value: Json }[] = [];
  for (const { type, data } of events) {
    if (type === 'counter.changed' || type === 'state.changed') {
      const values: Record<string, Json> = type === 'state.changed' ? state : counters;
      if (data.deleted) delete values[data.key];
      else values[data.key] = data.value;
    }
    if (type === 'queue.pushed') items.push(data);
    if (type === 'queue.popped' || type === 'queue.evicted') items = items.filter(({ item }) => item !== data.item);
    if (type === 'queue.cleared') items = items.filter(({ key }) => key !== data.key);
  }
  return { counters, state, queues: grouped(items) };
}

function grouped(items: { key: string; value: Json }[]) {
  const queues: Record<string, Json[]> = {};
  for (const { key, value } of items) (queues[key] ??= []).push(value);
  return queues;
}

test('folding the public events gives the store that SQL and store() show', async () => {
  const counters = await world.sql('select * from rails.counters');
  const state = await world.sql('select * from rails.state');
  const items = await world.sql('select * from rails.queue_items order by position');
  for (const { session, events } of recordings) {
    const own = (rows: typeof items) => rows.filter((row) => row.session_id === session.id);
    const values = (rows: typeof items) => Object.fromEntries(own(rows).map(({ key, value }) => [key, value]));
    const stats = expect.anything();
    expect({ counters: values(counters), state: values(state), queues: grouped(own(items)) }).toEqual(
      foldByHand(events),
    );
    expect(await session.store()).toEqual({ ...foldByHand(events), stats });
    for (const at of fc.sample(fc.nat(events.length), { seed, numRuns: 3 }))
      expect(await session.store({ at })).toEqual({ ...foldByHand(events.slice(0, at)), stats });
  }
});

test("the workflow's verdicts are those that a whole pass reaches alone", async () => {
  let verdicts = 0;
  for (const { agent, events } of recordings) {
    let state = initialState;
    for (const event of events) {
      state = evolve(state, event);
      const position = JSON.parse(
        JSON.stringify({ seq: state.seq, rules: rulesPosition(state, agent.data, undefined) }),
      );
      if (!position.rules) continue;
      const { holds } = evaluate(position, position.rules.outline)!;
      const called = calledTools(state);
      const run = (decided?: readonly boolean[]) =>
        Pass.run({
          rules: dueRules(agent.data.rules, state.rules.overlay, called),
          state: state.rules,
          draft: new StoreDraft(state.store, state.stats, agent.data.queues),
          messages: called ? undefined : [],
          local: (rule, ref) => agent.rules.get(rule)!.locals[ref],
          decided,
        }).then(({ effects, flipped, checks }) => ({ effects, flipped, checks }));
      expect(await run(holds)).toEqual(await run());
      verdicts += holds.length;
    }
  }
  expect(verdicts).toBeGreaterThan(5 * numRuns);
});
