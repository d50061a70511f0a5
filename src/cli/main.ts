#!/usr/bin/env node
import { exit, exitCodes, reportError } from './exit';
import { createProgram } from './program';

// A reader that has seen enough, such as `head`, is no failure. Without progress, the work can still go on.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? exitCodes.done : reportError(error)),
);
process.stderr.on('error', () => undefined);
process.on('uncaughtException', (error) => void exit(reportError(error)));

// The exit is explicit, since a loaded file may have left a timer or a socket open.
void createProgram()
  .parseAsync()
  .then(() => Number(process.exitCode ?? exitCodes.done), reportError)
  .then(exit);
