import type { Event, Page, SessionInfo } from '../../index';
import { asApiError, get, sessionPath, withParams, type ApiError } from '../api/request';
import { follow } from '../api/stream';
import { Cell } from '../lib/cell';
import { callEvents, Draft } from './draft';

const kept = 400;
const tellEveryMs = 60;

/** Follows the end of a session's log. It holds only the latest events, and no connection while the tab is hidden. */
export class Feed {
  /** The last seq. It changes a few times a second at most, however fast events come. */
  readonly head = new Cell(0);
  readonly error = new Cell<ApiError | undefined>(undefined);
  readonly draft: Draft;
  /** With no gaps, up to `seq`. */
  private recent: Event[] = [];
  private seq = 0;
  private timer?: number;

  constructor(readonly id: string) {
    this.draft = new Draft(id);
  }

  /** The events after `seq`, unless some of them are no longer held. */
  since(seq: number): readonly Event[] | undefined {
    const missing = Math.max(0, this.seq - seq);
    return missing > this.recent.length ? undefined : this.recent.slice(this.recent.length - missing);
  }

  /** Gives the function that stops it. */
  start(): () => void {
    let connection = new AbortController();
    const stop = (): void => {
      connection.abort();
      clearTimeout(this.timer);
      this.timer = undefined;
      this.draft.stop();
    };
    const connect = (): void => {
      stop();
      // A browser allows six connections to a server, for all of its tabs together.
      if (document.hidden) return;
      const { signal } = (connection = new AbortController());
      this.error.set(undefined);
      follow(
        () => this.resume(signal),
        (event) => 'seq' in event && this.add(event),
        signal,
      ).catch((error: unknown) => signal.aborted || this.error.set(asApiError(error)));
    };
    connect();
    document.addEventListener('visibilitychange', connect);
    return () => {
      document.removeEventListener('visibilitychange', connect);
      stop();
    };
  }

  /** At the start, or far behind, it skips to the end of the log. */
  private async resume(signal: AbortSignal): Promise<string> {
    const { seq, status } = await get<SessionInfo>(sessionPath(this.id), {}, signal);
    if (this.seq === 0 || seq < this.seq || seq - this.seq > kept) {
      const params = { types: callEvents.join(), before: seq + 1, limit: 1 };
      const last = status === 'running' && (await get<Page<Event>>(sessionPath(this.id, 'events'), params, signal));
      this.draft.startAt(last ? last.items[0] : undefined);
      [this.seq, this.recent] = [seq, []];
    }
    this.tell();
    return withParams(sessionPath(this.id, 'stream'), { after: this.seq });
  }

  private add(event: Event): void {
    if (event.seq <= this.seq) return;
    this.seq = event.seq;
    if (this.recent.push(event) >= 2 * kept) this.recent = this.recent.slice(-kept);
    this.draft.see(event);
    this.timer ??= window.setTimeout(() => this.tell(), tellEveryMs);
  }

  private tell(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.head.set(this.seq);
    this.draft.update();
  }
}
