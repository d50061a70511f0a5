import type { Migration } from 'kysely';
import * as log from './0001-log';

/** Append only: a released migration never changes. */
export const migrations: Readonly<Record<string, Migration>> = {
  '0001-log': log,
};
