import { chmodSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import * as rails from 'durable-rails';
import { agentFolder, loadAgents, validateAgents } from 'durable-rails';
import { flatForm } from '../../src/files/format';
import { snakeCase } from '../../src/files/shape';
import { initProject } from '../../src/internal';
import { nested, project } from './support';

const config = 'agents/a/config.yaml';
const quiet = { onWarning: () => undefined };
const problemsIn = async (folder: string) =>
  (await validateAgents(folder)).problems.map(
    (each) => `${relative(folder, each.file)}:${each.line} ${each.severity} ${each.message}`,
  );

const everything = `a:
  description: All of it
  model: claude-sonnet-4-5
  temperature: 0.1
  instructions: First.
  return_format: markdown
  max_steps: 20
  fallback: { models: [gpt-4o], reset_after: 1m }
  budget: { turn_usd: 1, on_exceeded: { switch_to: gpt-4o-mini }, pools: [{ key: all, usd: 5, per: day }] }
  context: { keep_messages: 4, model: { id: gpt-4o, max_tokens: 99 } }
  queues: { my_jobs: { max_size: 2 } }
  facts: { shop_name: Corner }
  agents: [b]
  memory: { scope: 'shop:{shop}', half_life: { episodic: 7d, semantic: .inf } }
  knowledge: [faq, { name: manuals, description: Manuals, embedding: 'openai:text-embedding-3-small' }]
  modes: { deep_work: { model: gpt-4o, keep_tools: [b], tools: &sums [{ name: sums, description: d, path: s.ts }] }, other: { tools: *sums } }
  mcp: { my_files: { command: node, args: [x], connect_timeout: 5s } }
  tools:
    - { name: calculator, role: admin, cache: { ttl: 1m }, breaker: { failures: 2, reset_after: 5s }, sinks: [{ file: out }, { queue: q, agent: b, session: s }] }
  guardrails: [pii, mark_untrusted, { max_length: 9 }, { pattern: { regex: a+, on: output } }]
  rules:
    - wrap_up_warning
    - name: r
      when: { any: [{ counter: my_n, gte: 1, lt: 4 }, { stat: tool_errors, gt: 0 }, { not: { state: s, eq: null } }, { state: s, exists: false }, { queue: q, empty: true }] }
      do: [{ template: hi, increment: n }, { set_state: { key: k, value: { a_b: 1 } } }, { block_tool: b }, leave_mode, { enter_mode: other }]
`;

test('a file gives the same agent as the TypeScript that it stands for', async () => {
  const { agent, counter, not, state } = rails;
  const folder = project({
    [config]: everything,
    'agents/a/s.ts': 'export default () => 1;',
    'agents/a/example.md': 'Last.',
    'agents/a/think.md': 'Middle.',
    'agents/b/config.yaml': 'b: { model: gpt-4o, handoffs: [a] }',
  });
  const sums = rails.tool({ name: 'sums', description: 'd', input: { properties: {}, required: [] }, run: () => 1 });
  const b = agent({ name: 'b', model: 'gpt-4o', handoffs: ['a'] });
  const a = agent({
    name: 'a',
    description: 'All of it',
    model: { id: 'claude-sonnet-4-5', temperature: 0.1 },
    instructions: 'First.\n\nMiddle.\n\nLast.\n\nWrite your reply in Markdown.',
    maxSteps: 20,
    fallback: { models: ['gpt-4o'], resetAfter: '1m' },
    budget: { turnUsd: 1, onExceeded: { switchTo: 'gpt-4o-mini' }, pools: [{ key: 'all', usd: 5, per: 'day' }] },
    context: { keepMessages: 4, model: { id: 'gpt-4o', maxTokens: 99 } },
    queues: { my_jobs: { maxSize: 2 } },
    facts: { shop_name: 'Corner' },
    agents: [b],
    memory: { scope: 'shop:{shop}' },
    knowledge: ['faq', { name: 'manuals', description: 'Manuals' }],
    modes: { deep_work: { model: 'gpt-4o', keepTools: ['b'], tools: [sums] }, other: { tools: [sums] } },
    mcp: { my_files: { command: 'node' } },
    tools: [
      rails.calculator({
        role: 'admin',
        cache: { ttl: '1m' },
        breaker: { failures: 2, resetAfter: '5s' },
        sinks: [rails.fileSink('out'), rails.queueSink('q', { agent: 'b', session: 's' })],
      }),
    ],
    guardrails: [rails.pii(), rails.markUntrusted(), rails.maxLength(9), rails.pattern(/a+/, { on: 'output' })],
    rules: [
      rails.wrapUpWarning({ maxSteps: 20 }),
      {
        name: 'r',
        when: rails.any(
          rails.all(counter('my_n').gte(1), counter('my_n').lt(4)),
          rails.stat('toolErrors').gt(0),
          not(state('s').eq(null)),
          not(state('s').exists()),
          rails.queue('q').isEmpty(),
        ),
        do: [
          rails.template('hi'),
          rails.increment('n'),
          rails.setState('k', { a_b: 1 }),
          rails.blockTool('b'),
          rails.leaveMode(),
          rails.enterMode('other'),
        ],
      },
    ],
  });
  const loaded = await loadAgents(folder);
  expect(loaded.map(({ data }) => data)).toEqual([a.data, b.data]);
  expect(loaded[0].options).toMatchObject({
    memory: { halfLife: { episodic: '7d', semantic: Infinity } },
    knowledge: ['faq', { embedding: { id: 'openai:text-embedding-3-small' } }],
  });
  expect(loaded[0].options.mcp).toEqual({
    my_files: { command: 'node', args: ['x'], connectTimeout: '5s', cwd: join(folder, 'agents/a') },
  });
});

test('every option of agent() has a key', async () => {
  const message = await (async () => rails.agent({ unheardOf: 1 } as never))().catch((error) => error.message);
  const options = /are: name, (.*)\./.exec(message)![1].split(', ');
  expect(Object.keys(flatForm.keys!)).toEqual(expect.arrayContaining(options.map(snakeCase)));
});

test('the nested form loads, with its MCP servers and one warning for each file', async () => {
  const text = nested['agents/porter/config.yaml'].replace('mcp_identities: null', 'mcp_identities: [{ name: fs }]');
  const server = JSON.stringify({ config: { cmd: 'node', args: ['fs.js'], env: null } });
  const folder = project({
    ...nested,
    'agents/porter/config.yaml': text,
    'agents/porter/mcp/fs/mcp_config.json': server,
  });
  const onWarning = jest.fn();
  const [{ data, options }] = await loadAgents(folder, { onWarning });
  expect(data).toMatchObject({
    instructions: 'Find parcels.\n\nOne line.',
    model: { id: 'openai:gpt-4o', timeout: 45_000, retries: 2 },
  });
  expect(options.mcp).toMatchObject({ fs: { command: 'node', args: ['fs.js'] } });
  expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/base_delay is not used.*category.*logs_config/)]]);
});

