import { marked } from '../guardrails/injection';
import type { MemoryRecord } from '../memory';
import type { Evolvers } from './state';

export type CoreMemory = Pick<MemoryRecord, 'id' | 'text'>;

export interface MemoryEvents {
  /** The core memories that are in the system prompt from here on. Logged only when they differ from the last. */
  'memory.loaded': { readonly memories: readonly CoreMemory[] };
}

export const memoryEvolvers: Evolvers<keyof MemoryEvents> = {
  'memory.loaded': (_, { data }) => ({ memories: data.memories }),
};

/** A model wrote them, perhaps from what a tool gave it, so each is quoted on one line. */
export function withMemories(instructions: string, memories: readonly CoreMemory[], mark: boolean): string {
  if (memories.length === 0) return instructions;
  const lines = memories.map((memory) => JSON.stringify(memory)).join('\n');
  return `${instructions}\n\nYour core memories when this turn began:\n${mark ? marked(lines) : lines}`;
}
