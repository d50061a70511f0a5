import type { Message, Role } from '../core/messages';
import { checkChoice, checkOptions } from '../core/options';
import { messageEventTypes, messageOf } from '../core/session/transcript';
import { eventsAtOnce, readEvents } from '../storage/read-events';
import type { Handle } from './handle';
import { pageOf, parsePage, type Page, type PageOptions } from './paging';
import type { Point } from './points';

export interface TranscriptOptions extends PageOptions {
  readonly at?: Point;
  readonly role?: Role;
}

export type LoggedMessage = Message & { readonly seq: number };

export async function transcriptPage(handle: Handle, options: TranscriptOptions): Promise<Page<LoggedMessage>> {
  checkOptions('transcript()', options, ['at', 'role', 'limit', 'cursor']);
  checkChoice('role', options.role, ['system', 'user', 'assistant', 'tool']);
  const { limit, cursor = 0 } = parsePage('transcript()', options);
  const { head, state } = await handle.state(options.at);

  async function* messages(): AsyncGenerator<LoggedMessage> {
    if (!head) return;
    const filter = { types: messageEventTypes, frugal: true, pageSize: Math.min(eventsAtOnce, limit + 16) };
    for (const { after, through = state.seq } of state.transcript.ranges) {
      const range = { after: Math.max(after, Number(cursor)), through };
      for await (const { event } of readEvents(handle.backend.storage.db, head, { ...filter, ...range })) {
        const message = messageOf(event);
        if (message.role === (options.role ?? message.role)) yield { ...message, seq: event.seq };
      }
    }
  }
  return pageOf(messages(), limit, ({ seq }) => seq);
}
