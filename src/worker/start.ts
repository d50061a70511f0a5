import { connectionOptionNames, settingsOf, type ConnectionOptions } from '../client/settings';
import { isAgent, listOf, type Agent } from '../core/agent';
import { RailsError } from '../core/errors';
import { checkChoice, checkCount, checkOptions, checkType } from '../core/options';
import { withRelatives } from '../core/sub-agents';
import type { GivenServices } from '../core/tool';
import type { Engine } from './engine';

export interface StartOptions extends ConnectionOptions {
  readonly agents: readonly Agent[];
  /** Handed to every tool. */
  readonly services?: GivenServices;
  /** The most model and tool calls that this worker runs at a time. Default 256. */
  readonly concurrency?: number;
  /** By default, steps that need no decision skip Temporal's queue. `'regular'` gives each an activity of its own. */
  readonly placement?: 'auto' | 'regular';
}

/** Starts a worker for `agents`, which also resumes their unfinished turns, and gives a client. */
export async function start(options: StartOptions): Promise<Engine> {
  checkOptions('start()', options, ['agents', 'services', 'concurrency', 'placement', ...connectionOptionNames]);
  const { services = {}, concurrency = 256, placement = 'auto' } = options;
  const agents = withRelatives(listOf('start(): agents', options.agents, 'made by agent()', isAgent));
  if (agents.size === 0)
    throw new RailsError('invalid_argument', 'start() needs at least one agent. For a client alone, use connect().');
  checkType('services', services, 'object');
  checkCount('concurrency', concurrency, 1);
  checkChoice('placement', placement, ['auto', 'regular']);
  const settings = settingsOf(options);
  const { Engine } = await import('./engine.js');
  return Engine.start(settings, { agents, services, concurrency, placement });
}
