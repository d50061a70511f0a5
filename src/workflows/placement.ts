import {
  ActivityFailure,
  ApplicationFailure,
  proxyActivities,
  proxyLocalActivities,
  TimeoutFailure,
} from '@temporalio/workflow';
import type { Activities } from '../activities';
import { heartbeatTimeoutMs, type Position, type StepInput } from '../core/position';

// The heartbeat finds dead workers, and a call keeps its own deadline, so Temporal's is only a backstop.
export const heartbeating = {
  startToCloseTimeout: '30 days',
  heartbeatTimeout: heartbeatTimeoutMs.close,
  retry: { initialInterval: '100ms', maximumInterval: '2s' },
} as const;

export const loosely = { ...heartbeating, heartbeatTimeout: heartbeatTimeoutMs.loose };

const regular = { close: proxyActivities<Activities>(heartbeating), loose: proxyActivities<Activities>(loosely) };

const local = proxyLocalActivities<Activities>({ startToCloseTimeout: '10m', retry: { maximumAttempts: 1 } });

/** A chain of local activities is one workflow task, whose results must stay small and are lost in a crash. */
const longestChain = { steps: 250, size: 512 * 1024 };

/** Runs a step in the worker's own process when that is safe and worth it, and through Temporal's queue otherwise. */
export class Placement {
  private chain = { steps: 0, size: 0 };

  async run(input: StepInput, quick: boolean, loose = false): Promise<Position | null> {
    if (quick && this.chain.steps < longestChain.steps && this.chain.size < longestChain.size) {
      try {
        const position = await local[input.step.type](input);
        this.chain = { steps: this.chain.steps + 1, size: this.chain.size + JSON.stringify(position).length };
        return position;
      } catch (error) {
        if (!(
          error instanceof ActivityFailure ||
          error instanceof ApplicationFailure ||
          error instanceof TimeoutFailure
        ))
          throw error;
      }
    }
    this.chain = { steps: 0, size: 0 };
    return regular[loose ? 'loose' : 'close'][input.step.type](input);
  }
}
