import type { Migration } from 'kysely';
import * as log from './0001-log';
import * as schedules from './0002-schedules';
import * as search from './0003-search';

/** Append only: a released migration never changes. */
export const migrations: Readonly<Record<string, Migration>> = {
  '0001-log': log,
  '0002-schedules': schedules,
  '0003-search': search,
};
