import type { CompletionUsage } from 'openai/resources/completions';
import { isRecord, type Json, type JsonObject } from '../../core/json';
import type { StopReason, Usage } from '../../core/model-call';
import { isCutShort, readCall } from '../tool-calls';
import { ReportedError, splitUsage, tokenCount, type Draft, type Reader } from '../wire';
import { Reasoning, type ReasoningDelta } from './reasoning';

// OpenAI's shapes, widened to what compatible servers send.
interface CallDelta {
  readonly index?: number;
  readonly id?: string | null;
  readonly function?: { readonly name?: string | null; readonly arguments?: Json };
  readonly extra_content?: Json;
}

interface Delta extends ReasoningDelta {
  readonly content?: string | readonly { readonly type: string; readonly text?: string }[] | null;
  readonly refusal?: string | null;
  readonly tool_calls?: readonly CallDelta[] | null;
}

interface Chunk {
  readonly choices?: readonly {
    readonly delta?: Delta;
    readonly message?: Delta;
    readonly finish_reason?: string | null;
  }[];
  readonly usage?:
    (CompletionUsage & { prompt_cache_hit_tokens?: number; cache_creation_input_tokens?: number }) | null;
}

interface Call {
  readonly index?: number;
  id: string;
  name: string;
  input: string;
  extra?: JsonObject;
}

const stops: Readonly<Record<string, StopReason>> = {
  length: 'length',
  model_length: 'length',
  content_filter: 'refusal',
};
const failures = ['error', 'insufficient_system_resource'];

export class ChatReader implements Reader {
  complete = false;
  usage: Usage | undefined;
  private text = '';
  private refused = false;
  private finish: string | undefined;
  private readonly calls: Call[] = [];
  private readonly reasoning = new Reasoning();

  constructor(private readonly onText: (text: string) => void) {}

  /** All choices are one reply: Copilot puts the text in one and the calls in another. */
  event({ choices, usage }: Chunk): void {
    this.count(usage);
    for (const { delta, message, finish_reason: finish } of choices ?? []) {
      this.extend(delta ?? message ?? {}, !delta);
      if (finish && failures.includes(finish)) throw new ReportedError({ message: `the reply ended with "${finish}"` });
      if (finish && !stops[this.finish ?? '']) this.finish = finish;
    }
    this.complete ||= Boolean(this.finish && usage);
  }

  whole(body: Chunk): void {
    this.event(body);
    this.complete = Boolean(body.choices?.length);
  }

  /** The SDK hides `[DONE]`, the only end of a stream without usage, and the usage beside an error. */
  tail(text: string): void {
    const lines = [...text.matchAll(/^data: ?(.*)$/gm)].map(([, data = '']) => data);
    this.complete = this.finish !== undefined && lines.includes('[DONE]');
    try {
      this.count((JSON.parse(lines.findLast((line) => line.includes('"usage"')) ?? '{}') as Chunk).usage);
    } catch {
      // The line was cut off, so the usage stays unknown.
    }
  }

  draft(): Draft {
    const ended = stops[this.finish ?? ''] ?? (this.refused ? 'refusal' : 'end');
    const toolCalls = this.calls.map((call) =>
      readCall(call.id, call.name, call.input, isCutShort(ended) && call === this.calls.at(-1)),
    );
    const kept = {
      ...this.reasoning.kept(toolCalls.length > 0),
      ...(this.calls.some((call) => call.extra) && { calls: this.calls.map((call) => call.extra ?? null) }),
    };
    const stop = ended === 'end' && toolCalls.length > 0 ? 'tool_calls' : ended;
    return { text: this.text, toolCalls, stop, kept: Object.keys(kept).length > 0 ? kept : undefined };
  }

  private extend(delta: Delta, whole: boolean): void {
    const { content, refusal } = delta;
    const said =
      typeof content === 'string' ? content : content?.map((part) => (part.type === 'text' ? part.text : '')).join('');
    const text = (said ?? '') + (refusal ?? '');
    this.text += text;
    this.onText(text);
    this.refused ||= Boolean(refusal);
    this.reasoning.add(delta);
    for (const part of delta.tool_calls ?? []) {
      let call = whole ? undefined : this.continued(part);
      if (!call) this.calls.push((call = { index: part.index, id: '', name: '', input: '' }));
      const input = part.function?.arguments ?? '';
      call.id ||= part.id ?? '';
      call.name ||= part.function?.name ?? '';
      call.input += typeof input === 'string' ? input : JSON.stringify(input);
      if (isRecord(part.extra_content)) call.extra = { extra_content: part.extra_content };
    }
  }

  /** The call that a delta adds to. Some servers give no index, or the same one to every call, or no ids. */
  private continued({ index, id, function: named }: CallDelta): Call | undefined {
    const open = this.calls.findLast((call) => typeof index !== 'number' || call.index === index);
    if (!open || !named?.name || !open.name) return open;
    if (id && open.id) return id === open.id ? open : undefined;
    return named.name === open.name && (open.input === '' || readCall('', '', open.input, false).malformed)
      ? open
      : undefined;
  }

  private count(usage: Chunk['usage']): void {
    if (!usage) return;
    const { prompt_tokens: prompt, prompt_tokens_details: details } = usage;
    // Gemini bills thinking as output, but counts it only in the total.
    const output = Math.max(tokenCount(usage.completion_tokens), tokenCount(usage.total_tokens) - tokenCount(prompt));
    const read = details?.cached_tokens ?? usage.prompt_cache_hit_tokens;
    this.usage = splitUsage(prompt, output, read, details?.cache_write_tokens ?? usage.cache_creation_input_tokens);
  }
}
