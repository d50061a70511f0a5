// The program that a guard runs once its process has died. It loads before it waits, in case the package is removed.
import { leave } from './servers';
import type { Servers } from './state';

/** Long enough for a process that is restarted at once to adopt the servers. */
const graceMs = 2_000;

const [home, lease, lastLine] = process.argv.slice(2);

// The lease wrote this line to its guard.
const known = lastLine ? (JSON.parse(lastLine) as Servers) : undefined;

if (home && lease) setTimeout(() => void leave(home, lease, known), graceMs);
