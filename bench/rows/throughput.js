const { race } = require('../harness/race');
const { comparison } = require('../harness/report');

module.exports = {
  about: 'steps a second over many short sessions at once',
  sizes: { sessions: { full: 50, quick: 3 }, steps: { full: 10, quick: 2 } },
  async measure(rig, { sessions, steps }) {
    const samples = await race(rig, { names: ['ours', 'dbos', 'langgraph', 'temporal', 'bare'], sessions, steps });
    const line = comparison({
      measure: `Steps a second, ${sessions} concurrent sessions of ${steps} steps`,
      samples,
      figure: ({ ms }) => (sessions * steps * 1000) / ms,
      unit: '',
      targets: [
        { peer: 'langgraph', atLeast: 1.2 },
        { peer: 'dbos', atLeast: 1 },
      ],
    });
    return { lines: [line], samples };
  },
};
