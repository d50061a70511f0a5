// The program of a worker process. worker-process.ts describes the plan that it is given.
const { subscribe } = require('node:diagnostics_channel');
const { appendFileSync } = require('node:fs');
const { Context } = require('@temporalio/activity');
const { start } = require('durable-rails');

const { program, settings, journal, options, die } = JSON.parse(process.argv[2]);
let matches = 0;

// Only calls timed as quick run locally, and on a busy machine none is. A slow stopwatch makes them so.
if (die?.local) {
  const now = performance.now.bind(performance);
  performance.now = () => now() / 100;
}

function note(point, details) {
  const { isLocal: local } = Context.current().info;
  const fatal = die?.at === point && (die.local ?? local) === local && ++matches > (die.skip ?? 0);
  appendFileSync(journal, `${JSON.stringify({ ...details, point, local, fatal })}\n`);
  if (fatal) process.kill(process.pid, 'SIGKILL');
}

// Subscribers run as soon as Postgres has answered, before Temporal hears of the step.
subscribe('durable-rails:commit', ({ events }) => events.forEach(({ type, seq }) => note(type, { seq })));
process.on('disconnect', () => process.exit(1));
start({ agents: [require(program)(settings, note)].flat(), ...options }).then(() => process.send('ready'));
