import { execFile, spawn, type ExecFileOptions, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { stackFailure } from './failure';
import { choosePort } from './ports';
import { identify, waitUntil } from './processes';
import type { ServerName, Stack } from './state';

/** Runs a program to its end. The environment is passed by name because jest gives each test a copy of its own. */
export function run(command: string, args: string[], options: ExecFileOptions): Promise<{ stdout: string }> {
  return promisify(execFile)(command, args, { env: process.env, ...options, encoding: 'utf8' });
}

export interface Launch {
  readonly command: string;
  readonly options: SpawnOptions;
  readonly variables?: NodeJS.ProcessEnv;
  args(port: number): string[] | Promise<string[]>;
  isReady(pid: number, log: () => string): boolean;
  /** Matches the log of a failed start that is worth another try. */
  readonly passing: RegExp;
  readonly remedy: string;
}

const startTimeoutMs = 120_000;
const retryWindowMs = 30_000;

/** Servers outlive the process that starts them, so they get none of its keys or settings. */
export function serverEnvironment(): NodeJS.ProcessEnv {
  const { PATH, HOME, TMPDIR, LD_LIBRARY_PATH } = process.env;
  return { PATH, HOME, TMPDIR, LD_LIBRARY_PATH, LC_ALL: 'C' };
}

async function portFor(stack: Stack, name: ServerName): Promise<number> {
  const previous = stack.servers[name].port;
  const port = await choosePort(previous);
  const users = stack.holders.filter((holder) => holder.servers.includes(name));
  if (previous === undefined || port === previous || users.length === 0) return port;
  throw stackFailure(
    `The local ${name} server stopped, and another program took its port, ${previous}. ` +
      `Free that port, or restart the processes that use the server (${users.map(({ pid }) => pid).join(', ')}).`,
  );
}

/** Starts a server in a session of its own, records it, and resolves when it takes connections. */
export async function launch(stack: Stack, name: ServerName, plan: Launch): Promise<void> {
  const server = stack.servers[name];
  const logPath = join(stack.home, `${name}.log`);
  const log = (): string => readFileSync(logPath, 'utf8');
  if (existsSync(logPath)) renameSync(logPath, join(stack.home, `${name}.previous.log`));

  async function attempt(): Promise<boolean> {
    const port = await portFor(stack, name);
    const args = await plan.args(port);
    const output = openSync(logPath, 'w', 0o600);
    const child = spawn(plan.command, args, {
      ...plan.options,
      env: { ...serverEnvironment(), ...plan.variables },
      detached: true,
      stdio: ['ignore', output, output],
    });
    closeSync(output);
    child.unref();
    const { pid } = child;
    if (pid === undefined) {
      const error: unknown = (await once(child, 'error'))[0];
      throw stackFailure(`Cannot run ${plan.command}: ${String(error)}. ${plan.remedy}`, error);
    }
    // Saved before the wait, so that the server is found even if this process dies now.
    Object.assign(server, { port, process: identify(pid), ready: false });
    stack.save();

    const ended = (): boolean => child.exitCode !== null || child.signalCode !== null;
    const inTime = await waitUntil(() => ended() || plan.isReady(pid, log), startTimeoutMs);
    if (inTime && !ended()) return true;
    if (inTime && plan.passing.test(log())) return false;
    throw failure(inTime ? 'did not start' : 'was not ready after two minutes');
  }

  function failure(what: string): Error {
    const tail = log().trim().split('\n').slice(-8).join('\n');
    return stackFailure(`The local ${name} server ${what}. ${plan.remedy} The end of ${logPath}:\n${tail}`);
  }

  if (!(await waitUntil(attempt, retryWindowMs))) throw failure('did not start');
  server.ready = true;
  stack.save();
}
