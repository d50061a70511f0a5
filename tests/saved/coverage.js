const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { eventTypes } = require('../../dist/core/session/fold');
const { query } = require('../support/world');

const index = readFileSync(join(__dirname, '..', '..', 'src', 'workflows', 'index.ts'), 'utf8');
const workflowTypes = index.match(/\brails[A-Z]\w+/g);

const typeOf = (events) => events[0].workflowExecutionStartedEventAttributes.workflowType.name;
const has = (events, text) => JSON.stringify(events).includes(text);
const scheduled = (event) => event?.activityTaskScheduledEventAttributes;

exports.hasLocalCall = (events) =>
  events.some((event) => {
    const data = event.markerRecordedEventAttributes?.details?.data?.payloads[0].data ?? '';
    return /"activity_type":"(model|tool)"/.test(Buffer.from(data, 'base64').toString());
  });

/** For each workflow type, what some history of it must show. */
const commands = {
  railsSession: {
    'a call as a local activity': exports.hasLocalCall,
    'a model call as a regular activity': (events) => has(events, '"activityType":{"name":"model"}'),
    'a tool call as a regular activity': (events) => has(events, '"activityType":{"name":"tool"}'),
    'parallel activities': (events) => events.some((event, at) => scheduled(event) && scheduled(events[at + 1])),
    'a signal': (events) => has(events, 'ExecutionSignaled'),
    'continue-as-new': (events) => has(events, 'ContinuedAsNew'),
    'an activity in flight': (events) => scheduled(events.at(-1)),
  },
  railsSchedule: {
    'a timer': (events) => has(events, 'timerFired'),
    'continue-as-new': (events) => has(events, 'ContinuedAsNew'),
  },
};

/** What the current code can write, and a migrated copy of the saved database and these histories do not hold. */
exports.missingFrom = async (databaseUrl, histories) => {
  const logged = (await query(databaseUrl, 'select distinct type from rails.log')).map(({ type }) => type);
  const missing = eventTypes.filter((type) => !logged.includes(type)).map((type) => `event ${type}`);
  for (const { tablename } of await query(databaseUrl, "select tablename from pg_tables where schemaname = 'rails'"))
    if ((await query(databaseUrl, `select from rails.${tablename} limit 1`)).length === 0)
      missing.push(`table ${tablename}`);
  for (const type of workflowTypes) {
    const own = histories.map(({ history }) => history.events).filter((events) => typeOf(events) === type);
    const wanted = { 'its end': (events) => has(events, 'workflowExecutionCompleted'), ...commands[type] };
    for (const [what, shows] of Object.entries(wanted)) if (!own.some(shows)) missing.push(`${type} with ${what}`);
  }
  return missing;
};

/** Where a saved text, or a payload in it, has a path, an address or a worker's identity, or else one of `names`. */
exports.tracesIn = (text, names = []) => {
  const payloads = [...text.matchAll(/"data":"([\w+/=]+)"/g)].map(([, encoded]) => Buffer.from(encoded, 'base64'));
  const whole = [text, ...payloads].join('\n');
  const common = /\/(home|Users|root|tmp|var|node_modules)\/|localhost|127\.0\.0\.1|\b\d+@[a-z]|identity":/gi;
  const places = [
    ...[...whole.matchAll(common)].map(({ index }) => index),
    ...names.map((name) => whole.indexOf(name)),
  ];
  return places.filter((at) => at >= 0).map((at) => whole.slice(Math.max(0, at - 60), at + 60));
};
