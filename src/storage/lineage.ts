import { sql, type RawBuilder } from 'kysely';
import type { SessionRef, Stretch } from './heads';

/** The largest seq that the log can hold. */
export const endOfLog = 2 ** 31 - 1;

/** Whose rows make up a session's log, oldest first. Each holder's rows begin where the previous one's end. */
export function stretchesOf({ sid, inherited }: SessionRef, through = endOfLog): Stretch[] {
  const stretches: Stretch[] = [];
  for (const stretch of [...inherited, { sid, through: endOfLog }]) {
    stretches.push({ sid: stretch.sid, through: Math.min(stretch.through, through) });
    if (stretch.through >= through) break;
  }
  return stretches;
}

/** Picks a session's rows, inherited ones too, from a table that is keyed by `sid` and `seq`. */
export function rowsOf(session: SessionRef): RawBuilder<boolean> {
  const inherited = session.inherited.map(({ sid, through }) => sql`(sid = ${sid} and seq <= ${through})`);
  return sql<boolean>`(${sql.join([...inherited, sql`sid = ${session.sid}`], sql` or `)})`;
}
