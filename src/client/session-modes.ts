import { changeMode } from '../core/session/modes';
import type { Handle } from './handle';

/** Enters a mode, or with none, leaves the last. It takes its place among this client's sends. */
export function setMode(handle: Handle, name: string | undefined): Promise<void> {
  return handle.backend.inOrder(handle.id, async () => {
    const log = await handle.logForWrite();
    const agent = await handle.definition(log.state);
    await log.commit((batch) => changeMode(batch, agent, name, 'client'));
  });
}