test('every problem is reported once, at its line', async () => {
  const folder = project({
    '.env': 'A=1\nSECRET "hunter2"\n',
    [config]: `a:
  model: nonsense
  temprature: 1
  colour: red
  think_path: gone.md
  tools:
    - { name: t, description: d, path: tool.py }
    - { name: u, description: d, path: code.ts, function_name: nope }
    - { name: web_search }
    - { name: calculator, timeout: 30, docker_enabled: true }
  rules:
    - { name: r, when: { counter: n, starts_with: x }, do: { stop: x } }
  budget: { turn_usd: -1 }
  mcp: { s: { url: '\${NOT_SET}' } }
  agents: [nobody, a]
`,
    'agents/a/code.ts': 'export const yes = 1;',
    'agents/b/config.yaml': 'b:\n  model: gpt-4o\n  model: gpt-5\n',
    'agents/c/config.yaml': 'c:\n  model: gpt-4o\n  rules:\n    - { name: g, when: always, do: { block_tool: x } }\n',
    'agents/d/config.yaml': 'd:\n\tmodel: gpt-4o\n',
    'agents/e/config.yaml': 'c: { model: gpt-4o }',
    'agents/f/config.yaml': '',
    'agents/g/config.yaml': 'g:\n  model: gpt-4o\n  retries: 1\n  retry_config: { max_attempts: 3 }\n',
    'agents/h/config.yaml':
      'h:\n  model: { script: [Hi] }\n  provider: openai\n  api_key: k\n  api_key_variable: K\n  tools: [{ name: calculator, function_name: f }]\n',
  });
  const expected = [
    /^.env:2 error Write this line as NAME=value[^2]*$/,
    /a.config.yaml:2 error Unknown model/,
    /:3 error .*Did you mean "temperature"/,
    /:4 warning colour is not used/,
    /:5 error .*gone.md: There is no such file/,
    /:7 error .*rewrite the function in TypeScript/,
    /:8 error code.ts does not export "nope". It exports yes/,
    /:9 error web_search has no default/,
    /:10 error timeout must be a time with its unit/,
    /:10 error docker_enabled asks for a container/,
    /:12 error .*no operator/,
    /:13 error .*dollars/,
    /:14 error .*NOT_SET is not set/,
    /:15 error There is no agent "nobody"/,
    /:15 error .*its own sub-agent/,
    /b.config.yaml:3 error .*given twice/,
    /c.config.yaml:4 error .*no tool "x"/,
    /d.config.yaml:2 error Not valid YAML/,
    /e.config.yaml:1 error .*also has an agent named "c"/,
    /f.config.yaml:1 error .*one top-level key/,
    /g.config.yaml:2 error .*Keep one/,
    /h.config.yaml:3 warning provider is not used/,
    /:5 warning api_key_variable is not used/,
    /:6 warning .*no use for function_name/,
  ];
  expect(await problemsIn(folder)).toEqual(expected.map((each) => expect.stringMatching(each)));
  await expect(loadAgents(folder)).rejects.toThrow(/config.yaml:3: .*temperature[^]*config.yaml:7: /);
});

