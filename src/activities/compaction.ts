import { failureOf } from '../core/errors';
import type { Spend } from '../core/events';
import type { ModelFault, ModelReply, ModelRequest } from '../core/model-call';
import type { Batch } from '../core/session/batch';
import { afterSummary, moveShape } from '../core/session/compaction';
import type { SessionState } from '../core/session/state';
import { estimateTokens } from '../providers';
import { textTokens, type Compaction } from './compaction-plan';
import type { Scope } from './runtime';

/** A summariser that refuses this many tokens has no room for anything worth summarising. */
const smallestChunk = 600;

/** Whether nothing that the plan rests on has changed. */
export function isCurrent({ seen }: Compaction, { context, turn }: SessionState): boolean {
  return context === seen.context && turn?.request === seen.turn?.request;
}

/** Why this reply cannot stand in for the messages. Each summary must shrink the context, so compaction cannot loop. */
export function summaryProblem({ replaced, model }: Compaction, { text, stop }: ModelReply): string | undefined {
  const remedy = 'Nothing was lost. Send a message to try again, or set context.model to another model.';
  if (stop === 'refusal' || !text.trim())
    return `The context could not be compacted: ${model.id} wrote no summary. ${remedy}`;
  const tokens = textTokens(text.trim());
  if (tokens < replaced) return undefined;
  return `The context could not be compacted: ${model.id} wrote about ${tokens} tokens to replace ${replaced}, which does not shrink it. ${remedy}`;
}

export function recordSummary(batch: Batch, { before, through }: Compaction, spend: Spend, reply: ModelReply): void {
  const { turn } = batch.state;
  const summary = { text: reply.text.trim(), through };
  const kept = before.filter(({ seq }) => seq > through);
  const edit = turn?.request.shape;
  const shape = edit && moveShape(edit, before, afterSummary(summary, turn.opening, kept));
  batch.add('context.compacted', { ...spend, ...summary, shape }, 'model');
}

/** Has the next attempt make room first. False if a summary cannot help. */
export function recordOverflow(
  batch: Batch,
  { pinned }: Scope,
  request: ModelRequest,
  spend: Spend,
  fault: ModelFault,
): boolean {
  const { purpose } = request;
  // The least that a summariser is shown can exceed its budget, which must halve all the same.
  const tokens = Math.min(estimateTokens(request), (purpose && batch.state.turn?.compaction?.chunk) ?? Infinity);
  if (pinned.context.maxMessages !== undefined || (purpose && tokens < smallestChunk)) return false;
  batch.add('context.overflowed', { ...spend, error: failureOf(fault), tokens, purpose }, 'model');
  return true;
}
