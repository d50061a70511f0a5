import { agentFolder, loadAgents } from 'durable-rails';
import { cliPath, launch } from '../cli/support';
import { mockKey, startMockProvider } from '../support/mock-provider';
import { useWorld } from '../support/world';
import { nested, project } from './support';

const world = useWorld();

test('a folder runs with its .env, tools and processors, and the log gives its runs and prompts', async () => {
  const toolCalls = [
    { name: 'track', input: { code: 'P1' } },
    { name: 'calculator', input: { expression: '6*7' } },
  ];
  const mock = await startMockProvider([{ toolCalls }, 'Found.', 'not JSON', '{"a":1}', '[1]']);
  world.defer(() => mock.close());
  const path = project({
    ...nested,
    '.env': `export OPENAI_API_KEY="${mockKey}"\nOPENAI_BASE_URL=${mock.url}/openai\nREGION=eu`,
  });
  const load = () => loadAgents(path, { onWarning: () => undefined });

  const first = await world.start(await load());
  const session = first.session('porter', 'one');
  expect((await session.ask('where is it?')).text).toBe('Found.');
  expect((await session.messages()).map(({ content }) => content)).toEqual([
    'WHERE IS IT?',
    '',
    'P1,north,eu',
    '42',
    'Found.',
  ]);
  expect(mock.requests[0].headers.authorization).toBe(`Bearer ${mockKey}`);
  await first.close();

  const folder = await agentFolder(path);
  await folder.duplicate('porter', 'lister');
  await folder.edit('lister', { return_format: 'json' });
  await folder.edit('porter', { return_format: 'json_object' }, { 'prompts/shape.md': 'As JSON.' });
  await folder.setProcessor('porter', 'postprocess', { path: 'code.ts', function_name: 'sign' });
  const engine = await world.start(await load());
  expect((await engine.session('porter', 'two').ask('again')).output).toEqual({ a: 1, signed: true });
  expect((await engine.session('lister').ask('list')).output).toEqual([1]);

  const page = await engine.runs({ agent: 'porter', limit: 1 });
  expect(page.items).toMatchObject([{ sessionId: 'two', status: 'completed', model: 'openai:gpt-4o' }]);
  const rest = await engine.runs({ agent: 'porter', cursor: page.cursor });
  expect(rest).toEqual({ items: [expect.objectContaining({ sessionId: 'one', text: 'Found.' })] });
  const [{ prompt, turnId }] = rest.items;
  expect(await engine.runs({ to: page.items[0].startedAt })).toEqual(rest);
  expect(await engine.runs({ sessionId: 'one', turnId })).toEqual(rest);
  expect((await engine.runs({ from: page.items[0].startedAt })).items).toHaveLength(2);
  expect(await engine.prompts('porter')).toMatchObject([
    { hash: page.items[0].prompt, instructions: 'Find parcels.\n\nAs JSON.' },
    { hash: prompt, runs: 1 },
  ]);
  expect((await engine.prompt('porter', prompt))?.instructions).toBe('Find parcels.\n\nOne line.');
});

test('init makes a project that validates and runs with no key, and logs follow their options', async () => {
  const cwd = project();
  const cli = (...args: string[]) => launch(process.execPath, [cliPath, ...args], { cwd, env: world.env() }).done;
  expect((await cli('init')).code).toBe(0);
  expect(await cli('validate', '.')).toMatchObject({ code: 0, stdout: 'Valid: assistant. 0 errors, 0 warnings.\n' });
  const ran = await cli('run', '.', 'What is 12 * 34?', '--log-format', 'json', '--log-level', 'debug');
  expect(ran).toMatchObject({ code: 0, stdout: '408\n' });
  const logs = ran.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(logs).toContainEqual(expect.objectContaining({ level: 'debug', agent: 'assistant', type: 'tool.finished' }));
  expect(await cli('run', '.', 'Note: milk', '--log-level', 'warn')).toEqual({
    code: 0,
    stdout: 'Saved as note 1.\n',
    stderr: '',
  });
  const broken = await cli('validate', project({ 'agents/a/config.yaml': 'a:\n  modle: gpt-4o' }));
  expect(broken).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/config.yaml:2: error: .*"model"\?\n1 error/),
  });
});
