const contestants = require('../contestants');
const { race } = require('../harness/race');
const { comparison, count } = require('../harness/report');

module.exports = {
  about: 'time per step with an instant model, and the Postgres bytes of the same runs',
  sizes: { steps: { full: 500, quick: 5 } },
  async measure(rig, { steps }) {
    const slow = ['langgraph-delta', 'temporal', 'langgraph'];
    const samples = await race(rig, { names: ['ours', 'dbos', 'bare', ...slow], slow, steps });
    const time = comparison({
      measure: `Time per step, ${count(steps)} steps, instant model`,
      samples,
      figure: ({ ms }) => ms / steps,
      unit: ' ms',
      targets: [
        { peer: 'dbos', atMost: 1 },
        { peer: 'langgraph', atMost: 0.25 },
      ],
    });
    const bytes = comparison({
      measure: `Postgres bytes at ${count(steps)} steps, indexes included`,
      samples: Object.fromEntries(Object.entries(samples).filter(([name]) => contestants[name].postgres)),
      figure: ({ bytes }) => bytes / 1e6,
      unit: ' MB',
      targets: [{ peer: 'dbos', atMost: 2 }],
    });
    return { lines: [time, bytes], samples };
  },
};
