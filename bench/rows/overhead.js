const { race } = require('../harness/race');
const { comparison } = require('../harness/report');

const delayMs = 300;

module.exports = {
  about: `what a step takes beyond the ${delayMs} ms of its model`,
  sizes: { steps: { full: 20, quick: 2 } },
  async measure(rig, { steps }) {
    const samples = await race(rig, { names: ['ours', 'temporal', 'dbos', 'langgraph', 'bare'], steps, delayMs });
    const line = comparison({
      measure: `Overhead per step with a ${delayMs} ms model, ${steps} steps`,
      samples,
      figure: ({ ms, modelMs }) => (ms - modelMs) / steps,
      unit: ' ms',
      targets: [{ peer: 'temporal', atMost: 0.8 }],
    });
    return { lines: [line], samples };
  },
};
