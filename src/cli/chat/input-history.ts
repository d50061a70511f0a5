import { appendFileSync, chmodSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { warn } from '../output';

export const historySize = 1000;
const longestKept = 20_000;

const lineOf = (text: string): string => `${JSON.stringify(text)}\n`;

/** What was typed in earlier chats, one JSON string a line. It lies outside the project, and only its owner can read it. */
export class InputHistory {
  /** Oldest first. */
  readonly entries: string[] = [];
  private path?: string;

  constructor() {
    this.attempt(() => {
      const path = join(
        process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'),
        'durable-rails',
        'chat-history',
      );
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      appendFileSync(path, '', { mode: 0o600 });
      chmodSync(path, 0o600);
      const all = readFileSync(path, 'utf8').split('\n').flatMap(parse);
      this.entries.push(...all.slice(-historySize));
      this.path = path;
      if (all.length < 2 * historySize) return;
      writeFileSync(`${path}.${process.pid}`, this.entries.map(lineOf).join(''), { mode: 0o600 });
      renameSync(`${path}.${process.pid}`, path);
    });
  }

  /** As in a shell, a space at the start keeps it out. */
  add(text: string): void {
    const { path } = this;
    if (!path || text.startsWith(' ') || text.length > longestKept || text === this.entries.at(-1)) return;
    this.entries.push(text);
    this.attempt(() => appendFileSync(path, lineOf(text), { mode: 0o600 }));
  }

  private attempt(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.path = undefined;
      warn(`What you type will not be kept for next time: ${(error as Error).message}`);
    }
  }
}

function parse(line: string): string[] {
  try {
    const entry: unknown = JSON.parse(line);
    return typeof entry === 'string' ? [entry] : [];
  } catch {
    return [];
  }
}
