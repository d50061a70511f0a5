import { sendTogether, type Append, type Appended } from './append';
import type { Database } from './database';

/** Postgres keeps 64 subtransactions at hand, and each commit that touches the ledger takes one. */
const most = { commits: 32, size: 64 * 1024 };

interface Waiting {
  readonly append: Append;
  readonly settle: (outcome: Appended | undefined) => void;
}

/** Sends commits. Those that come in one turn of a busy event loop share a round trip and a flush of the WAL. */
export class Committer {
  private unanswered = 0;
  private readonly waiting: Waiting[] = [];

  constructor(private readonly db: Database) {}

  /** A commit that its group could not take goes alone, so no session waits for, or fails with, another. */
  async send(append: Append): Promise<Appended> {
    const shares = this.unanswered++ > 0 && append.size <= most.size;
    try {
      return (shares && (await this.join(append))) || (await this.db.run((query) => append.send(query)));
    } finally {
      this.unanswered--;
    }
  }

  private join(append: Append): Promise<Appended | undefined> {
    if (this.waiting.length === 0) setImmediate(() => this.flush());
    return new Promise((settle) => this.waiting.push({ append, settle }));
  }

  /** Only commits that touch the ledger may have to wait for a lock, so they keep to themselves. */
  private flush(): void {
    const all = this.waiting.splice(0);
    for (const posts of [false, true]) {
      const alike = all.filter(({ append }) => append.posts === posts);
      while (alike.length > 0) void this.sendGroup(alike.splice(0, most.commits));
    }
  }

  private async sendGroup(group: readonly Waiting[]): Promise<void> {
    const appends = group.map(({ append }) => append);
    const outcomes =
      group.length > 1 ? await this.db.run((query) => sendTogether(query, appends), 0).catch(() => []) : [];
    group.forEach(({ settle }, place) => settle(outcomes[place]));
  }
}
