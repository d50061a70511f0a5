import type { Batch } from '../session/batch';
import type { OpenTurn } from '../session/state';
import { capsOf, ceilingOf, type Cap } from './caps';
import { isHard, switchTarget } from './options';

/** The most that an attempt can cost, in the ledger's units: `prompt`, and `perToken` for each token of output. */
export interface Quote {
  readonly prompt: number;
  readonly perToken: number;
  /** The model's own cap on output. */
  readonly most: number;
  /** Output that comes before any answer, or that a summary needs to be whole. */
  readonly overhead: number;
}

export type Remedy = 'stop' | 'last_reply' | 'switch';

export type Verdict =
  | { readonly type: 'go'; readonly tokens: number; readonly amount: number }
  /** There is room, but other attempts have reserved it. This one fits once spent and held come to `fitsAt` or less. */
  | { readonly type: 'wait'; readonly cap: Cap; readonly fitsAt: number }
  | { readonly type: 'short'; readonly cap: Cap; readonly spent: number; readonly remedy: Remedy };

/** The shortest answer that is worth a call. Where there is a better choice than stopping, the bar is higher. */
const fewestTokens = { stop: 256, last_reply: 1024, switch: 1024 };
const strictestFirst: readonly Remedy[] = ['stop', 'last_reply', 'switch'];

/** Only settled spend shortens a reply or ends a turn. What others merely hold can do no more than delay it. */
export function afford({ state, posting, at }: Batch, { prompt, perToken, most, overhead }: Quote): Verdict {
  const { turn } = state;
  if (prompt + perToken === 0) return { type: 'go', tokens: most, amount: 0 };
  const rooms = capsOf(state)
    .filter(({ onExceeded }) => isHard(onExceeded))
    .map((cap) => {
      const [{ spent, held }, ceiling] = [posting.balanceOf(cap, at), ceilingOf(cap, turn)];
      const left = ceiling - spent - prompt;
      const tokens = left < 0 ? 0 : perToken === 0 ? most : Math.floor(left / perToken);
      return { cap, spent, held, ceiling, tokens, remedy: remedyFor(cap, turn) };
    });
  for (const remedy of strictestFirst) {
    const least = Math.min(most, overhead + fewestTokens[remedy]);
    const short = rooms.find((room) => room.remedy === remedy && room.tokens < least);
    if (short) return { type: 'short', cap: short.cap, spent: short.spent, remedy };
  }
  const tokens = Math.min(most, ...rooms.map((room) => room.tokens));
  const amount = prompt + tokens * perToken;
  const full = rooms.find(({ spent, held, ceiling }) => spent + held + amount > ceiling);
  return full ? { type: 'wait', cap: full.cap, fitsAt: full.ceiling - amount } : { type: 'go', tokens, amount };
}

function remedyFor({ onExceeded, reserveUsd, inherited }: Cap, turn: OpenTurn | undefined): Remedy {
  if (turn?.lastReply) return 'stop';
  if (switchTarget(onExceeded) && !turn?.switched) return 'switch';
  return reserveUsd > 0 && !inherited ? 'last_reply' : 'stop';
}
