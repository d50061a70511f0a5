const { setTimeout: sleep } = require('node:timers/promises');

/** Runs `work`, and calls `probe` every `everyMs` until it has ended. */
async function whileSampling(probe, everyMs, work) {
  let ended = false;
  const samples = [];
  async function keepSampling() {
    for (; !ended; await sleep(everyMs)) samples.push(await probe());
  }
  const [result] = await Promise.all([work().finally(() => (ended = true)), keepSampling()]);
  return { result, samples };
}

module.exports = { whileSampling };
