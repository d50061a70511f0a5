import { RailsError } from './errors';

const MiB = 1024 * 1024;

/** Sizes are in UTF-16 code units, which is what `String.length` counts. */
export const limits = {
  message: 32 * MiB,
  value: 16 * MiB,
  depth: 100,
  name: 512,
  /** All the events of one commit, as JSON. */
  commit: 128 * MiB,
  /** How much of one tool result a model is shown. The log keeps it whole. */
  resultExcerpt: 100_000,
  /** How often a call may be cut short by a crash before it is given up. */
  interruptions: 5,
  outputRepairs: 2,
  /** The earlier messages that one send may bring. */
  history: 10_000,
  /** In one message. This and the next three are what the large providers take. Some others take less. */
  attachments: 100,
  /** As base64. */
  image: 5 * MiB,
  /** In pixels. */
  imageSide: 8000,
  /** A PDF, as base64. */
  document: 20 * MiB,
  openTasks: 1000,
  /** Unfinished sub-agents of one session, and how deep they may nest. */
  children: 1000,
  agentDepth: 8,
  /** Events emitted to a flow that no node has taken yet. */
  keptEvents: 1000,
} as const;

/** Any string is a valid key or id, up to the length limit. */
export function checkName(what: string, name: unknown): asserts name is string {
  if (typeof name !== 'string') {
    throw new RailsError('invalid_argument', `${what} must be a string, not ${name === null ? 'null' : typeof name}.`);
  }
  checkSize(what, name.length, limits.name);
}

export function checkSize(what: string, size: number, limit: number): void {
  if (size <= limit) return;
  const [has, allowed] = [size, limit].map((count) => count.toLocaleString('en-US'));
  throw new RailsError(
    'limit_exceeded',
    `${what} has ${has} characters; the limit is ${allowed}. Shorten or split it.`,
  );
}
