import type { Event, EventType, Input, Json, Message, ToolCall } from '../../index';
import { noteOf, noteTypes, type Note } from './notes';

export interface CallEntry {
  readonly kind: 'call';
  readonly name: string;
  /** As a person edited it, if one did. Unknown when the reply that asked is before the first event at hand. */
  input?: Json;
  startedAt?: string;
  /** The id of the approval that it waits for. */
  awaitsApproval?: string;
  /** The session of the sub-agent that answers. */
  child?: string;
  result?: Pick<Event<'tool.finished'>['data'], 'output' | 'outcome'> & { readonly at: string };
}

export interface RuleEntry {
  readonly kind: 'rule';
  readonly rule: string;
  readonly actions: readonly string[];
  readonly guidance: string[];
}

type Body =
  | CallEntry
  | RuleEntry
  | { readonly kind: 'message'; readonly message: Message }
  | { readonly kind: 'end'; readonly outcome: Event<'turn.finished'>['data'] }
  | { readonly kind: 'note'; readonly note: Note };

/** One row of the transcript. It stands at its first event, and gathers what later ones say of it. */
export type Entry = Body & { readonly key: string; readonly event: Event };

export const transcriptTypes: readonly EventType[] = [
  ...noteTypes,
  'turn.requested',
  'turn.started',
  'turn.joined',
  'turn.finished',
  'message.added',
  'model.replied',
  'tool.started',
  'tool.finished',
  'approval.requested',
  'rule.fired',
  'child.requested',
  'child.finished',
];

/** `queued` has the messages that were sent and, by the last of these events, had not had their turn. */
export function readTranscript(events: readonly Event[]): { entries: Entry[]; queued: Message[] } {
  const transcript = new Transcript();
  for (const event of events) transcript.read(event);
  return { entries: transcript.entries, queued: [...transcript.queued.values()] };
}

function messageOf(input: Input): Message {
  if (typeof input === 'string') return { role: 'user', content: input };
  const content = input.flatMap((part) => (part.type === 'text' ? part.text : [])).join('\n');
  return { role: 'user', content, parts: input };
}

class Transcript {
  readonly entries: Entry[] = [];
  readonly queued = new Map<string | undefined, Message>();
  private calls: CallEntry[] = [];
  private readonly children = new Map<number, CallEntry>();

  read(event: Event): void {
    const { type, data, turnId } = event;
    const note = noteOf(event);
    if (note) this.add(event, { kind: 'note', note });
    switch (type) {
      case 'turn.requested':
        return void (data.call ?? this.queued.set(turnId, messageOf(data.input)));
      case 'turn.started':
      case 'turn.joined':
        return void this.queued.delete(turnId);
      case 'turn.finished': {
        const neverStarted = this.queued.get(turnId);
        if (neverStarted) this.add(event, { kind: 'message', message: neverStarted }, 'request');
        this.queued.delete(turnId);
        return void this.add(event, { kind: 'end', outcome: data });
      }
      case 'message.added':
        return this.addMessage(event, data.message);
      case 'model.replied':
        return this.addMessage(event, { role: 'assistant', content: data.text, toolCalls: data.toolCalls });
      case 'rule.fired':
        return void this.add(event, { kind: 'rule', ...data, guidance: [] });
      case 'tool.started':
        return void Object.assign(this.call(event, data.call, data.name), {
          startedAt: event.at,
          awaitsApproval: undefined,
        });
      case 'tool.finished':
        return void (this.call(event, data.call, data.name).result = { ...data, at: event.at });
      case 'approval.requested':
        return void (data.via ?? (this.call(event, data.call, data.tool).awaitsApproval = data.id));
      case 'approval.decided': {
        const call = this.calls.find((each) => each?.awaitsApproval === data.id);
        if (call && data.input !== undefined) call.input = data.input;
        return;
      }
      case 'child.requested':
        return this.addChild(event);
      case 'child.finished':
        return this.endChild(event);
    }
  }

  private add<T extends Body>(event: Event, body: T, part: string | number = ''): T {
    const entry = { ...body, key: `${event.seq}.${part}`, event };
    this.entries.push(entry);
    return entry;
  }

  private addMessage(event: Event, message: Message): void {
    const last = this.entries.at(-1);
    if (last?.kind === 'rule' && last.rule === message.rule) last.guidance.push(message.content);
    else if (message.content || message.parts) this.add(event, { kind: 'message', message });
    const open = ({ name, input }: ToolCall, index: number): CallEntry =>
      this.add(event, { kind: 'call', name, input }, index);
    if (message.toolCalls) this.calls = message.toolCalls.map(open);
  }

  private call(event: Event, index: number, name: string): CallEntry {
    const known = this.calls[index];
    return known && !known.result ? known : (this.calls[index] = this.add(event, { kind: 'call', name }));
  }

  private addChild(event: Event<'child.requested'>): void {
    const { agent: name, sessionId, request, call } = event.data;
    if (call !== undefined)
      return void Object.assign(this.call(event, call, name), { child: sessionId, startedAt: event.at });
    const input = typeof request.input === 'string' ? request.input : undefined;
    this.children.set(event.seq, this.add(event, { kind: 'call', name, input, child: sessionId, startedAt: event.at }));
  }

  private endChild({ at, data: { child, status, text, error } }: Event<'child.finished'>): void {
    const entry = this.children.get(child);
    const outcome = status === 'completed' ? 'ok' : status === 'cancelled' ? status : 'error';
    if (entry) entry.result = { at, outcome, output: error?.message ?? text };
  }
}