describe('files as people save them', () => {
  const files = {
    [config]: 'a:\n  description: |\n    Café €\n  model: gpt-4o\n  api_key: ${KEY}\n',
    'agents/a/instruction.md': 'Be “naïve”.\nCharge €5.\n',
    '.env': '# Clé\nKEY=clé\n',
  };
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  const windows = (text: string) =>
    Buffer.from(
      text.replace(/[€“”]/g, (c) => ({ '€': '\x80', '“': '\x93', '”': '\x94' })[c]!),
      'latin1',
    );
  const saved = (save: (text: string) => string | Buffer) =>
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, save(text)]));
  const right = [
    {
      data: { description: 'Café €\n', instructions: 'Be “naïve”.\nCharge €5.' },
      options: { model: { apiKey: 'clé' } },
    },
  ];

  test.each<[string, (text: string) => string | Buffer]>([
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['CR', (text) => text.replaceAll('\n', '\r')],
    ['UTF-16LE', (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16BE', (text) => utf16(`\ufeff${text}`).swap16()],
    ['unmarked UTF-16', utf16],
  ])('%s changes nothing', async (_, save) => expect(await loadAgents(project(saved(save)))).toMatchObject(right));

  test('a code page is read only where it is named', async () => {
    expect(await loadAgents(project(saved(windows)), { encoding: 'windows-1252' })).toMatchObject(right);
    const mark = '# encoding: windows-1252\n';
    const declared = {
      [config]: windows(`${mark}${files[config]}  encoding: cp1252`),
      '.env': windows(mark + files['.env']),
    };
    expect(await loadAgents(project({ ...saved(windows), ...declared }))).toMatchObject(right);
    for (const [path, line] of [
      [config, 3],
      ['agents/a/instruction.md', 1],
      ['.env', 1],
    ] as const)
      expect(await problemsIn(project({ ...files, [path]: windows(files[path]) }))).toContainEqual(
        expect.stringContaining(`${path}:${line} error This line is not valid UTF-8. Save the file as UTF-8`),
      );
  });

  test.each([
    ['export KEY=a', 'a'],
    ['  KEY = a b  # note', 'a b'],
    ['KEY=a#b=c', 'a#b=c'],
    [`KEY='a\\n # "b"' # note`, 'a\\n # "b"'],
    ['KEY="a\\n\\"b\\"\nc"\nNEXT=1', 'a\n"b"\nc'],
    ['KEY=old\n\nKEY=$new', '$new'],
  ])('.env reads %j', async (text, apiKey) => {
    expect(await loadAgents(project({ ...files, '.env': text }))).toMatchObject([{ options: { model: { apiKey } } }]);
  });

  test('oversized files, alias bombs and cycles are refused', async () => {
    const bomb = (level: (previous: string) => string) =>
      Array.from({ length: 40 }, (_, at) => `k${at}: &k${at} ${at ? level(`*k${at - 1}`) : '{ a: 1 }'}`).join('\n');
    for (const [text, reason] of [
      [bomb((k) => `[${k}, ${k}]`), /100,000 values/],
      [bomb((k) => `{ <<: [${k}, ${k}] }`), /100,000 values/],
      ['a: &a { not: *a }', /complete anchor/],
      [`a: ${'['.repeat(100)}${']'.repeat(100)}`, /nested/],
    ] as const)
      await expect(loadAgents(project({ [config]: text }))).rejects.toThrow(reason);
    for (const path of Object.keys(files)) {
      const folder = project(files);
      truncateSync(join(folder, path), 5_000_000);
      await expect(loadAgents(folder)).rejects.toThrow(/5,000,000 bytes; the limit/);
    }
  });
});

