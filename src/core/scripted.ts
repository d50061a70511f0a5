import { RailsError } from './errors';
import type { Message } from './messages';
import type { ModelOptions } from './model';

export type ScriptedReply =
  | string
  | { readonly text?: string; readonly toolCalls?: readonly { readonly name: string; readonly input?: unknown }[] };

export interface ScriptContext {
  /** What a real model would be sent, with the agent's instructions first. */
  readonly messages: readonly Message[];
  /** How many model replies the session already has, so a script goes on where it was after a crash. */
  readonly step: number;
  /** Set when the engine asks for a summary of the context. That is no reply, so `step` does not move. */
  readonly purpose?: 'summary';
  readonly signal: AbortSignal;
}

export type Script = readonly ScriptedReply[] | ((context: ScriptContext) => ScriptedReply | Promise<ScriptedReply>);

/** A model that needs no key and spends nothing. Spread it to set options: `{ ...scripted([...]), price }`. */
export function scripted(script: Script): ModelOptions {
  if (typeof script !== 'function' && !Array.isArray(script)) {
    throw new RailsError('invalid_argument', 'scripted() takes a list of replies, or a function that returns one.');
  }
  return { id: 'scripted:script', script };
}
