import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { agent, scripted, type Event } from 'durable-rails';
import type { Entry } from '../../src/cli/watch/entry';
import { Timeline } from '../../src/cli/watch/timeline';
import { startMockProvider, type MockProvider } from '../support/mock-provider';
import { calls, until, useWorld } from '../support/world';
import { cliPath, launch, root } from './support';

const world = useWorld();
const cwd = mkdtempSync(join(tmpdir(), 'rails-chat-'));
const env = () => ({ ...world.env(), FORCE_COLOR: undefined, NO_COLOR: undefined, XDG_STATE_HOME: cwd });
const never = new Promise<void>(() => undefined);
let mock: MockProvider;
beforeAll(async () => void (mock = await startMockProvider()));
afterAll(() => mock.close().then(() => rmSync(cwd, { recursive: true })));

writeFileSync(
  join(cwd, 'bot.cjs'),
  `const { agent, counter, rule, system, tool } = require('durable-rails');
  const pay = tool({ name: 'pay', description: '', approval: true, run: (_, { store }) => 'paid \\x1b[2J' + store.increment('paid') });
  const rules = [rule({ name: 'enough', fire: 'once', when: counter('paid').gte(1), do: system('Stop.') })];
  exports.make = async (name, model) => agent({ name, model, tools: [pay], rules });`,
);
const chat = (session: string) => [
  ...['chat', 'bot.cjs', '--session', session, '--factory', 'make'],
  ...['--args', JSON.stringify(['bot', mock.model('openai-chat:m')])],
];

function begin(args: string[], input = '') {
  const started = launch(process.execPath, [cliPath, ...args], { cwd, env: env() });
  world.defer(() => started.child.kill('SIGKILL'));
  started.child.stdin.end(input);
  return started;
}

/** Rendered by the built code in a process of its own, since Jest cannot load the parser. */
function markdown(cases: [text: string, width: number][], colour = {}): string[] {
  const script = `const { markdownRows } = require('./chat/markdown'), { render } = require('./output');
    const show = ([text, width]) => markdownRows(text, width).map((row) => render(process.stdout, row).trimEnd());
    console.log(JSON.stringify(JSON.parse(process.argv[1]).map((each) => show(each).join('\\n'))));`;
  const options = { cwd: join(root, 'dist', 'cli'), env: { ...env(), ...colour }, encoding: 'utf8' } as const;
  return JSON.parse(execFileSync(process.execPath, ['-e', script, JSON.stringify(cases)], options));
}

test('Markdown fits the width, and nothing in it becomes an escape sequence', () => {
  const table = '| City | N |\n|---|--:|\n| 東京 | 37 |\n| 👩‍👩‍👧 | 1 |';
  const cases: [string, number, string][] = [
    [
      '# Hi\n\n9. one **two** three\n10. `x`\n    - [x] y',
      16,
      '# Hi\n\n 9. one **two**\n    three\n10. `x`\n    • [x] y',
    ],
    ['> 日本語のテキスト\n\n```\n\ta &lt;\n```', 12, '│ 日本語のテ\n│ キスト\n\n      a &lt;'],
    [table, 20, 'City │  N\n─────┼───\n東京 │ 37\n👩‍👩‍👧   │  1'],
    [table, 8, 'City:\n東京\nN: 37\n\nCity: 👩‍👩‍👧\nN: 1'],
    ['&#27;[2J &amp;lt; [a&#x202e;](b&#7;) `\x9b`', 80, '\\u001b[2J &lt; a\\u202e (b\\u0007) `\\u009b`'],
  ];
  expect(markdown(cases.map(([text, width]) => [text, width]))).toEqual(cases.map((each) => each[2]));
  expect(markdown([['***a***', 80]], { FORCE_COLOR: '1' })).toEqual(['\x1b[1;3ma\x1b[0m']);
});

test('the timeline steps through what the filter passes, and stays within its size', () => {
  const timeline = new Timeline('errors', 6);
  const add = (seq: number) => timeline.add({ seq, filters: seq % 2 ? ['trace'] : ['trace', 'errors'] } as Entry);
  for (let seq = 1; seq <= 9; seq++) add(seq);
  const walk = (...steps: number[]) => steps.map((by) => (timeline.step(by), timeline.selected?.seq));
  expect(walk(-1, -1, -1, -1, 1)).toEqual([8, 6, 4, 4, 6]);
  expect(timeline.isFull).toBe(true);
  timeline.filter = 'trace';
  expect(walk(1, Infinity)).toEqual([7, 9]);
  expect(timeline.isFull).toBe(false);
});

test('watch() gives each new event of every session once, even when no notification comes', async () => {
  const client = await world.connect();
  const idle = agent({ name: 'idle', model: scripted([]) });
  const bump = (id: string, through = client) => through.session(idle, id).update((store) => store.increment('n'));
  await bump('old');
  const written = Date.now();
  await until(() => Date.now() > written);
  const events = client.watch();
  const next = async () => (({ sessionId, seq }: Event) => `${sessionId} ${seq}`)((await events.next()).value);
  await bump('old');
  expect(await next()).toBe('old 2');
  await bump('new', await world.connect());
  expect(await next()).toBe('new 1');
  await world.sql(`with head as (update rails.heads set seq = 3, updated_at = now() where id = 'old' returning sid)
    insert into rails.log (sid, at, seq, type, cause, data) select sid, now(), 3, 'checkpoint.saved', 'client', '{}' from head`);
  expect(await next()).toBe('old 3');
  await events.return(undefined);
});

