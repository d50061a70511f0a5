import type { Migration } from 'kysely';
import * as log from './0001-log';
import * as schedules from './0002-schedules';
import * as search from './0003-search';
import * as listing from './0004-listing';
import * as trees from './0005-trees';
import * as spend from './0006-spend';

/** Append only: a released migration never changes. */
export const migrations: Readonly<Record<string, Migration>> = {
  '0001-log': log,
  '0002-schedules': schedules,
  '0003-search': search,
  '0004-listing': listing,
  '0005-trees': trees,
  '0006-spend': spend,
};
