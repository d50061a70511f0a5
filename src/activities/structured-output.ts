import { describeError } from '../core/errors';
import { toJson, type Json, type JsonObject } from '../core/json';
import { limits } from '../core/limits';
import { parseOutput } from '../core/schema';
import type { Batch } from '../core/session/batch';
import type { OpenTurn } from '../core/session/state';
import { finishTurn } from '../core/session/turns';
import { validate } from '../schemas/validate';
import type { Scope } from './runtime';

export type Output =
  { readonly value: Json; readonly problem?: undefined } | { readonly value?: undefined; readonly problem: string };

export function outputSchema({ pinned }: Scope, turn: OpenTurn): JsonObject | undefined {
  return turn.output ?? pinned.output;
}

/** Undefined if the turn asks for no structured output. */
export async function readOutput(scope: Scope, turn: OpenTurn, text: string): Promise<Output | undefined> {
  const schema = outputSchema(scope, turn);
  if (!schema) return undefined;
  // The agent's own schema can refine and transform, but counts only while it is still the one that was pinned.
  const { data, options } = scope.agent;
  const own = !turn.output && JSON.stringify(schema) === JSON.stringify(data.output) ? options.output : undefined;
  try {
    const result = await validate(own ?? schema, parseOutput(text));
    return result.problem === undefined ? { value: toJson(result.value, 'output', limits.message) } : result;
  } catch (error) {
    return { problem: describeError(error) };
  }
}

/** Asks the model to try again, a bounded number of times, and then fails the turn. */
export function requestRepair(batch: Batch, problem: string): void {
  if ((batch.state.turn?.repairs ?? 0) < limits.outputRepairs) {
    const content = `Your reply did not match the required JSON Schema: ${problem}\nReply again with only the corrected JSON.`;
    batch.add('message.added', { message: { role: 'user', content }, repair: true });
    return;
  }
  const message = `The model's reply did not match the output schema in ${limits.outputRepairs + 1} tries: ${problem}`;
  finishTurn(batch, { status: 'failed', error: { code: 'invalid_output', message } });
}
