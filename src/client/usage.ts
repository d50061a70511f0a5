import { RailsError } from '../core/errors';
import { isList } from '../core/json';
import { checkChoice, checkOptions, checkType } from '../core/options';
import type { Database } from '../storage/database';
import { dimensions, sumUsage, type Dimension, type UsageRow } from '../storage/usage';
import { parsePeriod, type Period } from './period';

export interface UsageOptions<By extends Dimension = Dimension> extends Period {
  /** One row for each combination of these. With none, one row has the totals. */
  readonly by?: readonly By[];
  readonly agent?: string;
  readonly sessionId?: string;
  readonly user?: string;
}

export async function usage<By extends Dimension>(db: Database, options: UsageOptions<By>): Promise<UsageRow<By>[]> {
  checkOptions('usage()', options, ['by', 'from', 'to', 'agent', 'sessionId', 'user']);
  const { by = [], agent, sessionId, user } = options;
  if (!isList(by)) throw new RailsError('invalid_argument', "by must be a list, such as ['agent', 'day'].");
  for (const name of by) checkChoice('Each item of by', name ?? null, dimensions);
  for (const [name, value] of Object.entries({ agent, sessionId, user })) checkType(name, value, 'string');
  return sumUsage(db, [...new Set(by)], { ...parsePeriod(options), equal: { agent, session: sessionId, user } });
}
