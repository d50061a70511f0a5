import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launch, root } from '../cli/support';

const scratch = mkdtempSync(join(tmpdir(), 'rails-package-'));
const clone = join(scratch, 'clone');
// The outer npm's idea of the project must not reach the inner ones.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|INIT_CWD|FORCE_COLOR)/.test(name),
  ),
);

async function run(cwd: string, command: string, ...args: string[]) {
  const { code, stdout, stderr } = await launch(command, args, { cwd, env }).done;
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}:\n${stdout}\n${stderr}`);
  return stdout;
}

async function expectNoServers(cwd: string) {
  const status = JSON.parse(await run(cwd, 'npx', '--no', 'durable-rails', 'status', '--json'));
  expect([status.postgres.state, status.temporal.state]).toEqual(['stopped', 'stopped']);
}

beforeAll(() => run(scratch, 'git', 'clone', '--quiet', root, clone));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('npm start works twice in a fresh clone, even without install scripts', async () => {
  for (const flags of [['--ignore-scripts'], []])
    expect(await run(clone, 'npm', 'start', ...flags)).toMatch(/Committed calls that ran again +0\n/);
  await expectNoServers(clone);
  expect(await run(clone, 'git', 'status', '--porcelain')).toBe('');
});

test.each([
  ['tarball', async () => join(clone, (await run(clone, 'npm', 'pack', '--silent')).trim().split('\n').at(-1)!)],
  ['git', async () => `git+file://${clone}`],
])('an empty project can install it from a %s source', async (name, source) => {
  const project = join(scratch, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  await run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', await source());

  const example = /```ts\n([^]*?)```/.exec(readFileSync(join(clone, 'README.md'), 'utf8'))![1];
  writeFileSync(join(project, 'first.mjs'), example);
  expect(await run(project, 'node', 'first.mjs')).toBe('The mirror is down, so I stopped trying.\n{ failures: 2 }\n');
  expect(await run(project, 'node', '-p', "typeof require('durable-rails').start")).toBe('function\n');

  await run(project, 'npx', '--no', 'durable-rails', 'init');
  const chat = "printf 'What is 12 * 34?\\nAnd 2 + 3?\\n' | npx --no durable-rails chat .";
  expect(await run(project, 'sh', '-c', chat)).toBe('408\n5\n');
  const page = `
    const client = await (await import('durable-rails')).connect();
    const server = await (await import('durable-rails/server')).serve(client, { port: 0 });
    const [script] = /assets[^"]+\\.js/.exec(await (await fetch(server.url)).text());
    console.log((await fetch(server.url + '/' + script)).status);
    await server.close();
    await client.close();`;
  writeFileSync(join(project, 'console.mjs'), page);
  expect(await run(project, 'node', 'console.mjs')).toBe('200\n');
  await expectNoServers(project);

  writeFileSync(join(project, 'first.mts'), example);
  writeFileSync(join(project, 'typed.cts'), "import { agent } from 'durable-rails';\n// @ts-expect-error\nagent({});");
  const flags = '--noEmit --strict --module node20 --types node first.mts typed.cts'.split(' ');
  await run(project, join(clone, 'node_modules', '.bin', 'tsc'), ...flags);
});
