import { parseDuration, type Duration } from './duration';
import { RailsError } from './errors';
import { isRecord } from './json';
import { checkOptions } from './options';

export const memoryKinds = ['core', 'episodic', 'semantic', 'procedural'] as const;

export type MemoryKind = (typeof memoryKinds)[number];

/** In characters. */
export const longestMemory = 20_000;

export interface MemoryRecord {
  readonly id: string;
  readonly text: string;
  readonly kind: MemoryKind;
  /** From 0 to 1. */
  readonly importance: number;
  /** Its strength halves in this time. Null never fades. */
  readonly halfLifeMs: number | null;
  readonly createdAt: string;
}

export interface RecalledMemory extends MemoryRecord {
  /** Higher is better. Scores compare only within one result. */
  readonly score: number;
}

export interface MemoryFilter {
  readonly kind?: MemoryKind;
  /** Default 10. */
  readonly limit?: number;
}

/** Where memories are kept. It gets checked input, and must never answer for one scope from another. */
export interface MemoryBackend {
  /** Must do nothing for an id that it has seen before, even if that memory has since been forgotten. */
  remember(scope: string, memory: MemoryRecord): Promise<void>;
  recall(scope: string, query: string, filter: MemoryFilter & { readonly limit: number }): Promise<RecalledMemory[]>;
  /** Newest first. */
  list(scope: string, filter: MemoryFilter & { readonly limit: number }): Promise<MemoryRecord[]>;
  forget(scope: string, id: string): Promise<boolean>;
  /** Forgets what fades and is weaker than `below`, and gives how many that was. */
  prune(scope: string, below: number): Promise<number>;
  clear(scope: string): Promise<number>;
}

export interface MemoryOptions {
  /** For the memories that are written from now on. `Infinity` never fades. */
  readonly halfLife?: Readonly<Partial<Record<MemoryKind, Duration>>>;
  /** Default: the engine's Postgres. */
  readonly backend?: MemoryBackend;
}

export interface RememberOptions {
  /** Default `'semantic'`. */
  readonly kind?: MemoryKind;
  /** From 0 to 1. Default 0.5. */
  readonly importance?: number;
  /** Of all the writes with one key, in any scope, only the first lands. */
  readonly idempotencyKey?: string;
}

/** The memories of one scope. */
export interface Memory {
  remember(text: string, options?: RememberOptions): Promise<{ id: string }>;
  /** Best first, by relevance, importance and age. */
  recall(query: string, filter?: MemoryFilter): Promise<RecalledMemory[]>;
  /** Newest first. */
  list(filter?: MemoryFilter): Promise<MemoryRecord[]>;
  /** False if this scope has no such memory. */
  forget(id: string): Promise<boolean>;
  /** Forgets what has faded below a strength, by default 0.05, and gives how many that was. */
  prune(options?: { readonly below?: number }): Promise<number>;
  clear(): Promise<number>;
}

const defaultHalfLives = { core: Infinity, episodic: '30d', semantic: '180d', procedural: '365d' };
const backendMethods = ['remember', 'recall', 'list', 'forget', 'prune', 'clear'] as const;

export function checkMemoryOptions(what: string, options: MemoryOptions): void {
  checkOptions(what, options, ['halfLife', 'backend']);
  const { halfLife = {}, backend } = options;
  checkOptions(`${what}: halfLife`, halfLife, memoryKinds);
  for (const kind of memoryKinds) halfLifeOf(kind, options);
  if (
    backend !== undefined &&
    !(isRecord(backend) && backendMethods.every((name) => typeof backend[name] === 'function'))
  )
    throw new RailsError('invalid_argument', `${what}: a backend needs the methods ${backendMethods.join(', ')}.`);
}

export function halfLifeOf(kind: MemoryKind, { halfLife }: MemoryOptions): number | null {
  const given = halfLife?.[kind] ?? defaultHalfLives[kind];
  const ms = given === Infinity ? null : parseDuration(given, `halfLife.${kind}`);
  if (ms === 0) throw new RailsError('invalid_argument', `halfLife.${kind} must be above 0.`);
  return ms;
}