test('.env stays in its folder, under the real environment, and its key stays with its provider', async () => {
  const modelOf = async (files: Record<string, string>, envFile?: string) =>
    (await loadAgents(project({ [config]: 'a: { model: gpt-4o }', ...files }), { envFile }))[0].options.model;
  const keyed = { '.env': 'OPENAI_API_KEY=from-file' };
  expect(await modelOf(keyed)).toHaveProperty('apiKey', 'from-file');
  expect(process.env.OPENAI_API_KEY).toBeUndefined();
  expect(await modelOf({})).not.toHaveProperty('apiKey');
  expect(await modelOf({}, join(project(keyed), '.env'))).toHaveProperty('apiKey', 'from-file');
  await expect(modelOf({}, join(project(), '.env'))).rejects.toThrow('no such file');
  const elsewhere = 'a: { model: "openai-chat:other", base_url: "http://127.0.0.1:1" }';
  expect(await modelOf({ ...keyed, [config]: elsewhere })).not.toHaveProperty('apiKey');
  process.env.OPENAI_API_KEY = 'real';
  try {
    expect(await modelOf(keyed)).not.toHaveProperty('apiKey');
    expect(
      await modelOf({ ...keyed, [config]: 'a: { model: gpt-4o, api_key_variable: OPENAI_API_KEY }' }),
    ).toHaveProperty('apiKey', 'real');
  } finally {
    delete process.env.OPENAI_API_KEY;
  }
});

test('the published schema accepts both forms, the starter and the manual, and refuses a slip', async () => {
  const root = join(__dirname, '..', '..');
  const fits = new Ajv({ strict: false }).compile(
    JSON.parse(readFileSync(join(root, 'dist/agent.schema.json'), 'utf8')),
  );
  const starter = (await initProject(project())).find((path) => path.endsWith('.yaml'))!;
  const manual = /```yaml\n([^]*?)```/.exec(readFileSync(join(root, 'docs/agent-files.md'), 'utf8'))![1];
  for (const text of [everything, nested['agents/porter/config.yaml'], readFileSync(starter, 'utf8'), manual])
    expect(fits(parse(text)) || fits.errors).toBe(true);
  for (const text of [everything.replace('turn_usd', 'turn_us'), everything.replace('gte: 1', 'gte: x')])
    expect(fits(parse(text))).toBe(false);
  const beside = { 'agents/a/tools.ts': 'export const findOrder = () => 1;', '.env': 'CRM_TOKEN=x' };
  expect(await problemsIn(project({ [config]: manual, ...beside }))).toEqual([]);
});

test('init overwrites nothing', async () => {
  const folder = project({ '.env': 'MINE=1' });
  await initProject(folder);
  expect(readFileSync(join(folder, '.env'), 'utf8')).toBe('MINE=1');
  await expect(initProject(folder)).rejects.toThrow('nothing was written');
});

