// The program that a guard runs once its process has died.
import { leave } from './servers';
import type { Servers } from './state';

const [home, lease, known] = process.argv.slice(2);

// `known` is the last line that the lease wrote to its guard.
if (home && lease) void leave(home, lease, known ? (JSON.parse(known) as Servers) : undefined);
