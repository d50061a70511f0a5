import { RailsError } from '../core/errors';
import { isList } from '../core/json';
import { checkChoice, checkCount, checkOptions, checkType } from '../core/options';
import type { Database } from '../storage/database';
import { dimensions, sumUsage, type Dimension, type UsageRow } from '../storage/usage';
import { parsePeriod, type Period } from './period';

export interface UsageOptions<By extends Dimension = Dimension> extends Period {
  /** One row for each combination of these. With none, one row has the totals. */
  readonly by?: readonly By[];
  readonly agent?: string;
  readonly sessionId?: string;
  readonly user?: string;
  /** The most rows to give. Default: all. */
  readonly limit?: number;
  /** Goes on after this row of an earlier answer. */
  readonly after?: NoInfer<Readonly<Record<By, string | null>>>;
}

export async function usage<By extends Dimension>(db: Database, options: UsageOptions<By>): Promise<UsageRow<By>[]> {
  checkOptions('usage()', options, ['by', 'from', 'to', 'agent', 'sessionId', 'user', 'limit', 'after']);
  const { by = [], agent, sessionId, user, limit, after } = options;
  if (!isList(by)) throw new RailsError('invalid_argument', "by must be a list, such as ['agent', 'day'].");
  for (const name of by) checkChoice('Each item of by', name ?? null, dimensions);
  for (const [name, value] of Object.entries({ agent, sessionId, user })) checkType(name, value, 'string');
  checkCount('limit', limit, 1);
  checkType('after', after, 'object');
  const names = [...new Set(by)];
  const last = after && names.map((name) => after[name]);
  if (last?.some((value) => value !== null && typeof value !== 'string'))
    throw new RailsError('invalid_argument', 'To go on from an earlier answer, keep the same "by".');
  if (last?.length === 0) return [];
  const equal = { agent, session: sessionId, user };
  return sumUsage(db, names, { ...parsePeriod(options), equal, after: last, limit });
}
