import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { AgentData } from '../core/agent';
import type { Database } from './database';

/** Agents' data by hash. A hash always means the same data, so it is cached without expiry. */
export class Definitions {
  private readonly byHash = new LRUCache<string, AgentData>({ max: 500 });
  private readonly saved = new WeakMap<AgentData, string>();

  constructor(private readonly db: Database) {}

  async save(data: AgentData): Promise<string> {
    const known = this.saved.get(data);
    if (known) return known;
    const text = JSON.stringify(data);
    const hash = createHash('sha256').update(text).digest('hex').slice(0, 32);
    if (!this.byHash.has(hash)) {
      await this.db.run((query) =>
        query
          .insertInto('definitions')
          .values({ hash, data: text })
          .onConflict((conflict) => conflict.doNothing())
          .execute(),
      );
      this.byHash.set(hash, JSON.parse(text) as AgentData);
    }
    this.saved.set(data, hash);
    return hash;
  }

  async load(hash: string): Promise<AgentData> {
    const known = this.byHash.get(hash);
    if (known) return known;
    const row = await this.db.run((query) =>
      query.selectFrom('definitions').select('data').where('hash', '=', hash).executeTakeFirstOrThrow(),
    );
    const data = JSON.parse(row.data) as AgentData;
    this.byHash.set(hash, data);
    return data;
  }
}
