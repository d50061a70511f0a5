import { contextDefaults } from '../core/context-options';
import { RailsError } from '../core/errors';
import { marksUntrusted } from '../core/guardrails/injection';
import type { ModelConfig } from '../core/model';
import type { ModelRequest } from '../core/model-call';
import { resolveModel } from '../core/model-ref';
import { stepsOf, summarySeq } from '../core/session/compaction';
import type { OpenTurn, SessionState } from '../core/session/state';
import type { Entry } from '../core/session/transcript';
import { contextWindowOf, estimateMessageTokens, estimateTokens } from '../providers';
import { loadContext } from './context';
import { chooseModel } from './model-request';
import type { Scope } from './runtime';
import { outputSchema } from './structured-output';
import { summaryRequest } from './summary-request';

/** For a model whose window nobody has stated. If it is smaller, the provider's refusal says so. */
const assumedWindow = 128_000;

const shares = {
  /** Of the room under the limit, the most that kept messages may take, so that some steps pass until the next summary. */
  kept: 0.75,
  /** Of the limit, the least that is worth a summary. */
  worthwhile: 0.1,
  /** Of the summariser's window, the most that it is given to read. */
  read: 0.7,
  /** Of the limit and of that window, the longest summary that is asked for. */
  summary: 0.15,
};

/** One call to the summariser. It is worked out from the log alone, so any worker plans the same one. */
export interface Compaction {
  /** The state that it was planned on. */
  readonly seen: SessionState;
  readonly model: ModelConfig;
  readonly request: ModelRequest;
  /** What the model would see without it. */
  readonly before: readonly Entry[];
  readonly through: number;
  /** The tokens that the summary replaces, which it must stay under. */
  readonly replaced: number;
}

/** The summary that must be written before the coming model call, if any. */
export async function planCompaction(scope: Scope): Promise<Compaction | undefined> {
  const seen = scope.log.state;
  const { turn, context } = seen;
  const { compactAt, keepMessages = contextDefaults.keepMessages } = scope.pinned.context;
  if (!turn || !(turn.compaction ?? (compactAt !== undefined && !turn.evaluated))) return undefined;
  const { ceiling = Infinity, refusal, chunk = Infinity } = turn.compaction ?? {};
  const full = (compactAt ?? contextDefaults.compactAt) * (await windowOf(chooseModel(scope, turn, scope.log.state)));
  const before = (await loadContext(scope))();

  const { instructions, tools } = scope.pinned;
  const fixed = estimateTokens({ instructions, tools, output: outputSchema(scope, turn), messages: [], step: 0 });
  const size = fixed + tokensOf(before);
  const { seq = 0, tokens = 0 } = context.measured ?? {};
  // Where the provider counts more than the estimate, as it does for some languages, the limit shrinks to match.
  const scale = tokens > 0 ? Math.max(1, tokens / (size - tokensOf(before.filter((entry) => entry.seq >= seq)))) : 1;
  const limit = Math.min(full / scale, ceiling);
  if (!turn.compaction && size <= limit) return undefined;

  // The turn's own request stays whatever is summarised, so summarising it frees nothing.
  const weigh = (entries: readonly Entry[]): number => tokensOf(entries.filter(({ seq }) => seq !== turn.opening?.seq));
  const steps = stepsOf(before.filter(({ seq }) => seq > (context.summary?.through ?? summarySeq)));
  const room = (limit - fixed - tokensOf(turn.opening ? [turn.opening] : [])) * shares.kept;
  let older = steps.slice(0, firstKept(steps, keepMessages, room, weigh));
  if (weigh(older.flat()) < limit * shares.worthwhile) {
    if (refusal === undefined) return undefined;
    older = steps;
    if (weigh(older.flat()) === 0) throw nothingLeft(refusal);
  }

  const model = summariser(scope, turn);
  const window = await windowOf(model);
  const { request, covered } = summaryRequest({
    earlier: context.summary?.text,
    steps: older,
    opening: turn.opening,
    budget: Math.min(window * shares.read, chunk),
    length: Math.min(limit, window) * shares.summary,
    step: scope.pinned.context.model ? context.summaries : seen.replies,
    mark: marksUntrusted(scope.pinned.guardrails),
  });
  const replaced = weigh(covered) + (context.summary ? textTokens(context.summary.text) : 0);
  const through = covered.reduce((last, entry) => Math.max(last, entry.seq), 0);
  return { seen, model, request, before: [...before], through, replaced };
}

/** The latest step is always kept, with any guidance after it: the model has yet to read it. */
function firstKept(
  steps: readonly Entry[][],
  keepMessages: number,
  room: number,
  weigh: (step: readonly Entry[]) => number,
): number {
  const unread = steps.findLastIndex(([first]) => first?.message.rule === undefined);
  let first = steps.length;
  for (let messages = 0, tokens = 0; first > 0; first--) {
    const step = steps[first - 1] ?? [];
    tokens += weigh(step);
    if (first <= unread && (messages >= keepMessages || tokens > room)) break;
    messages += step.length;
  }
  return first;
}

function summariser(scope: Scope, turn: OpenTurn): ModelConfig {
  const { pinned, agent } = scope;
  if (pinned.context.model) return resolveModel(pinned.context.model, agent.options.context?.model);
  const own = turn.switched
    ? chooseModel(scope, turn, scope.log.state)
    : resolveModel(turn.model ?? pinned.model, agent.options.model);
  // A list was written for the conversation, by someone who cannot tell when a summary falls due.
  return Array.isArray(own.script) ? { ...own, script: () => '(Left out.)' } : own;
}

function nothingLeft(refusal: string): RailsError {
  return new RailsError(
    'context_overflow',
    `The request is too long, and no earlier message is left to summarise. Shorten this message, the instructions or the tools. ${refusal}`,
  );
}

async function windowOf(model: ModelConfig): Promise<number> {
  return (await contextWindowOf(model)) ?? assumedWindow;
}

function tokensOf(entries: readonly Entry[]): number {
  return entries.reduce((sum, { message }) => sum + estimateMessageTokens(message), 0);
}

export function textTokens(content: string): number {
  return estimateMessageTokens({ role: 'user', content });
}
