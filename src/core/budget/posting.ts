import type { Event, Spend } from '../events';
import type { Batch } from '../session/batch';
import type { SessionState } from '../session/state';
import { accountOf, capsOf, ceilingOf, nameOf, type Cap } from './caps';
import { costUnits, limitUnits, toUsd } from './money';
import { isHard } from './options';
import { spendOf } from './spend';

/** An account, in the ledger's units. `held` is reserved by attempts in flight. */
export interface Balance {
  readonly spent: number;
  readonly held: number;
  /** The names of the marks that an event has told of. */
  readonly announced: readonly string[];
}

/** What this process last heard of each account. It may be out of date. */
export interface Balances {
  get(account: string): Balance | undefined;
}

/** One commit's change to one account, with what the commit took for granted about it. */
export interface Line {
  readonly account: string;
  readonly owner?: number;
  /** It has spent at least this. */
  readonly known: number;
  /** The session's reservation that ends, and what its attempt is charged. */
  released: number;
  settled: number;
  /** Spend that had no reservation. */
  charged: number;
  /** The new reservation, with which the account must not pass `ceiling`. */
  reserved?: number;
  ceiling?: number;
  /** Marks that no one has announced before. */
  readonly announcing: string[];
  /** Other marks, with their amounts: each is still ahead, or was announced. */
  readonly marks: Record<string, number>;
}

/** A cost, and whom it is reported under. `agent` is set where that is not the session's own. */
export interface Charge extends Omit<Spend, 'request'> {
  readonly user?: string;
  readonly agent?: string;
}

const empty: Balance = { spent: 0, held: 0, announced: [] };

/**
 * What one commit does to the ledger. It is worked out from balances that may be stale, and Postgres refuses the
 * commit if they misled it, so a budget costs no round trip of its own.
 */
export class Posting {
  readonly lines = new Map<string, Line>();
  /** By the seq of their events, with or without a budget. */
  readonly charges = new Map<number, Charge>();
  /** How long the new reservation's attempt can last, in milliseconds. */
  lasts = 0;
  /** Whether it ends the reservation that the session had. */
  settles = false;

  constructor(private readonly balances?: Balances) {}

  /** The cap's account as it will be after the events so far. */
  balanceOf(cap: Cap, at: string): Balance {
    const account = accountOf(cap, at);
    const { spent, held, announced } = this.balances?.get(account) ?? empty;
    const line = this.lines.get(account) ?? newLine(account, cap);
    return {
      spent: Math.max(spent, line.known) + line.settled + line.charged,
      held: (this.balances?.get(account) ? held - line.released : 0) + (line.reserved ?? 0),
      announced: [...announced, ...line.announcing],
    };
  }

  /** Enters an event that `batch` has just folded. */
  enter(batch: Batch, event: Event, before: SessionState): void {
    const [was, now] = [before.turn?.hold, batch.state.turn?.hold];
    if (now && now !== was) {
      for (const cap of now.caps) {
        const line = this.lineOf(cap, now.at);
        line.reserved = costUnits(now.usd);
        if (isHard(cap.onExceeded) && line.reserved > 0)
          line.ceiling = Math.min(line.ceiling ?? Infinity, ceilingOf(cap, batch.state.turn));
      }
    }
    const spend = spendOf(event);
    if (!spend) return;
    const inTurn = event.turnId === before.turn?.id;
    const user = inTurn ? before.turn?.user?.id : event.type === 'model.discarded' ? event.data.user : undefined;
    this.charges.set(event.seq, { ...spend, user, agent: before.speaker });
    const cost = spend.costUsd ?? 0;
    if (was && !now) {
      this.settles = true;
      const settlement = { released: costUnits(was.usd), settled: costUnits(cost) };
      for (const cap of was.caps) Object.assign(this.lineOf(cap, was.at), settlement);
      for (const cap of was.caps) this.announce(batch, cap, was.at);
    } else if (cost > 0 && inTurn) {
      const caps = capsOf(before);
      for (const line of new Set(caps.map((cap) => this.lineOf(cap, event.at)))) line.charged += costUnits(cost);
      for (const cap of caps) this.announce(batch, cap, event.at);
    }
  }

  private announce(batch: Batch, cap: Cap, at: string): void {
    const line = this.lineOf(cap, at);
    const { spent, announced } = this.balanceOf(cap, at);
    const isNews = (what: string, usd: number): boolean => {
      const [mark, amount] = [`${what} ${cap.limitUsd}`, Math.max(1, limitUnits(usd))];
      line.marks[mark] = amount;
      if (spent < amount || announced.includes(mark)) return false;
      line.announcing.push(mark);
      return true;
    };
    const facts = { ...nameOf(cap), spentUsd: toUsd(spent) };
    for (const percent of cap.thresholds)
      if (isNews(`${percent}%`, (cap.limitUsd * percent) / 100)) batch.add('budget.reached', { ...facts, percent });
    if (cap.onExceeded === 'warn' && isNews('past', cap.limitUsd))
      batch.add('budget.exceeded', { ...facts, action: 'warn' });
  }

  private lineOf(cap: Cap, at: string): Line {
    const account = accountOf(cap, at);
    const line = this.lines.get(account) ?? newLine(account, cap);
    this.lines.set(account, line);
    return line;
  }
}

function newLine(account: string, { sid, knownUsd = 0 }: Cap): Line {
  const known = limitUnits(knownUsd);
  return { account, owner: sid, known, released: 0, settled: 0, charged: 0, announcing: [], marks: {} };
}