describe('changing files', () => {
  test('edits keep comments and permissions, all land, and a bad one writes nothing', async () => {
    const path = project({
      [config]: '# Top\na:\n  # The model\n  model: gpt-4o # cheap\n  budget:\n    turn_usd: 1 # cap\n  max_steps: 3\n',
    });
    const file = join(path, config);
    chmodSync(file, 0o600);
    const folder = await agentFolder(path);
    await Promise.all([
      folder.edit('a', { model: 'gpt-5', budget: { session_usd: 2 }, max_steps: null }),
      folder.setTool('a', 'calculator', {}),
      folder.setTool('a', 't', { description: 'd', path: 't.ts' }, { 't.ts': 'export const t = () => 1;' }),
      folder.setProcessor('a', 'preprocess', { path: 't.ts', function_name: 't' }),
      folder.setMcpServer('a', 's', { command: 'node' }),
    ]);
    const text = readFileSync(file, 'utf8');
    expect(text).toContain(
      '# Top\na:\n  # The model\n  model: gpt-5 # cheap\n  budget:\n    turn_usd: 1 # cap\n    session_usd: 2\n  tools',
    );
    expect(statSync(file).mode & 0o777).toBe(0o600);
    expect(await loadAgents(path)).toMatchObject([
      { data: { tools: [{}, { name: 't' }], mcp: ['s'], guardrails: [{ name: 'preprocess' }] } },
    ]);

    await expect(folder.edit('a', { max_step: 1 }, { 'x.md': '' })).rejects.toThrow('max_steps');
    await expect(folder.edit('a', { max_steps: 1 }, { '../x.md': '' })).rejects.toThrow('inside');
    await expect(folder.setProcessor('a', 'preprocess', { path: 't.ts', name: 't' } as never)).rejects.toThrow(
      'no option',
    );
    await expect(folder.setProcessor('a', 'preprocess', {} as never)).rejects.toThrow('path');
    await expect(folder.setMcpServer('a', 's', undefined as never)).rejects.toThrow('changes');
    await expect(folder.create('../x', { model: 'gpt-4o' })).rejects.toThrow('needs a name');
    await expect(folder.create('a', { model: 'gpt-4o' })).rejects.toThrow('already');
    expect(readFileSync(file, 'utf8')).toBe(text);
    expect(readdirSync(join(path, 'agents'), { recursive: true }).sort()).toEqual(['a', 'a/config.yaml', 'a/t.ts']);

    await folder.setTool('a', 't', null);
    await folder.setProcessor('a', 'preprocess', null);
    await folder.setMcpServer('a', 's', null);
    expect(await folder.get('a')).toEqual({
      model: 'gpt-5',
      budget: { turn_usd: 1, session_usd: 2 },
      tools: [{ name: 'calculator' }],
      mcp: {},
    });
  });

  test('an edit of an alias keeps what it stood for, and leaves its source', async () => {
    const text = 'a:\n  model: &m { id: gpt-4o, retries: 1 }\n  context: { model: *m }';
    const folder = await agentFolder(project({ [config]: text }));
    await folder.edit('a', { context: { model: { retries: 2 } } });
    expect(await folder.get('a')).toEqual({
      model: { id: 'gpt-4o', retries: 1 },
      context: { model: { id: 'gpt-4o', retries: 2 } },
    });
  });

  test('the nested form is edited in place, and the manifest follows', async () => {
    const path = project(nested);
    const folder = await agentFolder(path);
    await folder.duplicate('one', 'twin');
    await folder.edit('twin', { temperature: 0.25, return_format: 'json' });
    await folder.setTool('twin', 'track', { description: 'Follow', retries: 2 });
    await folder.setProcessor('twin', 'preprocess', null);
    await folder.create('boss', { model: 'gpt-4o', agents: ['twin'] }, { 'instruction.md': 'Lead.' });
    await expect(folder.delete('twin')).rejects.toThrow('"boss" lists');
    const boss = join(path, 'agents/boss/config.yaml');
    const original = readFileSync(boss, 'utf8');
    writeFileSync(boss, `${original}  think_path: ../porter/think.md\n`);
    await expect(folder.delete('porter')).rejects.toThrow('"boss" uses files in');
    writeFileSync(boss, original);
    await folder.delete('porter');
    expect(await folder.list()).toMatchObject([
      { name: 'twin', id: expect.stringMatching(/^.{36}$/) },
      { name: 'boss' },
    ]);
    expect(readdirSync(join(path, 'agents'))).toEqual(['boss', 'twin']);
    expect(readFileSync(join(path, 'agents/twin/config.yaml'), 'utf8')).toMatch(
      /name: twin # who[^]*temperature: 0.25 # warm/,
    );
    expect(readFileSync(join(path, 'config/agents.yaml'), 'utf8')).toContain('# Everyone');
    expect((await loadAgents(path, quiet)).map(({ data }) => data)).toMatchObject([
      { output: {}, guardrails: undefined, tools: [{ description: 'Follow', retries: 2 }, {}] },
      { instructions: 'Lead.', tools: [{ name: 'twin' }] },
    ]);
  });
});
