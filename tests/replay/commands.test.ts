import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { agent, all, counter, queue, rule, scripted, system } from 'durable-rails';
import { useWorld } from '../support/world';

const root = join(__dirname, '../..');
const when = all(counter('errors').gte(3), queue('todo').head('a'));
const helper = agent({
  name: 'helper',
  model: scripted(['Done.']),
  rules: [rule({ name: 'rethink', when, do: system('Rethink.') })],
});
const world = useWorld();
const shared = world.share(helper);

beforeAll(async () => {
  const session = shared.engine.session(helper, 'one');
  await session.update((store) => store.setCounter('errors', 2));
  await session.ask('Go');
});

async function run(...args: string[]) {
  const env = { ...world.env(), NO_COLOR: '1' };
  return (await promisify(execFile)(process.execPath, [join(root, 'dist/cli/main.js'), ...args], { env })).stdout;
}

test('explain prints the tree of tests with what each saw', async () => {
  const [text, json] = await Promise.all([
    run('explain', 'one', 'rethink'),
    run('explain', 'one', 'rethink', '--at', '1', '--json'),
  ]);
  expect(text.split('\n')).toEqual([
    '"rethink" did not fire at event 5 (condition_false). Its condition did not hold.',
    '  false   all',
    '  false     counter("errors").gte(3)  saw 2',
    '  false     queue("todo").head("a")  saw nothing',
    '',
  ]);
  expect(JSON.parse(json)).toMatchObject({ reason: 'not_evaluated', at: 1 });
});

test("backtest shows where a file's rules first differ, and what that does not prove", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'rails-backtest-'));
  world.defer(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'agents.cjs');
  writeFileSync(
    file,
    `const { agent, counter, scripted, system } = require(${JSON.stringify(root)});
     const rules = [{ name: 'rethink', when: counter('errors').gte(2), do: system('Rethink.') }];
     exports.helper = agent({ name: 'helper', model: scripted([]), rules });`,
  );
  const [text, json] = await Promise.all([run('backtest', file), run('backtest', file, '--session', 'one', '--json')]);
  expect(text).toContain('one  first differs at event 5 (step 1): nothing fired, and now rethink would');
  expect(text).toMatch(/1 of 1 session would differ.*what the recorded rules produced/);
  expect(JSON.parse(json)).toMatchObject([{ sessionId: 'one', recorded: [], replayed: [{ rule: 'rethink', seq: 5 }] }]);
});
