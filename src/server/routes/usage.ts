import { z } from 'zod';
import { RailsError, type UsageDimension, type UsageRow } from '../../index';
import { route } from '../route';
import { page, usageRow } from '../schemas/replies';
import { list, name, paging } from '../schemas/requests';

const time = z.string().optional().describe('ISO 8601');

/** A cursor names the last row, so rows that appear between two pages repeat none and hide none. */
function cursorOf(row: UsageRow, by: readonly UsageDimension[]): string {
  return Buffer.from(JSON.stringify(Object.fromEntries(by.map((each) => [each, row[each]])))).toString('base64url');
}

function rowOf(cursor: string): Record<string, string | null> {
  try {
    return z.record(z.string(), z.string().nullable()).parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw new RailsError('invalid_argument', 'That is not a cursor that this route gave.');
  }
}

export const usageRoute = route(
  {
    id: 'getUsage',
    method: 'get',
    path: '/v1/usage',
    summary: "Tokens and cost: everyone's for an admin, and otherwise the caller's own",
    query: z.strictObject({
      by: list.optional().describe('Any of agent, model, session, turn, user, hour, day, week and month, with commas'),
      from: time,
      to: time,
      agent: name.optional(),
      sessionId: name.optional(),
      ...paging,
    }),
    replies: { 200: page(usageRow) },
  },
  async ({ access, query: { by: names = [], limit, cursor, ...filter } }) => {
    // The client refuses any other name, and a row that lacks one of them.
    const by = names as UsageDimension[];
    const rows = await access.usage({
      ...filter,
      by,
      after: cursor === undefined ? undefined : (rowOf(cursor) as Record<UsageDimension, string | null>),
      limit: limit + 1,
    });
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    return { items: rows.slice(0, limit), cursor: last && cursorOf(last, by) };
  },
);
