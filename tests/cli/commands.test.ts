import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { commandLine } from '../../src/cli/text';
import { until, useWorld } from '../support/world';
import { cliPath, launch } from './support';

const world = useWorld();
const cwd = mkdtempSync(join(tmpdir(), 'rails-cli-'));
afterAll(() => rmSync(cwd, { recursive: true }));

function begin(args: string[], env = {}) {
  const started = launch(process.execPath, [cliPath, ...args], {
    cwd,
    env: { ...world.env(), FORCE_COLOR: '', ...env },
  });
  world.defer(() => started.child.kill('SIGKILL'));
  return started;
}
const cli = (...args: string[]) => begin(args).done;
const jsonOf = async (...args: string[]) => JSON.parse((await cli(...args, '--json')).stdout);

const plain = (name: string) => `agent({ name: '${name}', model: 'anthropic:claude-sonnet-4-5' })`;
const files = {
  'agents.ts': `import { agent, counter, currentRails, rule, scripted, system, tool } from 'durable-rails';
    export const services: object = await Promise.resolve({ word: 'red\\x1b[31m\\x9b' });
    const count = tool({ name: 'count', description: '', async run(_, { services }) {
      console.log('logged');
      currentRails().store.increment('calls');
      if (process.env.STALL) await new Promise(() => {});
      return services.word;
    } });
    export default agent({ name: 'counter', tools: [count],
      model: scripted(({ messages, step }) => step ? messages.find((m) => m.role === 'tool').content : { text: 'Counting.', toolCalls: [{ name: 'count' }] }),
      rules: [rule({ name: 'enough', when: counter('calls').gte(1), do: system('Stop now.') })] });`,
  'list.mjs': `import { agent } from 'durable-rails'; await 0; export default [${plain('a')}, ${plain('b')}];`,
  'one.cjs': `const { agent } = require('durable-rails'); module.exports = ${plain('keyless')};`,
  'twins.js': `const { agent } = require('durable-rails'); module.exports = { a: ${plain('a')}, b: ${plain('a')} };`,
  'flow.mjs': `import { flow } from 'durable-rails';
    export default flow({ name: 'echo', start: 'say', nodes: { say: { run: ({ input }) => input } }, edges: [] });`,
  'empty.ts': 'export const n = 1;',
  'broken.ts': 'export const = ;',
};
for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);

test('run shows progress, prints only the answer, and lets no escape through', async () => {
  const run = await cli('run', 'agents.ts', 'Go', '--session', 'first');
  expect(run).toMatchObject({ code: 0, stdout: 'red\\u001b[31m\\u009b\n' });
  expect(run.stderr).toMatch(/Counting\.\n[^]*→ count[^]*✓ count[^]*rule enough fired/);
  const reads = await Promise.all([cli('messages', 'first'), cli('events', 'first', '--json')]);
  for (const { stdout, stderr } of [run, ...reads]) expect(stdout + stderr).not.toMatch(/(?!\n)\p{Cc}/u);
  expect(reads[0].stdout).toContain('system rule enough\n  Stop now.');
  expect(JSON.parse(reads[1].stdout.trimEnd().split('\n').at(-1)!).data.text).toBe('red\x1b[31m\x9b');
  expect(await jsonOf('sessions')).toMatchObject([{ id: 'first', agent: 'counter', status: 'idle' }]);
});

test("a flow's prose is printed as it is, not as JSON", async () => {
  expect(await cli('run', 'flow.mjs', 'Say "hi"\ntwice')).toMatchObject({ code: 0, stdout: 'Say "hi"\ntwice\n' });
});

test('Ctrl+C says how to resume, and resuming counts once', async () => {
  const run = begin(['run', 'agents.ts', 'Go', '--session', "it's"], { STALL: '1' });
  await until(() => run.seen.stderr.includes('logged'));
  run.child.kill('SIGINT');
  expect(await run.done).toMatchObject({
    code: 130,
    stderr: expect.stringContaining(`run agents.ts --session 'it'\\''s'`),
  });
  expect(await jsonOf('run', 'agents.ts', '--session', "it's")).toMatchObject({ status: 'completed' });
  expect((await jsonOf('store', "it's")).counters).toEqual({ calls: 1 });
});

test('a detached turn waits for a worker, which stops cleanly', async () => {
  expect(await cli('run', 'list.mjs', 'Go', '--agent', 'b', '--session', 'idle', '--detach')).toMatchObject({
    stdout: 'idle\n',
    stderr: expect.stringContaining('no worker'),
  });
  expect((await jsonOf('cancel', 'idle')).cancelled).toHaveLength(1);
  expect((await cli('run', 'list.mjs', '--session', 'idle')).code).toBe(3);
  const worker = begin(['worker', 'agents.ts']);
  await until(() => worker.seen.stderr.includes('Worker ready'));
  expect(await jsonOf('send', 'sent', 'Go', '--agent', 'counter', '--wait')).toMatchObject({ status: 'completed' });
  const status = await cli('status');
  expect(status.stdout).toMatch(/counter +live/);
  expect(status.stdout).not.toContain(new URL(world.connection.databaseUrl).password);
  worker.child.kill('SIGTERM');
  expect((await worker.done).code).toBe(0);
});

test.each([
  ['run one.cjs Go', 1, 'Set ANTHROPIC_API_KEY'],
  ['run one.cjs Go --model nope', 1, 'Unknown model "nope"'],
  ['run one.cjs', 2, 'Give a PROMPT'],
  ['run list.mjs Go', 2, '--agent: a, b'],
  ['run list.mjs Go --agent c', 1, 'no agent "c"'],
  ['worker twins.js', 1, 'two agents named "a"'],
  ['worker empty.ts', 1, 'exports no agent'],
  ['worker broken.ts', 1, 'broken.ts:1'],
  ['store nobody', 1, 'no session "nobody"'],
  ['store x --at 1.5', 2, 'whole number'],
])('%s is refused with its cause and no stack', async (line, code, cause) => {
  const result = await cli(...line.split(' '));
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(cause) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test('a closed pipe is quiet, and help loads nothing heavy', async () => {
  const help = begin(['--help'], { NODE_DEBUG: 'module' });
  const cut = begin(['--help']);
  cut.child.stdout.destroy();
  expect(await cut.done).toMatchObject({ code: 0, stderr: '' });
  const { stderr } = await help.done;
  expect(stderr).toMatch(/node_modules\/commander/);
  expect(stderr).not.toMatch(/node_modules\/(@temporalio|pg|kysely|jiti|openai|@anthropic-ai)\//);
});

test.each(["it's $HOME `x`", '=a', 'é\x1b\n'])('a shell reads %j back from a suggested command', (word) => {
  const script = `npx() { printf %s "$2"; }; ${commandLine(word)}`;
  expect(execFileSync('bash', ['-c', script], { encoding: 'utf8' })).toBe(word);
});
