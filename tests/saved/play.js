const { setTimeout: sleep } = require('node:timers/promises');
const { chainOf, fillHistory, workflowIdOf } = require('../support/workflow-runs');
const { collect, gate, until } = require('../support/world');
const { hasLocalCall } = require('./coverage');

const scenarioMs = 120_000;
const holds = new Map();

/** Where a scenario's work stays until it is released. */
exports.hold = (name) => (holds.get(name).count++, holds.get(name).wait());

/** The signal that lengthens a history. Its input is not saved. */
exports.padding = 'padding';

/** Starts the only schedule now, and gives its workflow's id, which ends in the time to the second. */
async function fireSchedule(temporal) {
  const { scheduleId } = await until(async () => (await collect(temporal.schedule.list()))[0]);
  const schedule = temporal.schedule.getHandle(scheduleId);
  const runs = async () => (await schedule.describe()).info.recentActions;
  const before = await runs();
  await until(() => before.every(({ takenAt }) => Date.now() > takenAt.getTime() + 1000));
  await schedule.trigger('ALLOW_ALL');
  return (await until(async () => (await runs())[before.length])).action.workflow.workflowId;
}

/** Grows a history past the size at which Temporal suggests continue-as-new, and waits for that. */
async function continueSchedule(temporal, workflowId) {
  const workflow = temporal.workflow.getHandle(workflowId);
  const { runId } = await workflow.describe();
  await until(async () => (await workflow.fetchHistory()).events.some((event) => event.timerFiredEventAttributes));
  for (let sent = 0; sent < 5; sent++) await workflow.signal(exports.padding, ' '.repeat(900_000));
  await until(async () => (await workflow.describe()).runId !== runId);
}

exports.play = async ({ name, id, play }, client, temporal) => {
  const hold = { ...gate(), count: 0 };
  holds.set(name, hold);
  const session = client.session(name, id);
  const controls = {
    client,
    until,
    held: (count = 1) => until(() => hold.count >= count, `${count} held`),
    release: hold.open,
    logged: (type, count = 1) =>
      until(async () => (await collect(session.events({ types: [type] }))).length >= count, type),
    ranLocally: async () => (await chainOf(temporal, await workflowIdOf(temporal, session))).some(hasLocalCall),
    fillHistory: (turnId) => fillHistory(temporal, session, turnId),
    fireSchedule: () => fireSchedule(temporal),
    continueSchedule: (workflowId) => continueSchedule(temporal, workflowId),
  };
  const late = sleep(scenarioMs, 0, { ref: false }).then(() => Promise.reject(new Error('It did not end.')));
  await Promise.race([play(session, controls), late]).catch((cause) => {
    throw new Error(`The scenario "${name}" failed.`, { cause });
  });
};
