import { sql, type RawBuilder } from 'kysely';
import type { MemoryBackend, MemoryKind, MemoryRecord } from '../core/memory';
import type { Database } from '../storage/database';
import { indexed, matches, spaceOf, wordsOf } from '../storage/search';
import { fromColumn, toColumn } from '../storage/text';

type Row = Omit<MemoryRecord, 'createdAt'> & { readonly createdAt: Date };

const columns = sql`id, text, kind, importance, half_life_ms as "halfLifeMs", created_at as "createdAt"`;

/** Importance, halved for each half-life that has passed. The bounds keep the arithmetic from underflowing. */
const strength = sql`(greatest(importance, 1e-9) * power(0.5::float8,
  least(100, greatest(0, coalesce(date_part('epoch', now() - created_at) * 1000 / half_life_ms, 0)))))`;

const ofKind = (kind: MemoryKind | undefined): RawBuilder<unknown> => (kind ? sql`kind = ${kind}` : sql`true`);

function recordOf<R extends Row>(row: R): Omit<R, 'createdAt'> & MemoryRecord {
  return { ...row, text: fromColumn(row.text), createdAt: row.createdAt.toISOString() };
}

export function postgresMemory(db: Database): MemoryBackend {
  async function remove(scope: string, condition: RawBuilder<unknown>): Promise<number> {
    const [row] = await db.rows(sql<{ count: number }>`
      with gone as (delete from rails.memories where space = ${spaceOf('memory', scope)} and ${condition} returning 1)
      select count(*) from gone`);
    return row?.count ?? 0;
  }

  return {
    async remember(scope, { id, text, kind, importance, halfLifeMs, createdAt }) {
      const space = spaceOf('memory', scope);
      await db.rows(sql`
        with fresh as (insert into rails.memory_ids values (${id}) on conflict do nothing returning id)
        insert into rails.memories (space, id, scope, kind, importance, half_life_ms, created_at, words, text)
        select ${space}::text, id, ${toColumn(scope)}, ${kind}, ${importance}, ${halfLifeMs}, ${createdAt},
          ${indexed(space, wordsOf(text))}, ${toColumn(text)}
        from fresh`);
    },

    async recall(scope, query, { kind, limit }) {
      const space = spaceOf('memory', scope);
      const rows = await db.rows(sql<Row & { score: number }>`
        select ${columns}, relevance * (1 + ${strength}) / 2 as score
        from ${matches('memories', space, query)} found,
          lateral (select * from rails.memories where space = ${space} and seq = found.seq limit 1) memory
        where ${ofKind(kind)} order by score desc, found.seq desc limit ${limit}`);
      return rows.map(recordOf);
    },

    async list(scope, { kind, limit }) {
      const rows = await db.rows(sql<Row>`
        select ${columns} from rails.memories where space = ${spaceOf('memory', scope)} and ${ofKind(kind)}
        order by seq desc limit ${limit}`);
      return rows.map(recordOf);
    },

    forget: async (scope, id) => (await remove(scope, sql`id = ${toColumn(id)}`)) > 0,
    prune: (scope, below) => remove(scope, sql`half_life_ms is not null and ${strength} < ${below}`),
    clear: (scope) => remove(scope, sql`true`),
  };
}
