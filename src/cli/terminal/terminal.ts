import { writeSync } from 'node:fs';
import { emitKeypressEvents, type Key } from 'node:readline';
import { signalExitCode } from '../signals';

export interface TerminalUse {
  /** Sequences that switch on what the view needs, and off again. */
  readonly enter: string;
  readonly leave: string;
  key(key: Key): void;
  /** Called once the terminal has changed its size. */
  redraw(): void;
  /** Runs `stop`, which returns when the shell gives the terminal back. */
  suspend(stop: () => void): void;
}

/** Whether a person is at a terminal that can be drawn on. */
export function isInteractive(): boolean {
  return [process.stdin, process.stdout, process.stderr].every(({ isTTY }) => isTTY) && process.env.TERM !== 'dumb';
}

/** A terminal that does not know its size says 0. */
export const screenSize = (): { width: number; height: number } => ({
  width: process.stdout.columns || 80,
  height: process.stdout.rows || 24,
});

/** Reads single keys until the returned function is called. However the process ends, the terminal is put back. */
export function takeTerminal(use: TerminalUse): () => void {
  const { stdin, stdout } = process;
  function switchTo(taken: boolean): void {
    try {
      stdin.setRawMode(taken);
      writeSync(stdout.fd, taken ? use.enter : use.leave);
    } catch {
      // The terminal is gone.
    }
  }
  function stop(): void {
    switchTo(false);
    // The whole job, as the terminal would: the shell may be waiting for npx.
    process.kill(0, 'SIGTSTP');
    switchTo(true);
  }
  const onKey = (_: unknown, key: Key): void =>
    key.ctrl && key.name === 'z' && process.platform !== 'win32' ? use.suspend(stop) : use.key(key);
  const onResize = (): void => use.redraw();
  const onFatal = (name: NodeJS.Signals): void => process.exit(signalExitCode(name));
  function release(): void {
    stdin.off('keypress', onKey).pause();
    stdout.off('resize', onResize);
    process.off('exit', release).off('SIGHUP', onFatal).off('SIGQUIT', onFatal);
    switchTo(false);
  }
  emitKeypressEvents(stdin);
  switchTo(true);
  stdin.on('keypress', onKey).resume();
  stdout.on('resize', onResize);
  process.on('exit', release).on('SIGHUP', onFatal).on('SIGQUIT', onFatal);
  return release;
}

/** Calls `draw` soon after it is asked for, and less often when drawing is slow, so that keys are still read. */
export function throttled(draw: () => void): () => void {
  let waiting = false;
  let notBefore = 0;
  function run(): void {
    const began = performance.now();
    waiting = false;
    draw();
    notBefore = performance.now() + Math.max(16, 3 * (performance.now() - began));
  }
  return () => {
    if (!waiting) setTimeout(run, Math.max(0, notBefore - performance.now()));
    waiting = true;
  };
}
