import { describeError } from '../core/errors';
import { isRecord, toJson } from '../core/json';
import type { ToolCall } from '../core/messages';
import type { StopReason } from '../core/model-call';

/** Whether a reply that stopped this way may have stopped in the middle of a call. */
export function isCutShort(stop: StopReason): boolean {
  return stop === 'length' || stop === 'refusal';
}

/** Blank arguments are `{}`. Any that are cut off or cannot be read mark the call, so that it never runs. */
export function readCall(id: string, name: string, text: string, cutOff: boolean): ToolCall {
  const malformed = (why: string): ToolCall => ({ id, name, input: {}, malformed: why });
  if (cutOff) return malformed('The reply was cut off before the arguments were complete. Send shorter arguments.');
  if (text.trim() === '') return { id, name, input: {} };
  let input: unknown;
  try {
    input = JSON.parse(text);
  } catch (error) {
    return malformed(`The arguments are not valid JSON: ${describeError(error)}`);
  }
  if (!isRecord(input)) return malformed('The arguments must be a JSON object.');
  try {
    return { id, name, input: toJson(input, 'input') };
  } catch (error) {
    return malformed(describeError(error));
  }
}
