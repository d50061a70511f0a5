import type { Event, EventData, Spend, TurnRequest } from '../events';
import { totalTokens } from '../model-call';
import type { Approval } from './approvals';
import { charged } from './changes';
import { changeTurn, type Evolvers, type SessionState } from './state';

/** In a sub-agent's turn: whom it answers to. `child` is the seq of the parent's `child.requested`. */
export interface ParentLink {
  readonly sid: number;
  readonly sessionId: string;
  readonly child: number;
  readonly depth: number;
}

export interface ChildRequest {
  readonly agent: string;
  readonly sessionId: string;
  readonly request: TurnRequest;
  /** It starts once it is among this many unfinished children. */
  readonly parallel: number;
  /** The call that it answers. Without one, it is the next branch of the flow's current node. */
  readonly call?: number;
}

export type ChildResult = EventData['turn.finished'] & { readonly agent: string };

export interface ChildEvents {
  'child.requested': ChildRequest;
  /** Its request, or with `cancel` its cancellation, has reached its own log. */
  'child.contacted': { readonly child: number; readonly cancel?: true };
  /** Its spend, which includes its own children's, now counts for this turn. */
  'child.finished': ChildResult & { readonly child: number; readonly sessionId: string };
  /** Spend that came to light in a child's log, at `seq` and `at`, after the child had answered. It counts for no turn. */
  'child.charged': Pick<Spend, 'usage' | 'costUsd'> & {
    readonly sessionId: string;
    readonly seq: number;
    readonly at: string;
  };
  /** The parent's log has this session's reports up to that seq. */
  'parent.informed': { readonly through: number };
}

export interface Child extends ChildRequest {
  readonly key: number;
  /** The id of the turn that asked for it. Once that has ended, the child is to be cancelled. */
  readonly turn: string;
  readonly contacted?: 'request' | 'cancel';
  readonly approvals: readonly Approval[];
  /** The seq, in its own log, of the last approval event that it reported. */
  readonly heard: number;
}

/** An event that the parent has yet to hear of. */
export interface Report {
  readonly parent: ParentLink;
  readonly event: Event<'turn.finished' | 'approval.requested' | 'approval.decided' | 'child.charged'>;
}

export const childEvolvers: Evolvers<keyof ChildEvents> = {
  'child.requested': (state, { seq, turnId = '', data }) => ({
    children: [...state.children, { ...data, key: seq, turn: turnId, approvals: [], heard: 0 }],
    ...changeTurn(state, ({ calls, flow }) => ({
      calls: calls.map((call) => (call.index === data.call ? { ...call, child: seq } : call)),
      flow: flow?.node ? { ...flow, node: { ...flow.node, branches: [...flow.node.branches, { child: seq }] } } : flow,
    })),
  }),

  'child.contacted': (state, { data }) =>
    changeChild(state, data.child, () => ({ contacted: data.cancel ? 'cancel' : 'request' })),

  'child.finished'(before, event) {
    const state = chargedInTree(before, event);
    const { child, sessionId: _sessionId, ...result } = event.data;
    const settle = changeTurn(state, ({ flow }) => {
      const branches = flow?.node?.branches.map((branch) => (branch.child === child ? { child, result } : branch));
      return flow?.node && branches ? { flow: { ...flow, node: { ...flow.node, branches } } } : {};
    });
    return { ...state, children: state.children.filter(({ key }) => key !== child), ...settle };
  },

  'child.charged': (state, event) => chargedInTree(state, { ...event, turnId: undefined }),

  'parent.informed': ({ reports }, { data }) => ({ reports: reports.filter(({ event }) => event.seq > data.through) }),
};

/** A turn's result tells the parent what it spent. What comes after that is passed up by itself, and so to the root. */
export function chargedInTree(
  before: SessionState,
  event: Event<'child.finished' | 'child.charged' | 'model.discarded' | 'model.embedded'>,
): SessionState {
  const state = charged(before, event);
  const { sessionId, seq, at, turnId } = event;
  const { usage, costUsd } = event.data;
  if ((state.turn && state.turn.id === turnId) || (totalTokens(usage) === 0 && !costUsd)) return state;
  const data = { usage, costUsd, sessionId, seq, at };
  const late = { sessionId, seq, at, type: 'child.charged', cause: 'engine', data } as const;
  return { ...state, ...tellParent(state, { parent: state.askedBy }, late) };
}

export function changeChild(
  { children }: SessionState,
  key: number | undefined,
  change: (child: Child) => Partial<Child>,
): Pick<SessionState, 'children'> {
  return { children: children.map((child) => (child.key === key ? { ...child, ...change(child) } : child)) };
}

export function tellParent(
  { reports }: SessionState,
  turn: Pick<TurnRequest, 'parent'> | undefined,
  event: Report['event'],
): Pick<SessionState, 'reports'> {
  return { reports: turn?.parent ? [...reports, { parent: turn.parent, event }] : reports };
}

/** A child that is still waiting its turn to start has never been contacted, even by a zombie, so it can just go. */
export function childrenAfterTurn({ children }: SessionState, turnId: string): readonly Child[] {
  let place = 0;
  return children.filter(({ turn, parallel, contacted }) => turn !== turnId || ++place <= parallel || contacted);
}

/** The children that are owed their request, or their cancellation. */
export function childrenToContact({ children, turn }: SessionState): { child: Child; cancel: boolean }[] {
  let place = 0;
  return children.flatMap((child) => {
    const cancel = child.turn !== turn?.id;
    const due = cancel ? child.contacted !== 'cancel' : ++place <= child.parallel && !child.contacted;
    return due ? [{ child, cancel }] : [];
  });
}

export function hasMail(state: SessionState): boolean {
  return state.reports.length > 0 || childrenToContact(state).length > 0;
}
