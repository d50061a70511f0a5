import { createHash } from 'node:crypto';
import type { EventData } from '../core/events';
import { checkName } from '../core/limits';
import { checkOptions, checkType } from '../core/options';
import { definitionsUsed, listRuns, type RunRow } from '../storage/runs';
import type { Storage } from '../storage/storage';
import { parsePage, type Page, type PageOptions } from './paging';
import { parsePeriod, type Period } from './period';

type Finished = EventData['turn.finished'];

/** A turn that has started. What it ended with is there once it has ended. */
export interface Run extends Partial<Omit<Finished, 'status'>> {
  readonly sessionId: string;
  readonly turnId: string;
  readonly agent: string;
  readonly status: Finished['status'] | 'running';
  readonly startedAt: string;
  readonly finishedAt?: string;
  readonly model: string;
  /** The hash of the instructions that it started with. */
  readonly prompt: string;
}

export interface RunsOptions extends Period, PageOptions {
  readonly agent?: string;
  readonly sessionId?: string;
  readonly turnId?: string;
}

export interface PromptVersion {
  readonly hash: string;
  readonly instructions: string;
  readonly runs: number;
  readonly firstUsedAt: string;
  readonly lastUsedAt: string;
}

export async function runs(storage: Storage, options: RunsOptions): Promise<Page<Run>> {
  checkOptions('runs()', options, ['agent', 'sessionId', 'turnId', 'from', 'to', 'limit', 'cursor']);
  const { agent, sessionId, turnId } = options;
  for (const [name, value] of Object.entries({ agent, sessionId, turnId })) checkType(name, value, 'string');
  const { limit, cursor } = parsePage('runs()', options, /^\d{1,14}\.\d{1,15}\.\d{1,9}$/);
  const filter = { agent, sessionId, turnId, ...parsePeriod(options), before: cursor?.split('.').map(Number) };
  const rows = await listRuns(storage.db, filter, limit + 1);
  const items = await Promise.all(rows.slice(0, limit).map((row) => runOf(storage, row)));
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return last ? { items, cursor: [last.startedAt.getTime(), last.sid, last.seq].join('.') } : { items };
}

async function runOf(storage: Storage, row: RunRow): Promise<Run> {
  const { name, model, instructions } = await storage.definitions.load(row.definition);
  return {
    sessionId: row.sessionId,
    turnId: row.turnId,
    agent: name,
    status: 'running',
    startedAt: row.startedAt.toISOString(),
    finishedAt: row.finishedAt?.toISOString(),
    model: model.id,
    prompt: promptHash(instructions),
    ...(row.outcome === null ? {} : (JSON.parse(row.outcome) as Finished)),
  };
}

export async function prompts(storage: Storage, agent: string): Promise<PromptVersion[]> {
  checkName("An agent's name", agent);
  const versions = new Map<string, PromptVersion>();
  for (const used of await definitionsUsed(storage.db, agent)) {
    const { instructions } = await storage.definitions.load(used.definition);
    const hash = promptHash(instructions);
    const [first, last] = [used.first.toISOString(), used.last.toISOString()];
    const { runs: earlier = 0, firstUsedAt = first, lastUsedAt = last } = versions.get(hash) ?? {};
    versions.set(hash, {
      hash,
      instructions,
      runs: earlier + used.runs,
      firstUsedAt,
      lastUsedAt: last > lastUsedAt ? last : lastUsedAt,
    });
  }
  return [...versions.values()].reverse();
}

function promptHash(instructions: string): string {
  return createHash('sha256').update(instructions).digest('hex').slice(0, 16);
}
