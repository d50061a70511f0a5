import type { Context } from 'hono';
import { RailsError } from '../index';
import type { ServerEnv } from './context';
import type { Limits } from './settings';

/** Counts the requests that stay open: streams, and those that wait for a turn. */
export class Slots {
  private total = 0;
  private readonly byUser = new Map<string, number>();
  private readonly held = new WeakMap<object, AbortSignal>();

  constructor(
    private readonly limits: Limits,
    private readonly closing: AbortSignal,
  ) {}

  /**
   * Takes a slot until the response ends, once however often it is called. Call it before sending, so that a request
   * that is refused starts no turn. The signal aborts when the caller has gone or the server closes.
   */
  hold(c: Context<ServerEnv>): AbortSignal {
    const { outgoing } = c.env;
    const held = this.held.get(outgoing);
    if (held) return held;
    if (this.closing.aborted || outgoing.destroyed) throw new RailsError('closed', 'The connection is closing.');
    const { admin, user } = c.var.caller;
    const name = admin ? undefined : user?.id;
    if (this.total >= this.limits.streams) throw full('The server', this.limits.streams);
    if (name !== undefined && (this.byUser.get(name) ?? 0) >= this.limits.streamsPerUser)
      throw full('This user', this.limits.streamsPerUser);

    const controller = new AbortController();
    const abort = (): void => controller.abort(new RailsError('closed', 'The connection is closing.'));
    this.count(name, 1);
    this.closing.addEventListener('abort', abort);
    outgoing.once('close', () => {
      this.count(name, -1);
      this.closing.removeEventListener('abort', abort);
      abort();
    });
    this.held.set(outgoing, controller.signal);
    return controller.signal;
  }

  private count(name: string | undefined, change: number): void {
    this.total += change;
    if (name === undefined) return;
    const count = (this.byUser.get(name) ?? 0) + change;
    if (count > 0) this.byUser.set(name, count);
    else this.byUser.delete(name);
  }
}

function full(who: string, limit: number): RailsError {
  return new RailsError('too_many_streams', `${who} has ${limit} streams open, which is the limit. Try again later.`);
}
