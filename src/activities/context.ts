import type { ContextMessage, Message } from '../core/messages';
import { afterSummary } from '../core/session/compaction';
import { windowOf, type Entry } from '../core/session/transcript';
import type { Scope } from './runtime';

/** What the model sees of the transcript, before any rule's edits. `coming` are messages about to be added to it. */
export type ContextView = (coming?: readonly Message[]) => readonly Entry[];

export async function loadContext({ log, pinned }: Scope): Promise<ContextView> {
  const { maxMessages = Infinity } = pinned.context;
  const entries = await log.entries(maxMessages);
  const opening = log.state.turn?.opening;
  const summary = maxMessages === Infinity ? log.state.context.summary : undefined;
  return (coming = []) => {
    const all = coming.length > 0 ? [...entries, ...coming.map((message) => ({ seq: Infinity, message }))] : entries;
    return summary ? afterSummary(summary, opening, all) : windowOf(all, maxMessages, opening);
  };
}

export function messagesOf(entries: readonly Entry[]): ContextMessage[] {
  return entries.map(({ message }) => message);
}
