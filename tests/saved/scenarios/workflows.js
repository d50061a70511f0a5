const { always, increment, rule, scripted } = require('durable-rails');

/** A rule that fires ends a burst, so each step goes through the workflow. */
const everyStep = rule({ name: 'every-step', when: always(), do: increment('steps') });

exports.local = ({ calls, tools }) => ({
  agent: {
    model: scripted(({ step }) => (step % 4 < 3 ? calls('count') : 'Done.')),
    tools,
    rules: [everyStep],
  },
  // A step runs locally only once it has been seen to be quick.
  play: (session, { until, ranLocally }) => until(async () => (await session.ask('Go'), ranLocally())),
});

exports.regular = ({ calls }) => ({
  placement: 'regular',
  replies: [calls('count'), calls('count', 'count')],
  agent: { rules: [everyStep] },
});

exports.continued = ({ calls }) => ({
  replies: [calls('wait'), calls('count')],
  async play(session, { held, release, fillHistory }) {
    const turn = await session.send('Go');
    await held();
    await fillHistory(turn.id);
    release();
    await turn.result();
  },
});

exports.scheduled = ({ calls }) => ({
  replies: [calls('wait')],
  async play(session, { client, held, release, logged, fireSchedule, continueSchedule }) {
    const leapDays = { id: 'leap-days', cron: '0 0 29 2 *', timeZone: 'Europe/Oslo', overlap: 'queue' };
    await client.schedules.create({ ...leapDays, agent: 'scheduled', session: session.id, input: 'Report' });
    await fireSchedule();
    await held();
    // This run waits for the first.
    await continueSchedule(await fireSchedule());
    release();
    await logged('turn.finished', 2);
  },
});
