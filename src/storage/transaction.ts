import { sql } from 'kysely';
import type { Query } from './database';

/**
 * Every transaction goes through here. Whatever the server's default, a read after a lock sees all that the lock's last
 * holder committed. And a process that freezes or is cut off keeps its locks for no more than 15 s.
 */
export function inTransaction<T>(query: Query, work: (transaction: Query) => Promise<T>): Promise<T> {
  return query
    .transaction()
    .setIsolationLevel('read committed')
    .execute(async (transaction) => {
      await sql`set local idle_in_transaction_session_timeout = '15s'`.execute(transaction);
      return work(transaction);
    });
}
