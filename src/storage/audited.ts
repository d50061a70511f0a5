import { sql } from 'kysely';
import type { Database } from './database';
import { headOf, type Head } from './heads';

const pageSize = 100;

/** Oldest first, page by page: the sessions that may have an event by or for `user`, and were active since `from`. */
export async function* headsToAudit(
  db: Database,
  { user, from }: { user?: string; from?: Date },
): AsyncGenerator<Head> {
  const mentions = sql<boolean>`exists (
    select from rails.log l where l.sid = heads.sid and l.type in ('turn.requested', 'approval.decided')
       and strpos(l.data::text, ${JSON.stringify(user ?? '')}) > 0)`;
  for (let after = 0; ;) {
    const rows = await db.run((query) => {
      let select = query.selectFrom('heads').selectAll().where('sid', '>', after);
      if (user !== undefined) select = select.where(mentions);
      if (from) select = select.where('updated_at', '>=', from);
      return select.orderBy('sid').limit(pageSize).execute();
    });
    yield* rows.map(headOf);
    const last = rows[pageSize - 1];
    if (!last) return;
    after = last.sid;
  }
}
