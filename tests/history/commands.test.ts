import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { agent, scripted } from 'durable-rails';
import { useWorld } from '../support/world';

const world = useWorld();
const main = join(__dirname, '..', '..', 'dist', 'cli', 'main.js');
const run = (line: string) => promisify(execFile)(process.execPath, [main, ...line.split(' ')], { env: world.env() });

test('fork branches at a checkpoint, and prune deletes only when it is no dry run and has a unit', async () => {
  const client = await world.connect();
  const session = client.session(agent({ name: 'idle', model: scripted([]) }), 'source');
  await session.update((store) => store.increment('n'));
  await session.checkpoint('one');
  await session.update((store) => store.increment('n'));
  await world.sql(`update rails.heads set updated_at = now() - interval '31 days'`);

  expect((await run('fork source --at one --id branch')).stdout).toBe('branch\n');
  await expect(run('prune --older-than 30')).rejects.toMatchObject({ code: 2 });
  expect(await run('prune --older-than 30d --dry-run')).toEqual({
    stdout: 'source\n',
    stderr: 'Would delete 1 session.\n',
  });
  expect(JSON.parse((await run('prune --older-than 30d --json')).stdout)).toEqual(['source']);
  expect((await client.sessions()).items).toMatchObject([{ id: 'branch' }]);
  expect((await (await client.open('branch')).store({ at: 'one' })).counters).toEqual({ n: 1 });
});
