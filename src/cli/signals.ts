import { constants } from 'node:os';

/** npm passes on the Ctrl+C that the terminal has sent us too, so one press can arrive twice. */
const echoMs = 50;

export const signalExitCode = (name: NodeJS.Signals): number => 128 + constants.signals[name];

/** Aborts at the first SIGINT or SIGTERM, after telling `onFirst`. A second one ends the process at once. */
export function interruption(onFirst?: (name: NodeJS.Signals) => void): AbortSignal {
  const controller = new AbortController();
  let firstAt = Infinity;
  function handle(name: NodeJS.Signals): void {
    if (performance.now() - firstAt > echoMs) process.exit(signalExitCode(name));
    if (controller.signal.aborted) return;
    firstAt = performance.now();
    onFirst?.(name);
    controller.abort();
  }
  process.on('SIGINT', handle).on('SIGTERM', handle);
  return controller.signal;
}
