import { subscribe } from 'node:diagnostics_channel';
import { Option, type Command } from 'commander';
import type { Event } from '../index';
import { log, logLevels, logSettings, paint } from './output';

/** Every command takes these. They govern standard error, and never a result. */
export function addLogOptions(program: Command): void {
  const level = new Option('--log-level <LEVEL>', 'the least that goes to standard error; debug adds each event');
  const format = new Option('--log-format <FORMAT>', 'json writes one object a line to standard error');
  program
    .addOption(level.choices(logLevels).default('info').env('DURABLE_RAILS_LOG_LEVEL'))
    .addOption(format.choices(['text', 'json']).default('text').env('DURABLE_RAILS_LOG_FORMAT'))
    .hook('preAction', () => {
      const { logLevel, logFormat } = program.opts<{ logLevel: string; logFormat: string }>();
      Object.assign(logSettings, { level: logLevel, json: logFormat === 'json' });
      if (logLevel === 'debug') subscribe('durable-rails:commit', logEvents);
    });
}

/** An event's data stays out, since it holds what users wrote. */
function logEvents(commit: unknown): void {
  const { agent, events } = commit as { agent: string; events: readonly Event[] };
  for (const { sessionId, turnId, seq, type } of events)
    log('debug', [paint('dim', `${sessionId} ${seq} ${type}`)], { agent, sessionId, turnId, seq, type });
}
