import { noUsage } from '../../src/core/model-call';
import { Batch } from '../../src/core/session/batch';
import { delegate, hear } from '../../src/core/session/delegation';
import { graphOf } from '../../src/core/session/flows';
import { restore } from '../../src/core/session/history';
import { initialState } from '../../src/core/session/state';
import { cancelTurn, pendingTurnIds } from '../../src/core/session/turns';

function inTurn(id: string, request = {}, batch = new Batch('s', initialState, '2030-01-01T00:00:00.000Z')) {
  batch.add('turn.requested', { input: 'x', ...request }, 'client', id);
  batch.add('turn.started', { definition: 'd', driven: true }, 'engine', id);
  return batch;
}

test("what becomes of a cancelled turn's approval is not reported under the next turn", () => {
  const link = (child) => ({ parent: { sid: 1, sessionId: 'root', child, depth: 1 } });
  const batch = inTurn('first', link(5));
  delegate(batch, 2, { maxParallelAgents: 10 }, { agent: 'leaf', input: 'x' });
  const { parent } = batch.state.children[0].request;
  hear(batch, { parent, event: { type: 'approval.requested', seq: 7, data: { id: 'a', tool: 't' } } });
  cancelTurn(batch, 'first', 'interrupted', 'parent');
  inTurn('second', link(9), batch);
  hear(batch, { parent, event: { type: 'turn.finished', seq: 9, data: { status: 'cancelled', usage: noUsage } } });
  expect(batch.events.at(-2)).toMatchObject({ type: 'approval.decided', data: { decision: 'withdrawn' } });
  expect(batch.state.reports.map(({ parent, event }) => [parent.child, event.type])).toEqual([
    [5, 'approval.requested'],
    [5, 'turn.finished'],
  ]);
});

test.each([[[0, 1]], [[1, 0]]])('a kept event goes with the last turn to end, cancelled in the order %j', (order) => {
  const batch = inTurn('open');
  batch.add('turn.requested', { input: 'x' }, 'client', 'queued');
  batch.add('event.emitted', { name: 'approve' });
  const ids = pendingTurnIds(batch.state);
  const kept = order.map((n) => (cancelTurn(batch, ids[n], 'cancelled', 'client'), batch.state.flows.kept.length));
  expect(kept).toEqual([1, 0]);
});

test('a member may leave a pipe once its part has begun, but not before', () => {
  const batch = inTurn('t', { through: ['a', 'b'] });
  const graph = () => graphOf('crew', { kind: 'team', members: ['a', 'b'] }, batch.state);
  batch.add('member.removed', { member: 'a' });
  batch.add('node.finished', { node: '1. a', output: 'x' });
  expect(graph().edges).toEqual([{ from: '1. a', to: '2. b' }]);
  batch.add('member.removed', { member: 'b' });
  expect(graph).toThrow('has no member "b"');
});

test('a restore to just after a hand-off was accepted leaves the conversation with its target', () => {
  const batch = inTurn('t');
  batch.add('handoff.requested', { from: 'triage', to: 'billing' });
  const past = batch.state;
  cancelTurn(batch, 't', 'cancelled', 'client');
  restore(batch, past);
  expect(batch.state.speaker).toBe('billing');
});
