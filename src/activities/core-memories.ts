import type { Agent } from '../core/agent';
import { describeError } from '../core/errors';
import type { User } from '../core/input';
import { longestMemory, type Memory, type MemoryRecord } from '../core/memory';
import { coreShown, memoryOfAgent } from '../core/memory-tools';
import { show } from '../core/options';
import type { Batch } from '../core/session/batch';
import type { CoreMemory } from '../core/session/memories';
import { StoreDraft } from '../core/store/draft';
import { openMemory } from '../memory/memory';
import type { Log } from '../storage/session-log';
import { isOutage, untilAborted } from './attempts';
import type { Runtime } from './runtime';

const patienceMs = 10_000;

/** The newest that fit, oldest first. A back end that fails costs the turn its memories, and nothing else. */
export async function loadCoreMemories(
  runtime: Runtime,
  log: Log,
  agent: Agent,
  user: User | undefined,
): Promise<CoreMemory[]> {
  const memory = open(runtime, log, agent, user);
  if (!memory) return [];
  try {
    const list = (): Promise<MemoryRecord[]> =>
      untilAborted(AbortSignal.timeout(patienceMs), () => memory.list({ kind: 'core', limit: coreShown }));
    const newest = await untilAborted(runtime.abandoned, list);
    let room = longestMemory;
    return newest
      .filter(({ text }) => (room -= text.length) >= 0)
      .map(({ id, text }) => ({ id, text }))
      .reverse();
  } catch (error) {
    if (isOutage(error) || runtime.abandoned.aborted) throw error;
    runtime.warn(`Agent ${show(agent.name)} goes on without its core memories: ${describeError(error)}`);
    return [];
  }
}

export function recordCoreMemories(batch: Batch, memories: readonly CoreMemory[]): void {
  if (JSON.stringify(memories) !== JSON.stringify(batch.state.memories)) batch.add('memory.loaded', { memories });
}

function open(
  { storage }: Runtime,
  { state, session }: Log,
  { name, options }: Agent,
  user: User | undefined,
): Memory | undefined {
  if (!options.memory) return undefined;
  const { store } = new StoreDraft(state.store, state.stats, {});
  try {
    return memoryOfAgent(name, options.memory, {
      user,
      sessionId: session.id,
      store,
      memory: (scope, given) => openMemory(storage.db, scope, given),
    });
  } catch {
    // The scope has a gap, which the memory tools name if the model calls them.
    return undefined;
  }
}
