import { existsSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stackFailure } from './failure';
import { launch } from './launch';
import { choosePort, loopback } from './ports';
import type { Stack } from './state';
import { findTemporalCli } from './temporal-cli';

const pragmas = ['journal_mode=WAL', 'synchronous=NORMAL'];

const dynamicConfig = [
  'frontend.enableServerVersionCheck=false',
  // The stock limits on polling and on reusing a workflow id add a wait to every activity and every turn.
  'history.transferProcessorMaxPollRPS=10000',
  'history.timerProcessorMaxPollRPS=10000',
  'history.workflowIdReuseMinimalInterval="0s"',
  // On one server, more partitions only forward tasks to each other.
  'matching.numTaskqueueReadPartitions=1',
  'matching.numTaskqueueWritePartitions=1',
];

/** SQLite opens no path over 512 bytes, and the file's name needs room too. */
const maxHomeBytes = 460;

export async function startTemporal(stack: Stack): Promise<void> {
  if (Buffer.byteLength(realpathSync(stack.home)) > maxHomeBytes) {
    throw stackFailure(
      `The local Temporal server needs a home whose path is at most ${maxHomeBytes} bytes long. ` +
        'Set DURABLE_RAILS_HOME to a shorter path, or TEMPORAL_ADDRESS to another server.',
    );
  }
  const server = stack.servers.temporal;
  const cli = await findTemporalCli(stack.home);
  // The dev server cannot migrate its file, so each version has its own.
  const file = `temporal-${cli.version}.db`;
  const data = join(stack.home, file);
  const unfinished = `${data}.unfinished`;
  server.dataPath = data;

  async function args(port: number): Promise<string[]> {
    // Neither a deleted file's journal nor a half-made schema may reach the new server.
    if (!existsSync(data) || existsSync(unfinished)) {
      writeFileSync(unfinished, '');
      for (const suffix of ['', '-wal', '-shm', '-journal']) rmSync(data + suffix, { force: true });
    }
    if (server.ui) server.uiPort = await choosePort(server.uiPort);
    return [
      ...['server', 'start-dev', '--ip', loopback, '--port', String(port), '--db-filename', file],
      ...['--log-level', 'error'],
      ...(server.ui ? ['--ui-port', String(server.uiPort), '--ui-disable-news-fetch'] : ['--headless']),
      ...pragmas.flatMap((pragma) => ['--sqlite-pragma', pragma]),
      ...dynamicConfig.flatMap((value) => ['--dynamic-config-value', value]),
    ];
  }

  await launch(stack, 'temporal', {
    command: cli.path,
    // SQLite reads its file name as a URL, so the home's path stays out of it.
    options: { cwd: stack.home },
    // Its heap is small, and collecting it less often saves CPU.
    variables: { GOGC: '300' },
    args,
    isReady: (_pid, log) => /Server:\s+\S+:\d+/.test(log()),
    passing: /already in use|database is locked/,
    remedy: `If ${data} is damaged, delete it: sessions go on from Postgres. Or set TEMPORAL_ADDRESS.`,
  });
  rmSync(unfinished, { force: true });
}
