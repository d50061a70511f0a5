import { RailsError } from '../core/errors';
import { toJson } from '../core/json';
import { checkName, limits } from '../core/limits';
import { checkOptions, show } from '../core/options';
import { graphOf } from '../core/session/flows';
import { findByRef } from '../storage/read-events';
import { onRepeat } from '../storage/repeats';
import { current } from './driver';
import type { Handle } from './handle';

export async function emit(
  handle: Handle,
  name: string,
  payload: unknown,
  options: { readonly id?: string },
): Promise<void> {
  checkName("An event's name", name);
  checkOptions('emit()', options, ['id']);
  if (options.id !== undefined) checkName("An event's id", options.id);
  const data = { name, payload: payload === undefined ? undefined : toJson(payload, 'payload'), id: options.id };
  await handle.backend.inOrder(handle.id, async () => {
    const { driver } = await current(handle, 'flow', 'emit()');
    const log = await handle.logForWrite();
    // The index that refuses an id a second time covers only the events that a fork wrote itself.
    const inheritable = data.id !== undefined && log.session.inherited.length > 0 ? data.id : undefined;
    if (
      inheritable !== undefined &&
      (await findByRef(handle.backend.storage.db, log.session, 'event.emitted', inheritable))
    )
      return;
    await handle
      .submit(log, (batch) => {
        const known = graphOf(handle.agentName, driver, batch.state).nodes.flatMap((node) =>
          node.type === 'wait' ? node.events : [],
        );
        if (!known.includes(name))
          throw new RailsError(
            'invalid_argument',
            `No node waits for the event ${show(name)}. The events are: ${[...new Set(known)].join(', ') || 'none'}.`,
          );
        if (batch.state.flows.kept.length >= limits.keptEvents)
          throw new RailsError(
            'limit_exceeded',
            `This session already keeps ${limits.keptEvents} events that no node has taken.`,
          );
        batch.add('event.emitted', data, 'client');
      })
      .catch(onRepeat('log_refs'));
  });
}
