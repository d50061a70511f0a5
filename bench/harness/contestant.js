const assert = require('node:assert/strict');
const { answer, now, range } = require('../workload');
const { serve } = require('./process');

/**
 * Makes this process a contestant. `open(settings)` gives `{ turn(job), check?(job), close?(), ...more }`, where
 * `turn` resolves to the answer once all of it is durable, and the parent reaches the rest through `ask`.
 */
function contestant(open) {
  let self;
  serve({
    open: async (settings) => void (self = await open(settings)),
    async run({ jobs, atOnce = jobs.length }) {
      const waiting = jobs.toReversed();
      const cpu = process.cpuUsage();
      const began = now();
      await Promise.all(
        range(atOnce).map(async () => {
          while (waiting.length > 0) assert.equal(await self.turn(waiting.pop()), answer);
        }),
      );
      const ms = now() - began;
      const { user, system } = process.cpuUsage(cpu);
      for (const job of jobs) await self.check?.(job);
      return { began, ms, cpuMs: (user + system) / 1000 };
    },
    memory() {
      globalThis.gc();
      const { heapUsed, rss } = process.memoryUsage();
      return { heapUsed, rss, peakRss: process.resourceUsage().maxRSS * 1024 };
    },
    ask: ([method, input]) => self[method](input),
    close: () => self?.close?.(),
  });
}

module.exports = { contestant };
