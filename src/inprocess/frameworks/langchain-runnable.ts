import { RailsError } from '../../core/errors';
import { isRecord } from '../../core/json';
import { checkChoice, checkOptions, show } from '../../core/options';
import { Adapter } from '../adapter';
import { runtimeOf, type Rails } from '../rails';
import { features } from '../support';
import { stepsWithin } from '../wrap';
import { guidanceRoleFor } from './bridge';
import { codec, providerOf } from './langchain-messages';
import { coerceMessageLikeToMessage } from './langchain-core';

type Method = (...args: unknown[]) => unknown;
type Handler = (method: Method, input: unknown, rest: unknown[]) => unknown;

const remedies = Object.fromEntries(features.map((each) => [each, 'Use railsMiddleware() with createAgent().']));

/** The same chat model or runnable, with the rules run on its input. What is derived from it keeps them. */
export function withRails<Runnable extends object>(
  rails: Rails,
  runnable: Runnable,
  options: { readonly guidanceRole?: 'system' | 'user' } = {},
): Runnable {
  const runtime = runtimeOf(rails);
  checkOptions('withRails()', options, ['guidanceRole']);
  checkChoice('guidanceRole', options.guidanceRole, ['system', 'user']);
  if (!isRecord(runnable) || typeof runnable.invoke !== 'function')
    throw new RailsError('invalid_argument', `withRails() takes a chat model or a runnable, not ${show(runnable)}.`);
  const { guidanceRole = guidanceRoleFor(providerOf(runnable)) } = options;
  const adapter = new Adapter(runtime, { name: 'withRails()', remedies }, () => codec);

  async function prepare(input: unknown): Promise<unknown> {
    const given = messagesIn(input).map(coerceMessageLikeToMessage);
    const { messages } = await adapter.request(given, { guidanceRole });
    await adapter.replied();
    if (messages.length === given.length && messages.every((message, index) => message === given[index])) return input;
    return isRecord(input) && !('toChatMessages' in input) ? { ...input, messages } : messages;
  }

  const one: Handler = (method, input, rest) =>
    runtime.enter('client', async () => method(await prepare(input), ...rest));
  const many: Handler = (method, inputs, rest) =>
    runtime.enter('client', async () => method(await Promise.all((inputs as unknown[]).map(prepare)), ...rest));
  const steps: Handler = async function* (method, input, rest) {
    const source = (await one(method, input, rest)) as AsyncIterable<unknown>;
    yield* stepsWithin(source, (step) => runtime.enter('client', step));
  };
  const piped: Handler = async function* (method, chunks, rest) {
    const whole = await gather(chunks as AsyncIterable<unknown>);
    yield* steps((input, ...others) => method(only(input), ...others), whole, rest) as AsyncIterable<unknown>;
  };
  const handlers = new Map<PropertyKey, Handler>(
    Object.entries({
      ...{ invoke: one, stream: one, batch: many, generate: many, transform: piped },
      ...{ streamEvents: steps, streamLog: steps, _streamIterator: steps },
    }),
  );

  return new Proxy(runnable, {
    get(target, key) {
      // A sequence that shows its steps is taken apart by `pipe`, which would leave the rules behind.
      if (key === 'middle') return undefined;
      const value: unknown = Reflect.get(target, key);
      if (typeof value !== 'function' || key === 'constructor') return value;
      const method = (value as Method).bind(target);
      const handler = handlers.get(key);
      if (handler) return (input: unknown, ...rest: unknown[]) => handler(method, input, rest);
      return (...args: unknown[]) => {
        const result = method(...args);
        return isRecord(result) && result.lc_runnable ? withRails(rails, result, { guidanceRole }) : result;
      };
    },
  });
}

function messagesIn(input: unknown): unknown[] {
  if (typeof input === 'string') return [input];
  if (Array.isArray(input)) return input as unknown[];
  if (isRecord(input) && typeof input.toChatMessages === 'function')
    return messagesIn((input.toChatMessages as Method)());
  if (isRecord(input) && input.messages !== undefined) return messagesIn(input.messages);
  throw new RailsError(
    'invalid_argument',
    `The rules need text, messages, a prompt value or { messages }, not ${show(input)}. Wrap the model, not the prompt before it.`,
  );
}

/** Rules need the whole input, where a step before this one streams it. */
async function gather(chunks: AsyncIterable<unknown>): Promise<unknown> {
  let whole: unknown;
  for await (const chunk of chunks) {
    const { concat } = Object(whole) as { concat?: Method };
    whole = concat ? concat.call(whole, chunk) : isRecord(whole) && isRecord(chunk) ? { ...whole, ...chunk } : chunk;
  }
  return whole;
}

async function* only(value: unknown): AsyncGenerator {
  yield await value;
}
