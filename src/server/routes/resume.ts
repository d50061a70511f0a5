import { z } from 'zod';
import { RailsError, type Session, type StreamEvent } from '../../index';
import type { Call } from '../route';
import { count } from '../schemas/requests';
import type { Frame } from '../stream';
import { infoOf } from './sessions';

export const resumable = {
  query: z.strictObject({ after: count(0).optional().describe('Start after this seq') }),
  headers: z.object({ 'last-event-id': count(0).optional().describe('Takes the place of `after`') }),
  replies: { 200: 'stream' },
} as const;

type Resuming = Call<string, z.output<typeof resumable.query>, z.output<typeof resumable.headers>>;

/** A place past the end of the log is refused, since the events up to it would be skipped without a word. */
export async function resumePoint(session: Session, { query, headers }: Resuming): Promise<number> {
  const after = headers['last-event-id'] ?? query.after ?? 0;
  const { seq } = await infoOf(session);
  if (after <= seq) return after;
  throw new RailsError(
    'invalid_argument',
    `There is no event ${after}: the log ends at ${seq}. Give the last id seen.`,
  );
}

/** These streams can be resumed, so ending one whose credential has lapsed loses nothing. */
export async function* framesOf({ c }: Resuming, events: AsyncIterable<StreamEvent>): AsyncGenerator<Frame> {
  for await (const event of events) {
    await c.var.confirmCaller();
    yield { id: 'seq' in event ? event.seq : undefined, data: event };
  }
}
