// What the worker and client programs have in common.
const { subscribe } = require('node:diagnostics_channel');
const { setTimeout: sleep } = require('node:timers/promises');

process.on('disconnect', () => process.exit(1));

exports.settings = JSON.parse(process.argv[2]);
exports.connection = { ...exports.settings.connection, onWarning: () => undefined };
exports.die = () => process.kill(process.pid, 'SIGKILL');

/** Dies as soon as Postgres has accepted an event of this type, before anyone else hears of it. */
exports.dieAfter = (type) =>
  subscribe('durable-rails:commit', ({ events }) => events.some((event) => event.type === type) && exports.die());

/** Tries again while a server is away, as the errors advise. Any other error is a finding. */
exports.patiently = async (work) => {
  for (;;) {
    try {
      return await work();
    } catch (error) {
      if (!['database_unreachable', 'temporal_unreachable'].includes(error.code)) throw error;
      await sleep(100);
    }
  }
};
