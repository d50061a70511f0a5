import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { getDefaultEnvironment } from '@modelcontextprotocol/sdk/client/stdio.js';
import { deserializeMessage, serializeMessage } from '@modelcontextprotocol/sdk/shared/stdio.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import type { JSONRPCMessage } from '@modelcontextprotocol/sdk/types.js';
import { limits } from '../core/limits';
import type { StdioServer } from '../core/mcp';
import { show } from '../core/options';
import { McpFault, type Channel } from './channel';

/** How long a server has to heed the end of its input, and then each signal. */
const patienceMs = 1000;
const printedKept = 8000;
const hasGroups = process.platform !== 'win32';

const running = new Set<StdioChannel>();
const killAll = (): void => running.forEach((channel) => channel.signal('SIGKILL'));

/**
 * A server as a child process. The SDK's own transport signals only that child, which leaves the real server behind
 * when the command is a launcher such as npx, and it cannot tell a write that failed from one that was read.
 */
export class StdioChannel implements Channel, Transport {
  readonly transport = this;
  ending?: string;
  printed = '';
  onclose?: () => void;
  onmessage?: (message: JSONRPCMessage) => void;

  private child?: ChildProcessWithoutNullStreams;
  private gone: Promise<unknown> = Promise.resolve();
  private unfinishedLine = '';

  constructor(private readonly server: StdioServer) {}

  start(): Promise<void> {
    const { command, args = [], cwd } = this.server;
    const env = { ...getDefaultEnvironment(), ...this.server.env };
    const child = (this.child = spawn(command, args, { cwd, env, detached: hasGroups, windowsHide: true }));
    this.gone = new Promise((resolve) => child.once('close', resolve)).then(() => this.onclose?.());
    return new Promise((resolve, reject) => {
      child.once('spawn', () => resolve(this.watch(child)));
      child.on('error', ({ code }: NodeJS.ErrnoException) => {
        this.ending ??= `${show(command)} could not be run (${code})`;
        reject(new McpFault('final', this.ending));
      });
    });
  }

  send(message: JSONRPCMessage): Promise<void> {
    return new Promise((resolve, reject) => {
      const unsent = (): void => reject(new McpFault('unsent', this.ending ?? 'it no longer reads its input'));
      if (!this.child || this.ending) return unsent();
      this.child.stdin.write(serializeMessage(message), (error) => (error ? unsent() : resolve()));
    });
  }

  faultOf(error: unknown): McpFault | undefined {
    return error instanceof McpFault ? error : undefined;
  }

  async close(): Promise<void> {
    const goneInTime = (): Promise<boolean> =>
      Promise.race([this.gone.then(() => true), sleep(patienceMs, false, { ref: false })]);
    this.child?.stdin?.end();
    for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
      if (await goneInTime()) return;
      this.signal(signal);
    }
    await goneInTime();
  }

  end(): Promise<void> {
    return this.close();
  }

  /** Signals the server's whole group, but never once its pid is free for another process. */
  signal(signal: NodeJS.Signals): void {
    const pid = this.child?.pid;
    try {
      if (pid !== undefined && running.has(this)) process.kill(hasGroups ? -pid : pid, signal);
    } catch {
      // The group is empty.
    }
  }

  private watch(child: ChildProcessWithoutNullStreams): void {
    if (running.size === 0) process.on('exit', killAll);
    running.add(this);
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.on('error', () => undefined);
    child.stdout.setEncoding('utf8').on('data', (text: string) => this.read(text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => this.note(text));
    child.once('exit', (status, signal) => {
      this.ending ??= signal ? `it was ended by ${signal}` : `it exited with status ${status}`;
      this.signal('SIGKILL');
      running.delete(this);
      if (running.size === 0) process.off('exit', killAll);
      // A process that left the group may hold these open for ever.
      setTimeout(() => [child.stdout, child.stderr].forEach((stream) => stream.destroy()), patienceMs).unref();
    });
  }

  private read(text: string): void {
    const lines = text.split('\n');
    lines[0] = this.unfinishedLine + lines[0];
    this.unfinishedLine = lines.pop() ?? '';
    for (const line of lines) {
      try {
        this.onmessage?.(deserializeMessage(line));
      } catch {
        this.note(`${line}\n`);
      }
    }
    if (this.unfinishedLine.length <= limits.message) return;
    this.unfinishedLine = '';
    this.ending ??= `it sent a message of more than ${limits.message.toLocaleString('en-US')} characters`;
    this.signal('SIGKILL');
  }

  private note(text: string): void {
    this.printed = (this.printed + text).slice(-printedKept);
  }
}
