import { RailsError } from '../../core/errors';
import { isRecord } from '../../core/json';
import type { ToolCall } from '../../core/messages';
import { inputOf } from '../content';
import type { Rails } from '../rails';
import { features } from '../support';
import { stepsWithin } from '../wrap';
import { callsOf, codec, isCall, join, split, type PromptMessage, type PromptPart } from './ai-sdk-prompt';
import { Bridge, Verdicts, type FrameworkOptions } from './bridge';

interface Params {
  readonly prompt: readonly PromptMessage[];
}
interface Spent {
  readonly usage?: { readonly inputTokens: { total?: number }; readonly outputTokens: { total?: number } };
}
type Generated = Spent & { readonly content: readonly PromptPart[] };
type Chunk = Spent & PromptPart;
type Model<Method extends string, P, Result> = { readonly provider: string } & Record<
  Method,
  (params: P) => PromiseLike<Result>
>;

/** Fits the SDK's `LanguageModelMiddleware`. */
export interface AiSdkMiddleware {
  readonly specificationVersion: 'v3';
  wrapGenerate<P extends Params, R extends Generated>(call: {
    params: P;
    model: Model<'doGenerate', P, R>;
  }): Promise<R>;
  wrapStream<P extends Params, R extends { stream: ReadableStream<Chunk> }>(call: {
    params: P;
    model: Model<'doStream', P, R>;
  }): Promise<R>;
}

// The SDK's middleware never sees a tool run, so the two halves meet here.
const shared = new WeakMap<Rails, Verdicts>();

function verdictsOf(rails: Rails): Verdicts {
  const verdicts = shared.get(rails) ?? new Verdicts();
  if (isRecord(rails)) shared.set(rails, verdicts);
  return verdicts;
}

/** For `wrapLanguageModel`. Pass the tools through `railsTools` too. */
export function railsMiddleware(rails: Rails, options: FrameworkOptions<object> = {}): AiSdkMiddleware {
  const about = { name: 'railsMiddleware()', codec, gating: 'Only tools passed through railsTools() can be gated.' };
  const bridge = new Bridge(rails, options, about, verdictsOf(rails));

  async function prepare<P extends Params, M extends { provider: string }>(params: P, model: M): Promise<[P, M]> {
    const prepared = await bridge.request(params.prompt, split(params.prompt), model.provider);
    return [{ ...params, prompt: join(prepared.messages) }, (prepared.model as M | undefined) ?? model];
  }
  const replied = ({ prompt }: Params, parts: readonly PromptPart[], { usage }: Spent): Promise<void> =>
    bridge.replied(prompt, callsOf(parts), usage?.inputTokens.total, usage?.outputTokens.total);

  return {
    specificationVersion: 'v3',
    async wrapGenerate({ params, model }) {
      const [request, chosen] = await prepare(params, model);
      const result = await chosen.doGenerate(request);
      await replied(params, result.content, result);
      return result;
    },
    async wrapStream({ params, model }) {
      const [request, chosen] = await prepare(params, model);
      const result = await chosen.doStream(request);
      return { ...result, stream: result.stream.pipeThrough(gated((calls, end) => replied(params, calls, end))) };
    },
  };
}

/** Text passes at once. Finished calls wait for the reply's end, so that the gates judge the whole batch. */
function gated(judge: (calls: readonly Chunk[], end: Spent) => Promise<void>): TransformStream<Chunk, Chunk> {
  const held: Chunk[] = [];
  async function release(output: TransformStreamDefaultController<Chunk>, end: Spent): Promise<void> {
    const calls = held.splice(0);
    const chunks = await judge(calls, end).then(
      () => calls,
      (error: unknown) => [{ type: 'error', error }],
    );
    for (const chunk of chunks) output.enqueue(chunk);
  }
  return new TransformStream({
    async transform(chunk, output) {
      if (isCall(chunk)) return void held.push(chunk);
      if (chunk.type === 'finish') await release(output, chunk);
      output.enqueue(chunk);
    },
    flush: (output) => (held.length > 0 ? release(output, {}) : undefined),
  });
}

type Execute = (input: unknown, options: { toolCallId: string }) => unknown;

const isStream = (value: unknown): value is AsyncIterable<unknown> => isRecord(value) && Symbol.asyncIterator in value;

/** The same tools, gated and counted, with `currentRails()` at hand inside them. */
export function railsTools<Tools extends Record<string, object>>(rails: Rails, tools: Tools): Tools {
  // Whether the other features can be honoured is for the middleware to say.
  const bridge = new Bridge(rails, {}, { name: 'railsTools()', codec, supports: features }, verdictsOf(rails));
  const { adapter, verdicts } = bridge;
  if (!isRecord(tools)) throw new RailsError('invalid_argument', 'railsTools() takes an object of tools, by name.');

  function proceed(call: ToolCall, blocked: string | undefined, run: () => unknown): unknown {
    if (blocked !== undefined) return adapter.runTool(call, () => Promise.reject(new Error(blocked)));
    const result = adapter.enter(call.name, run);
    if (isStream(result)) return stepsWithin(result, (step) => adapter.enter(call.name, step));
    return adapter.runTool(call, () => result);
  }

  /** A call that comes back from an approval may have no verdict yet. Of a stream, only its last value is kept. */
  async function judgeFirst(call: ToolCall, run: () => unknown): Promise<unknown> {
    let result = await proceed(call, await bridge.blocked(call), run);
    if (isStream(result)) for await (const value of result) result = value;
    return result;
  }

  function wrap(name: string, tool: { execute?: Execute }): object {
    if (!tool.execute) return tool;
    verdicts.tools.add(name);
    const execute: Execute = (input, options) => {
      const call = { id: options.toolCallId, name, input: inputOf(input) };
      const run = (): unknown => tool.execute?.(input, options);
      const verdict = verdicts.take(call);
      return verdict ? proceed(call, verdict.blocked, run) : judgeFirst(call, run);
    };
    return { ...tool, execute };
  }

  return Object.fromEntries(Object.entries(tools).map(([name, tool]) => [name, wrap(name, tool)])) as Tools;
}
