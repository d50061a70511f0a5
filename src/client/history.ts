import { randomUUID } from 'node:crypto';
import { deliver } from '../children/deliver';
import { RailsError } from '../core/errors';
import { checkName } from '../core/limits';
import type { Message } from '../core/messages';
import { checkOptions, show } from '../core/options';
import type { Batch } from '../core/session/batch';
import { clearHistory, hide, restore, restoreCause } from '../core/session/history';
import type { SessionState } from '../core/session/state';
import { messageOf, type MessageEvent } from '../core/session/transcript';
import { cancelTurn, pendingTurnIds } from '../core/session/turns';
import { deleteSession } from '../storage/delete';
import { forkSession } from '../storage/fork';
import { isGone, unknownSession, type Head } from '../storage/heads';
import { readEvents } from '../storage/read-events';
import { stateAt } from '../storage/snapshots';
import { readTranscript } from '../storage/transcript';
import type { Handle } from './handle';
import { seqOf, type Point } from './points';

export interface ForkOptions {
  /** By default, the end of the log. */
  readonly at?: Point;
  /** By default, a random one. */
  readonly id?: string;
}

/** The seq of a message's event, or a test of each message. */
export type MessageChoice = number | ((message: Message, seq: number) => boolean);

export function checkIdle({ sessionId, state }: Pick<Batch, 'sessionId' | 'state'>, operation: string): void {
  if (pendingTurnIds(state).length === 0) return;
  throw new RailsError(
    'session_busy',
    `Session ${show(sessionId)} has a turn under way, so ${operation}() changed nothing. Wait for the turn, or cancel it.`,
  );
}

/** Each of these takes its place among this client's sends to the session, awaited or not. */
export class History {
  constructor(private readonly handle: Handle) {}

  checkpoint(name: string): Promise<number> {
    return this.inOrder(async () => {
      checkName("A checkpoint's name", name);
      if (!name) throw new RailsError('invalid_argument', 'A checkpoint needs a name.');
      return (await this.handle.logForWrite()).commit((batch) => batch.add('checkpoint.saved', { name }, 'client'));
    });
  }

  restore(to: Point): Promise<void> {
    return this.inOrder(async () => {
      const head = await this.written();
      const past = await this.stateAt(head, to);
      await (
        await this.handle.backend.storage.log(head)
      ).commit((batch) => {
        checkIdle(batch, 'restore');
        restore(batch, past);
      });
    });
  }

  /** Gives the fork's id. */
  fork(options: ForkOptions): Promise<string> {
    return this.inOrder(async () => {
      checkOptions('fork()', options, ['at', 'id']);
      const { at, id = randomUUID() } = options;
      checkName('A session id', id);
      const head = await this.written();
      await forkSession(this.handle.backend.storage.db, head, await this.stateAt(head, at ?? head.seq), id);
      return id;
    });
  }

  clear(): Promise<void> {
    return this.inOrder(async () => {
      const head = await this.handle.find();
      if (!head) return;
      await (
        await this.handle.backend.storage.log(head)
      ).commit((batch) => {
        checkIdle(batch, 'clearHistory');
        clearHistory(batch);
      });
    });
  }

  hide(choice: MessageChoice): Promise<number> {
    return this.inOrder(async () => {
      if (typeof choice !== 'function' && !Number.isInteger(choice))
        throw new RailsError('invalid_argument', `hide() takes a message's seq or a function, not ${show(choice)}.`);
      const { storage } = this.handle.backend;
      const log = await storage.log(await this.written());
      const seen = log.state;
      const transcript: Pick<MessageEvent, 'type' | 'seq'>[] = [];
      const chosen = new Set<number>();
      for await (const event of readTranscript(storage.db, log.session, seen)) {
        const { type, seq } = event;
        transcript.push({ type, seq });
        if (typeof choice === 'function' ? choice(messageOf(event), seq) : choice === seq) chosen.add(seq);
      }
      if (typeof choice === 'number' && chosen.size === 0)
        throw new RailsError('invalid_argument', `Event ${choice} is not a message in this session's transcript.`);
      return log.commit((batch) => {
        checkIdle(batch, 'hide');
        // A step that was open while the transcript was read has since gained results, which must not be left behind.
        if (seen.turn) checkIdle({ sessionId: batch.sessionId, state: seen }, 'hide');
        return hide(batch, transcript.toReversed(), chosen);
      });
    });
  }

  delete(): Promise<void> {
    return this.inOrder(async () => {
      const head = await this.handle.find();
      if (!head) return;
      try {
        while (!(await deleteSession(this.handle.backend.storage, head.sid, await this.answerParent(head))));
      } catch (error) {
        if (!isGone(error)) throw error;
      }
    });
  }

  /** Ends what its parent has asked of it, and tells the parent. Gives the seq up to which that is so. */
  private async answerParent(head: Head): Promise<number> {
    const { backend } = this.handle;
    const log = await backend.storage.log(head);
    const answered = await log.commit((batch) => {
      const { turn, inbox, seq } = batch.state;
      if ([turn, ...inbox].some((each) => each?.parent))
        for (const id of pendingTurnIds(batch.state)) cancelTurn(batch, id, 'deleted', 'client');
      return seq;
    });
    while (log.state.reports.length > 0)
      await deliver({ storage: backend.storage, wake: (session) => backend.wake(session) }, log);
    return answered;
  }

  /** A point inside an earlier restore means its end: half of one is not a state to go on from. */
  private async stateAt(head: Head, at: Point): Promise<SessionState> {
    const { db } = this.handle.backend.storage;
    let seq = await seqOf(db, head.id, head, at);
    for await (const { event } of seq > 0 ? readEvents(db, head, { after: seq - 1, pageSize: 16 }) : []) {
      seq = event.seq;
      if (event.cause !== restoreCause) break;
    }
    return stateAt(db, head, seq);
  }

  private async written(): Promise<Head> {
    const head = await this.handle.find();
    if (!head?.seq) throw unknownSession(this.handle.id);
    return head;
  }

  private inOrder<T>(work: () => Promise<T>): Promise<T> {
    return this.handle.backend.inOrder(this.handle.id, work);
  }
}
