const { race } = require('../harness/race');
const { median, number, spread, verdictOf } = require('../harness/report');

const atMost = 1.3;

/** The budget has a cap on the turn, one on the session, and one pool that all sessions share. */
async function onAgainstOff(rig, measure, sessions, steps) {
  const samples = await race(rig, { names: ['ours', 'budgeted'], sessions, steps });
  const [on, off] = [samples.budgeted, samples.ours].map((runs) => runs.map(({ ms }) => ms / (sessions * steps)));
  const ratio = median(on) / median(off);
  const line = {
    measure: `Budget on against budget off: time per step, ${measure}`,
    figures: `on ${spread(on, ' ms')}; off ${spread(off, ' ms')}`,
    ratio: `${number(ratio)} × off`,
    target: `at most ${atMost} × off`,
    verdict: verdictOf(ratio <= atMost),
  };
  return { line, samples };
}

module.exports = {
  about: 'what a budget adds to a step, alone and with many sessions in one pool',
  sizes: { steps: { full: 50, quick: 2 }, sessions: { full: 50, quick: 3 }, stepsEach: { full: 10, quick: 2 } },
  async measure(rig, { steps, sessions, stepsEach }) {
    const alone = await onAgainstOff(rig, `one session of ${steps} steps`, 1, steps);
    const shared = await onAgainstOff(rig, `${sessions} sessions of ${stepsEach} in one pool`, sessions, stepsEach);
    return { lines: [alone.line, shared.line], samples: { alone: alone.samples, shared: shared.samples } };
  },
};
