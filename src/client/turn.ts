import { RailsError, TurnFailedError } from '../core/errors';
import type { Event, StreamEvent } from '../core/events';
import type { Usage } from '../core/model-call';
import { checkCount, checkOptions, checkSignal, show } from '../core/options';
import { isStandardSchema, parseOutput, type Schema } from '../core/schema';
import type { GuardrailFinding } from '../core/session/guardrails';
import { cancelTurn, pendingTurnIds } from '../core/session/turns';
import { validate } from '../schemas/validate';
import { readDeltas } from '../storage/deltas';
import type { Head, SessionRef } from '../storage/heads';
import { findTurn, lastEvent, readEvents, type TurnMarks } from '../storage/read-events';
import type { Handle } from './handle';
import { ReplyText } from './reply-text';
import { Watcher } from './watcher';

export interface TurnResult<Output = unknown> {
  /** For a steer, this is the turn that it joined. */
  readonly turnId: string;
  readonly status: 'completed' | 'stopped' | 'cancelled';
  /** The last reply's text. */
  readonly text: string;
  readonly output?: Output;
  readonly reason?: string;
  readonly usage: Usage;
  /** Null if a model with no known price was used. */
  readonly costUsd: number | null;
  /** What guardrails blocked, warned of or rewrote, if anything. */
  readonly guardrails?: readonly GuardrailFinding[];
}

export interface StreamOptions {
  /** The seq of the last event already seen. */
  readonly after?: number;
  /** Ends the stream, not the turn. */
  readonly signal?: AbortSignal;
}

/** A turn, seen from any process. Nothing here needs a worker. */
export class Turn<Output = unknown> {
  /** @internal */
  constructor(
    private readonly handle: Handle,
    readonly id: string,
    private readonly schema?: Schema,
  ) {}

  /** Waits for the turn's end. A failed turn rejects with `TurnFailedError`. A `signal` ends the wait, not the turn. */
  async result(options: { readonly signal?: AbortSignal } = {}): Promise<TurnResult<Output>> {
    checkOptions('result()', options, ['signal']);
    const { signal } = options;
    checkSignal(signal);
    const session = await this.handle.head();
    const watcher = new Watcher(this.handle.backend, session, 'end', signal);
    const stopChecking = this.warnWithoutWorker();
    try {
      for (;;) {
        const result = await this.ended(session);
        if (result) return result;
        signal?.throwIfAborted();
        await watcher.next();
      }
    } finally {
      stopChecking();
      watcher.close();
    }
  }

  /** As `result`, but undefined at once if the turn has not ended. */
  async peek(): Promise<TurnResult<Output> | undefined> {
    return this.ended(await this.handle.head());
  }

  /** The turn's events with its text as it is written, to its `turn.finished`, with no gap and no duplicate. */
  async *stream(options: StreamOptions = {}): AsyncGenerator<StreamEvent> {
    checkOptions('stream()', options, ['after', 'signal']);
    checkCount('after', options.after, 0);
    checkSignal(options.signal);
    const session = await this.handle.head();
    const watcher = new Watcher(this.handle.backend, session, 'text', options.signal);
    const stopChecking = this.warnWithoutWorker();
    try {
      for await (const event of this.follow(session, watcher, options)) {
        if (options.signal?.aborted) return;
        yield event;
      }
    } finally {
      stopChecking();
      watcher.close();
    }
  }

  /** Ends the turn at once, with or without a worker; calls in flight are aborted. Does nothing if it has ended. */
  async cancel(): Promise<void> {
    const log = await this.handle.log();
    for (let id: string | undefined = this.id; id !== undefined;) {
      const turnId: string = id;
      const pending = await this.handle.submit(log, (batch) => {
        const found = pendingTurnIds(batch.state).includes(turnId);
        cancelTurn(batch, turnId, 'cancelled', 'client');
        return found;
      });
      const end = pending ? undefined : (await this.marks(log.session, turnId)).end;
      id = end?.type === 'turn.joined' ? end.data.into : undefined;
    }
  }

  private async *follow(
    session: Head,
    watcher: Watcher,
    { after = 0, signal }: StreamOptions,
  ): AsyncGenerator<StreamEvent> {
    const { db } = this.handle.backend.storage;
    const own = await this.marks(session, this.id);
    let cursor = Math.max(after, own.requestedAt - 1);
    let id = own.end?.type === 'turn.joined' && own.end.seq <= cursor ? own.end.data.into : this.id;
    const { end } = id === this.id ? own : await this.marks(session, id);
    if (end && end.seq <= cursor) return;
    // The turn could end before that seq, and the stream would then wait for ever.
    if (after > session.seq)
      throw new RailsError(
        'invalid_argument',
        `Session ${show(session.id)} has no event ${after}: its log ends at ${session.seq}. Give the seq of the last event seen.`,
      );

    const text = new ReplyText();
    const latest =
      cursor > own.requestedAt
        ? await lastEvent(db, session, ['model.requested', 'model.retried', 'model.replied'], cursor)
        : undefined;
    if (latest?.type === 'model.requested' && latest.turnId === id) text.before(latest);
    while (!signal?.aborted) {
      for await (const { event } of readEvents(db, session, { after: cursor, frugal: true })) {
        cursor = event.seq;
        if (event.turnId !== id) continue;
        yield* text.before(event);
        yield event;
        if (event.type === 'turn.finished') return;
        if (event.type === 'turn.joined') id = event.data.into;
      }
      if (text.request !== undefined) yield* text.add(await readDeltas(db, session.sid, text.request, text.pieces));
      await watcher.next();
    }
  }

  private async ended(session: SessionRef, id = this.id): Promise<TurnResult<Output> | undefined> {
    const { end, requestedAt } = await this.marks(session, id);
    if (end?.type === 'turn.finished') return this.resultOf(session, requestedAt, end);
    return end && this.ended(session, end.data.into);
  }

  private async marks(session: SessionRef, id: string): Promise<TurnMarks> {
    const marks = await findTurn(this.handle.backend.storage.db, session, id);
    if (!marks) throw new RailsError('unknown_turn', `Session ${show(session.id)} has no turn ${show(id)}.`);
    return marks;
  }

  private async resultOf(
    session: SessionRef,
    requestedAt: number,
    { turnId = this.id, data }: Event<'turn.finished'>,
  ): Promise<TurnResult<Output>> {
    const { status, error, ...rest } = data;
    if (status === 'failed')
      throw new TurnFailedError(turnId, error ?? { code: 'internal', message: 'The turn failed.' });
    const result = { turnId, status, ...rest } as TurnResult<Output>;
    const schema = this.schema ?? this.handle.agent?.options.output;
    if (rest.output === undefined || !isStandardSchema(schema)) return result;
    if (!this.schema) {
      const request = await lastEvent(this.handle.backend.storage.db, session, ['turn.requested'], requestedAt);
      if (request?.data.output) return result;
    }
    // The log holds only JSON. Parsing the reply here gives the type that the schema promises, such as a Date.
    const checked = await validate(schema, parseOutput(rest.text));
    if (checked.problem === undefined) return { ...result, output: checked.value as Output };
    // The agent's schema has changed since the turn ran.
    if (!this.schema) return result;
    throw new RailsError('invalid_output', `The output does not pass this turn's schema: ${checked.problem}`);
  }

  /** Gives the function that stops checking. */
  private warnWithoutWorker(): () => void {
    const { backend, agentName } = this.handle;
    return backend.served.has(agentName) ? () => undefined : backend.workerCheck.add(agentName);
  }
}
