import { spendOf } from './budget/spend';
import type { Event, EventType } from './events';

export interface AuditFacts {
  /** The agent that spoke for the session at the time. */
  readonly agent: string;
  /** The user of the event's turn. */
  readonly user: string | null;
  /** What the event itself cost, so that a trail's entries add up. Null for a call with no known price. */
  readonly costUsd: number | null;
  /** On an event that ends an attempt, a call, a wait for approval, a sub-agent or a turn: the time since it began. */
  readonly latencyMs?: number;
  /** The sessions that led to this one by asking a sub-agent, outermost first. */
  readonly lineage: readonly string[];
}

export type AuditEntry = Event & AuditFacts;

/** The engine's notes to itself. Every other event, also of a type added later, is in the trail. */
const bookkeeping: readonly EventType[] = ['rules.evaluated', 'queue.leased', 'child.contacted', 'parent.informed'];

/** Reads one session's events in order. It remembers only the turns and calls that have not ended. */
export class AuditTrail {
  private readonly users = new Map<string | undefined, string | undefined>();
  private readonly began = new Map<string, number>();
  private speaker?: string;

  constructor(
    private readonly agent: string,
    private readonly lineage: readonly string[],
  ) {}

  read(event: Event): AuditEntry | undefined {
    const { type, data, turnId } = event;
    if (type === 'turn.requested') this.users.set(turnId, data.user?.id);
    if (type === 'turn.started') this.speaker = data.speaker;
    if (type === 'handoff.completed') this.speaker = data.agent;
    const user = this.users.get(turnId) ?? (type === 'model.discarded' ? data.user : undefined) ?? null;
    if (type === 'turn.finished' || type === 'turn.joined') this.users.delete(turnId);
    if (bookkeeping.includes(type)) return undefined;
    const { costUsd = 0 } = spendOf(event) ?? {};
    const latencyMs = this.time(event);
    const { agent, speaker = agent, lineage } = this;
    return { ...event, agent: speaker, user, costUsd, ...(latencyMs !== undefined && { latencyMs }), lineage };
  }

  private time(event: Event): number | undefined {
    const { begins, ends = '' } = spanOf(event);
    const [now, start] = [Date.parse(event.at), this.began.get(ends)];
    if (begins) this.began.set(begins, now);
    this.began.delete(ends);
    return start === undefined ? undefined : Math.max(0, now - start);
  }
}

function spanOf({ type, data, seq, turnId }: Event): { begins?: string; ends?: string } {
  switch (type) {
    case 'turn.started':
      return { begins: `turn ${turnId}` };
    case 'turn.finished':
      return { ends: `turn ${turnId}` };
    case 'model.requested':
    case 'child.requested':
      return { begins: `seq ${seq}` };
    case 'child.finished':
      return { ends: `seq ${data.child}` };
    case 'tool.started':
      return { begins: `call ${data.call}` };
    case 'tool.retried':
    case 'tool.finished':
      return { ends: `call ${data.call}` };
    case 'approval.requested':
      return { begins: `approval ${data.id}` };
    case 'approval.decided':
      return { ends: `approval ${data.id}` };
    default:
      return 'request' in data && 'usage' in data ? { ends: `seq ${data.request}` } : {};
  }
}