test('a piped chat answers every line, outlives a failed turn, and picks up an unfinished one', async () => {
  const watch = begin(['watch', '--filter', 'errors']);
  await until(() => watch.seen.stderr.includes('Watching'));
  mock.reply('**One**\x1b', { status: 400, error: 'No such thing' }, { text: 'Lost text', after: 'text', hold: never });
  const first = begin([...chat('piped'), '--temperature', '0.25'], 'a\r\n\nb\nc\n');
  await until(() => first.seen.stderr.includes('Lost'));
  first.child.kill('SIGTERM');
  expect(await first.done).toMatchObject({ code: 143, stdout: '**One**\\u001b\n' });
  expect(first.seen.stderr).toMatch(/No such thing[^]*To resume: .* --session piped .*--temperature 0.25/);
  expect(mock.requests[0].body).toMatchObject({ temperature: 0.25, messages: [{ content: 'a' }] });

  mock.reply('Three', 'Four');
  const second = await begin(chat('piped'), '/clear\n/nope\nd').done;
  expect(second).toMatchObject({ code: 2, stdout: 'Three\nFour\n' });
  expect(second.stderr).toMatch(/user: a\n[^]*unfinished turn[^]*no command \/nope/);
  expect(mock.requests.at(-1)!.body.messages).toEqual([{ role: 'user', content: 'd' }]);
  await until(() => /piped +\d+ turn.finished +failed.*No such thing/.test(watch.seen.stdout));
  expect(watch.seen.stdout).not.toContain('completed');
});

test.each([
  ['--factory nope', 2, '--factory: make'],
  ['--factory make --args {', 2, 'Give JSON'],
  ['--factory make', 1, '"make" in bot.cjs failed'],
  ['--temperature hot', 2, 'from 0 to 2'],
])('chat %s is refused with its cause', async (flags, code, cause) => {
  const result = await begin(['chat', 'bot.cjs', ...flags.split(' ')]).done;
  expect(result).toMatchObject({ code, stderr: expect.stringContaining(cause) });
});

const withTmux = spawnSync('tmux', ['-V']).status === 0 ? test : test.skip;

withTmux('on a terminal, chat streams, asks and cancels, and watch steps through it', async () => {
  const tmux = (...args: string[]) =>
    execFileSync('tmux', ['-u', '-f', '/dev/null', '-S', join(cwd, 'tmux'), ...args], {
      cwd,
      env: env(),
      encoding: 'utf8',
    });
  const screen = () => tmux('capture-pane', '-p', '-S', '-200');
  const type = async (keys: string[], expected: RegExp) => {
    tmux('send-keys', ...keys);
    await until(() => expected.test(screen())).catch(() => expect(screen()).toMatch(expected));
  };
  const script = '"$@"; "$1" "$2" watch live --filter memory; stty -a; cat';
  tmux(
    'new-session',
    '-d',
    '-x',
    '70',
    '-y',
    '24',
    'sh',
    '-c',
    script,
    'sh',
    process.execPath,
    cliPath,
    ...chat('live'),
  );
  world.defer(() => tmux('kill-server'));
  await type([], /❯/);

  mock.reply({ text: 'Taken back', after: 'text', fault: 'reset' }, calls('pay'), '- **Paid**');
  tmux('set-buffer', 'Pay\nnow', ';', 'paste-buffer', '-p');
  await type(['Enter'], /❯ Pay\n {2}now\n[^]*Approve\?/);
  await type(['y', 'Enter'], /╭ pay\n│ paid \\u001b\[2J1\n╰ ✓[^]*rule enough fired[^]*• Paid\ncompleted/);
  expect(screen()).not.toContain('Taken');

  mock.reply({ text: 'Half this', after: 'text', hold: never });
  await type(['Up', 'Enter'], /Half\n\n. writing/);
  await type(['C-c'], /Half\ncancelled/);
  expect(mock.requests.at(-1)!.body.messages.at(-1).content).toBe('Pay\nnow');
  const history = join(cwd, 'durable-rails', 'chat-history');
  expect([readFileSync(history, 'utf8'), statSync(history).mode & 0o777]).toEqual(['"Pay\\nnow"\n', 0o600]);

  await type(['C-c'], /LIVE · memory[^]*paid: 0 → 1/);
  await type(['Space'], /PAUSED[^]*counters paid=1/);
  await type(['f', 'Up'], /PAUSED.*trace[^]*store of live.*\nstats/);
  await type(['q'], /To resume[^]*\sicanon\s/);
  expect(tmux('display', '-p', '#{alternate_on}#{cursor_flag}#{wrap_flag}')).toBe('011\n');
});
