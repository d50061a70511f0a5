import { show } from '../core/options';
import type { Database } from '../storage/database';
import { bestRoutes } from '../storage/routes';

const checkMs = 2000;

/** Warns when turns are awaited for an agent that no worker serves. One query covers all who wait. */
export class WorkerCheck {
  private readonly waiting = new Set<{ readonly agent: string; readonly since: number }>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly db: Database,
    private readonly warn: (message: string) => void,
  ) {}

  /** Gives the function that ends the wait. */
  add(agent: string): () => void {
    const wait = { agent, since: Date.now() };
    this.waiting.add(wait);
    this.schedule();
    return () => void this.waiting.delete(wait);
  }

  private schedule(): void {
    if (this.timer || this.waiting.size === 0) return;
    const next = (): void => {
      this.timer = undefined;
      this.schedule();
    };
    this.timer = setTimeout(() => void this.check().then(next, next), checkMs).unref();
  }

  private async check(): Promise<void> {
    if (this.waiting.size === 0) return;
    const served = new Set((await bestRoutes(this.db)).flatMap(({ agent, live }) => (live ? [agent] : [])));
    for (const wait of this.waiting) {
      if (served.has(wait.agent) || Date.now() - wait.since < checkMs) continue;
      this.waiting.delete(wait);
      this.warn(
        `Waiting: no worker is serving agent ${show(wait.agent)}. The turn is saved, and runs once one starts ("durable-rails worker FILE").`,
      );
    }
  }
}
