import { createHash, randomUUID } from 'node:crypto';
import { RailsError } from '../core/errors';
import { checkName, checkSize } from '../core/limits';
import {
  checkMemoryOptions,
  halfLifeOf,
  longestMemory,
  memoryKinds,
  type Memory,
  type MemoryFilter,
  type MemoryOptions,
} from '../core/memory';
import { checkChoice, checkCount, checkOptions, checkText, show } from '../core/options';
import type { Database } from '../storage/database';
import { postgresMemory } from './postgres';

export function openMemory(db: Database, scope: string, options: MemoryOptions = {}): Memory {
  checkName('A memory scope', scope);
  checkText('A memory scope', scope);
  checkMemoryOptions('memory()', options);
  const backend = options.backend ?? postgresMemory(db);
  return {
    async remember(text, given = {}) {
      checkText('A memory', text);
      checkSize('A memory', text.length, longestMemory);
      checkOptions('remember()', given, ['kind', 'importance', 'idempotencyKey']);
      const { kind = 'semantic', importance = 0.5, idempotencyKey = randomUUID() } = given;
      checkChoice('kind', kind, memoryKinds);
      checkFraction('importance', importance);
      checkText('idempotencyKey', idempotencyKey);
      const id = createHash('sha256')
        .update(JSON.stringify([scope, idempotencyKey]))
        .digest('hex')
        .slice(0, 24);
      const halfLifeMs = halfLifeOf(kind, options);
      await backend.remember(scope, { id, text, kind, importance, halfLifeMs, createdAt: new Date().toISOString() });
      return { id };
    },
    async recall(query, filter = {}) {
      checkText('A query', query, { blank: true });
      return backend.recall(scope, query, parseFilter('recall()', filter));
    },
    list: async (filter = {}) => backend.list(scope, parseFilter('list()', filter)),
    async forget(id) {
      checkName("A memory's id", id);
      return backend.forget(scope, id);
    },
    async prune(given = {}) {
      checkOptions('prune()', given, ['below']);
      const { below = 0.05 } = given;
      checkFraction('below', below);
      return backend.prune(scope, below);
    },
    clear: () => backend.clear(scope),
  };
}

function parseFilter(what: string, filter: MemoryFilter): MemoryFilter & { limit: number } {
  checkOptions(what, filter, ['kind', 'limit']);
  const { kind, limit = 10 } = filter;
  checkChoice('kind', kind, memoryKinds);
  checkCount('limit', limit, 1);
  return { kind, limit };
}

function checkFraction(what: string, value: unknown): void {
  if (typeof value === 'number' && value >= 0 && value <= 1) return;
  throw new RailsError('invalid_argument', `${what} must be a number from 0 to 1, not ${show(value)}.`);
}
