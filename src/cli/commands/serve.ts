import { once } from 'node:events';
import { inspect } from 'node:util';
import type { Command } from 'commander';
import type { ServeOptions } from '../../entries/server';
import { RailsError, type Client } from '../../index';
import { withClient, withEngine } from '../connection';
import { UsageError } from '../exit';
import { agentsArgument, exportsOf, isObject, loadFile } from '../load';
import { wholeNumber } from '../options';
import { log, note } from '../output';
import { interruption } from '../signals';
import { addWorkerOptions, type WorkerOptions } from './worker';

interface Options extends WorkerOptions, Pick<ServeOptions, 'port' | 'host' | 'publicUrl'> {
  readonly allowHost?: string[];
  readonly config?: string;
}

export function serveCommand(program: Command): void {
  const command = program
    .command('serve')
    .description("serve the HTTP API and the console, and be a worker for the file's agents")
    .argument('[FILE]', `${agentsArgument}. Without it, other workers run the turns`)
    .option('--port <N>', 'the port, or 0 for a free one (default: 8080)', wholeNumber(0, 65_535))
    .option('--host <ADDRESS>', 'any but loopback needs DURABLE_RAILS_TOKEN (default: 127.0.0.1)')
    .option('--public-url <URL>', 'where callers reach it through a proxy')
    .option('--allow-host <NAME>', 'another name that it answers to; may be repeated', append)
    .option('--config <MODULE>', 'a module that exports "server", with tokens, webhooks or limits (default: FILE)');
  addWorkerOptions(command).action(run);
}

function append(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

async function run(file: string | undefined, options: Options, command: Command): Promise<void> {
  const { concurrency, grace, config, port, host, publicUrl, allowHost } = options;
  if (file === undefined && ['concurrency', 'grace'].some((name) => command.getOptionValueSource(name) === 'cli'))
    throw new UsageError('--concurrency and --grace are for a worker, so they need a FILE.');
  const loaded = file === undefined ? undefined : await loadFile(file);
  const exported = config === undefined ? (loaded?.server ?? {}) : await configIn(config);
  if (!isObject(exported) || Object.getPrototypeOf(Object.getPrototypeOf(exported) ?? exported) !== null)
    throw new RailsError('invalid_definition', `${config ?? file} must export "server" as an object of options.`);
  const token = process.env.DURABLE_RAILS_TOKEN || undefined;
  const given = Object.entries({ port, host, publicUrl, token, allowedHosts: allowHost });
  const settings: ServeOptions = {
    onError: (error) => log('error', [inspect(error)]),
    ...exported,
    ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
  };

  const { serve } = await import('../../entries/server.js');
  const signal = interruption(() => note('Stopping. A second signal stops at once.'));
  async function listen(client: Client): Promise<void> {
    const server = await serve(client, settings);
    note(`Listening on ${server.url} (pid ${process.pid})`);
    if (!signal.aborted) await once(signal, 'abort');
    await server.close();
  }
  await (loaded
    ? withEngine({ agents: loaded.agents, services: loaded.services, concurrency, grace: grace * 1000 }, listen)
    : withClient(listen));
  note('Stopped.');
}

async function configIn(module: string): Promise<unknown> {
  const exported = await exportsOf(module);
  if (!isObject(exported)) return undefined;
  return exported.server ?? (isObject(exported.default) ? exported.default.server : undefined);
}
