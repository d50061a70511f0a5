import { once } from 'node:events';
import { createInterface, type Interface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { endLine, lineEnded, writePlainText } from './output';

/** Long enough for the lines that were typed ahead to arrive. */
const typeAheadMs = 100;

export type Asker = Pick<Questions, 'possible' | 'ask'>;

/** Asks the person at the terminal. A line typed before a question was shown is never taken as its answer. */
export class Questions {
  private lines?: Interface;
  private readonly ended = new AbortController();

  get possible(): boolean {
    const { stdin, stderr } = process;
    return stdin.isTTY && stderr.isTTY && !stdin.readableEnded && !this.ended.signal.aborted;
  }

  /** Undefined if the input ends or `signal` aborts first. */
  async ask(question: string, signal: AbortSignal): Promise<string | undefined> {
    if (!this.lines) {
      this.lines = createInterface({ input: process.stdin, terminal: false }).on('close', () => this.ended.abort());
      await sleep(typeAheadMs);
    }
    writePlainText(process.stderr, question);
    try {
      const [line] = (await once(this.lines, 'line', { signal: AbortSignal.any([signal, this.ended.signal]) })) as [
        string,
      ];
      lineEnded();
      return line.trim();
    } catch {
      return void endLine();
    }
  }

  close(): void {
    this.lines?.close();
  }
}
