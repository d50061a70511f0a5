import type { Database } from '../storage/database';
import { keepRoutesAlive, queueIsLive, routeLifeMs } from '../storage/routes';

/** Vouches for this worker's queue, and tells when another has lost its workers. */
export class Queues {
  private troubleAt = 0;

  constructor(
    private readonly db: Database,
    readonly own: string,
  ) {}

  async vouch(): Promise<void> {
    try {
      await keepRoutesAlive(this.db, this.own);
    } catch (error) {
      this.troubleAt = Date.now();
      throw error;
    }
  }

  /** Just after an outage every queue looks dead, since none could vouch for itself. */
  async isLost(queue: string): Promise<boolean> {
    if (queue === this.own || (await queueIsLive(this.db, queue))) return false;
    // Judged only now, since that very query may have sat an outage out.
    return Date.now() - this.troubleAt > routeLifeMs;
  }
}
