import type { Event } from '../events';
import { jsonEqual, type Json } from '../json';
import type { RuleEvents } from '../rules/rulebook';
import type { Batch } from './batch';
import { changeChild, tellParent } from './children';
import { changeCall } from './changes';
import type { Evolvers, OpenCall, SessionState } from './state';

export interface Approval {
  /** Unique in the database, so it is the same at every level of a tree of agents. */
  readonly id: string;
  readonly tool: string;
  readonly input: Json;
  /** The session whose call it is: this one, or a sub-agent's. */
  readonly sessionId: string;
}

/** Marks a copy of a sub-agent's event: which child it came through, and its seq there. */
interface Relayed {
  readonly via?: { readonly child: number; readonly seq: number };
}

export interface ApprovalEvents {
  'approval.requested': Approval & Relayed & { readonly call: number };
  /** `withdrawn` is the engine's, for a call that ended before anyone decided. */
  'approval.decided': Relayed & {
    readonly id: string;
    readonly tool: string;
    readonly decision: 'approved' | 'denied' | 'withdrawn';
    readonly by?: string;
    readonly reason?: string;
    /** What the call runs with, in place of the model's input. */
    readonly input?: Json;
  };
}

export const approvalEvolvers: Evolvers<keyof ApprovalEvents> = {
  'approval.requested'(state, event) {
    const { id, tool, input, sessionId, call, via } = event.data;
    const change = via
      ? relay(state, event, (open) => [...open, { id, tool, input, sessionId }])
      : changeCall(state, call, (open) => ({ ...open, approval: { id, pending: true } }));
    return { ...change, ...passUp(state, event) };
  },

  'approval.decided'(state, event) {
    const { id, input, via } = event.data;
    const call = awaitingCall(state, id);
    const change = via
      ? relay(state, event, (open) => open.filter((each) => each.id !== id))
      : changeCall(state, call?.index ?? -1, (open) => ({
          ...open,
          ...(input !== undefined && !jsonEqual(input, open.input) && { input, guarded: false, edited: true }),
          approval: { id },
        }));
    return { ...change, ...passUp(state, event) };
  },
};

/** Not once its turn has ended: the parent has then withdrawn it, and the next turn's parent never heard of it. */
function passUp(state: SessionState, event: Event<keyof ApprovalEvents>): Partial<SessionState> {
  return event.turnId === state.turn?.id ? tellParent(state, state.turn, event) : {};
}

function relay(
  state: SessionState,
  { data: { via } }: Event<keyof ApprovalEvents>,
  change: (open: readonly Approval[]) => Approval[],
): Partial<SessionState> {
  return changeChild(state, via?.child, ({ approvals, heard }) => ({
    approvals: change(approvals),
    heard: via?.seq ?? heard,
  }));
}

/** Marks each call that a rule wants approved with the first such rule. */
export function gateCalls(
  calls: readonly OpenCall[],
  gates: RuleEvents['rules.evaluated']['approvals'],
): readonly OpenCall[] {
  if (!gates) return calls;
  return calls.map((call) => ({ ...call, gatedBy: gates.find(({ tool }) => tool === call.name)?.rule }));
}

export function awaitingCall({ turn }: SessionState, id: string): OpenCall | undefined {
  return turn?.calls.find(({ approval }) => approval?.pending && approval.id === id);
}

/** This session's undecided approvals, and then those that its sub-agents have reported. */
export function openApprovals({ turn, children }: SessionState, sessionId: string): Approval[] {
  const own = turn?.calls.flatMap(({ approval, name, input }) =>
    approval?.pending ? [{ id: approval.id, tool: name, input, sessionId }] : [],
  );
  return [...(own ?? []), ...children.flatMap(({ approvals, turn: owner }) => (owner === turn?.id ? approvals : []))];
}

/** Holds the call until someone decides. A call is asked about once. */
export function requestApproval(
  batch: Batch,
  sid: number,
  { index, name, input, approval }: OpenCall,
  cause: string,
): void {
  if (approval) return;
  const id = `${sid}-${batch.state.seq + 1}`;
  batch.add('approval.requested', { id, tool: name, input, sessionId: batch.sessionId, call: index }, cause);
}
