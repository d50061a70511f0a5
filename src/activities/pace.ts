import { LRUCache } from 'lru-cache';

const quickMs = 200;
/** How many quick calls it takes to outweigh a slow one. */
const forgiveAfter = 3;

/** With more activities than this in flight, even a quick call may wait long enough to time its workflow task out. */
const crowd = 8;

/** Remembers which models and tools have lately been quick, so that their calls can skip Temporal's queue. */
export class Pace {
  private readonly debts = new LRUCache<string, number>({ max: 10_000 });

  /** The activities that this worker is running. */
  inFlight = 0;

  constructor(readonly enabled: boolean) {}

  get crowded(): boolean {
    return this.inFlight > crowd;
  }

  async time<T>(name: string, work: () => Promise<T>): Promise<T> {
    const began = performance.now();
    try {
      return await work();
    } finally {
      const slow = performance.now() - began >= quickMs;
      this.debts.set(name, slow ? forgiveAfter : Math.max(0, (this.debts.get(name) ?? 0) - 1));
    }
  }

  isQuick(name: string): boolean {
    return this.enabled && !this.crowded && this.debts.get(name) === 0;
  }
}

export function paceName(agent: string, tool?: string): string {
  return `${tool ?? ''} ${agent}`;
}

/** Choosing a flow's next node. No tool can have this name. */
export function edgesPace(agent: string): string {
  return paceName(agent, '->');
}
