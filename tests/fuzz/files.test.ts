import fc from 'fast-check';
import { stringify } from 'yaml';
import { validateAgents } from 'durable-rails';
import { expand, parseEnv } from '../../src/files/env';
import { flatForm, nestedForm } from '../../src/files/format';
import type { Shape } from '../../src/files/shape';
import { chunksOf } from '../../src/knowledge/chunk';
import { extract } from '../../src/knowledge/extract';
import { feedEntries, isFeed } from '../../src/knowledge/loaders/feed';
import { decodeText } from '../../src/text/decode';
import { project } from '../files/support';
import { fuzz, inherited, junk, outcome, refused, slip, textOf } from './support';

const million = 1_000_000;
const context = { maxBytes: Infinity, ingestedBefore: false };

describe('decoding', () => {
  const start = fc.constantFrom('', 'efbbbf', 'fffe', 'feff', 'fffe0000', '41004200');
  const encoding = fc.constantFrom(undefined, 'windows-1252', 'shift_jis', 'utf-16be', 'replacement', '__proto__');
  fuzz('any bytes give clean text', fc.tuple(start, fc.uint8Array(), encoding), async ([mark, bytes, encoding]) => {
    const text = await outcome(() => decodeText(Buffer.concat([Buffer.from(mark, 'hex'), bytes]), 'f', { encoding }));
    if (text !== refused) expect(text).not.toMatch(/^\ufeff|[\0\r\p{Surrogate}]/u);
  });

  const lines = fc.array(fc.string({ unit: 'grapheme' })).map((list) => ['Text', ...list]);
  fuzz(
    'each form of Unicode and line end reads alike',
    fc.tuple(lines, fc.constantFrom('\r\n', '\r')),
    ([all, end]) => {
      const utf16 = () => Buffer.from(`\ufeff${all.join(end)}`, 'utf16le');
      for (const bytes of [
        Buffer.from(all.join(end)),
        Buffer.from(`\ufeff${all.join(end)}`),
        utf16(),
        utf16().swap16(),
      ])
        expect(decodeText(bytes, 'f')).toBe(all.join('\n'));
    },
  );

  test('a file that says in ASCII that it is UTF-16 is not believed', async () => {
    const data = Buffer.from('<meta charset="utf-16">caf\xe9s', 'latin1');
    await expect(extract('a.html', { data }, context)).rejects.toThrow(/not valid UTF-8/);
    expect((await extract('a.html', { data }, { ...context, encoding: 'latin1' })).pages).toEqual(['cafés']);
  });
});

describe('.env', () => {
  const pieces = ['A', '=', 'A=', 'export ', '"', "'", '#', ' ', '\n', '\\', '${A}', '${', ':-', '}', '$$'];
  fuzz('any text gives variables, and problems on lines that exist', textOf(pieces), (text) => {
    const { variables, problems } = parseEnv(text, '.env');
    for (const value of Object.values(variables)) expect(typeof value).toBe('string');
    for (const { line } of problems) expect(line).toBeLessThanOrEqual(text.split('\n').length);
  });

  const name = fc.constantFrom('A', ...inherited);
  fuzz('a value comes back as it was written', fc.tuple(name, textOf(pieces, 8)), ([key, value]) => {
    const bare = `a${value.replace(/[\n\r#]/g, '')}z`;
    const read = (text) => Object.entries(parseEnv(`${key}=${text} # ${bare}\n`, '.env').variables);
    expect(read(`"${value.replace(/["\\]/g, '\\$&')}"`)).toEqual([[key, value]]);
    expect(read(bare)).toEqual([[key, bare]]);
  });

  fuzz('only variables that are set are filled in', name, async (key) => {
    expect(expand(`\${${key}:-none}`, {})).toBe('none');
    expect(await outcome(() => expand(`\${${key}}`, {}))).toBe(refused);
  });

  test.each([' ', 'A', 'A="', '\\', '\n', '${A:-', ' #'])('takes %j over and over', (piece) => {
    const run = piece.repeat(150_000 / piece.length);
    for (const text of [run, `A=${run}"`, `A="${run}`]) expect(parseEnv(text, '.env').problems.length).toBeLessThan(21);
    expect(expand(run, {}) === run).toBe(true);
  });
});

describe('agent folders', () => {
  const folder = (config: string) => project({ 'agents/a/config.yaml': config, 'agents/a/code.ts': '' });
  const importModule = async () => ({ default: () => 'ok' });

  /** The messages of its errors. There is an agent unless there is one. */
  async function errorsOf(config: string) {
    const { agents, problems } = await validateAgents(folder(config), { importModule });
    const errors = problems.filter(({ severity }) => severity === 'error').map(({ message }) => message);
    expect(errors.filter((message) => slip.test(message))).toEqual([]);
    expect(agents.length > 0).toBe(errors.length === 0);
    return errors;
  }

  const words = ['a', 'gpt-5', 'calculator', 'code.ts', '5s', 'n', '{n}', '${UNSET}', '', ...inherited];

  /** Mostly what the shape allows. */
  function valueFor(shape: Shape, draw: fc.GeneratorValue, depth = 0) {
    const pick = <T>(list: readonly T[]) => list[draw(fc.nat) % list.length];
    const some = <T>(make: () => T) => Array.from({ length: depth > 7 ? 0 : pick([0, 1, 1, 2]) }, make);
    const inner = (of: Shape) => valueFor(of, draw, depth + 1);
    if (draw(fc.nat) % 23 === 22) return draw(() => junk);
    if (shape.ref) return valueFor(shape.ref[1](), draw, depth);
    if (shape.anyOf) return valueFor(pick(shape.anyOf), draw, depth);
    if (shape.enum) return pick(shape.enum);
    if (shape.items) return some(() => inner(shape.items));
    if (shape.values) return Object.fromEntries(some(() => [pick(words), inner(shape.values)]));
    if (!shape.keys)
      return pick({ string: words, number: [0, 1, 2.5, -1], boolean: [true, false] }[shape.type] ?? [1, 'a', {}]);
    const optional = Object.keys(shape.keys);
    const keys = [...(shape.required ?? []), ...(optional.length > 0 ? some(() => pick(optional)) : [])];
    return Object.fromEntries(
      keys.map((key) => [key, key === 'model' && pick([0, 1, 1]) ? 'gpt-5' : inner(shape.keys[key])]),
    );
  }

  const lists = fc.constantFrom('rules', 'tools', 'guardrails', 'modes');
  fuzz(
    'any settings give an agent or clear errors',
    fc.tuple(fc.noBias(fc.gen()), lists, fc.boolean()),
    ([draw, key, flat]) => {
      const settings = valueFor(
        { ...(flat ? flatForm : nestedForm), required: [...(flat ? flatForm : nestedForm).required, key] },
        draw,
      );
      return errorsOf(stringify(flat ? { a: settings } : (settings ?? null)));
    },
  );

  const pieces = [
    ...'[]{},-?|>#"\'\t',
    ': ',
    '\n',
    '\n  ',
    '&x ',
    '*x',
    '<<: ',
    '---\n',
    'a',
    'rules',
    'facts',
    'model',
  ];
  const tags = ['!!binary ', '!!set ', '!!omap ', '!!timestamp ', '!x ', '.nan', '~'];
  const head = fc.constantFrom('', 'a:\n  model: gpt-5\n  ', 'a:\n  model: gpt-5\n  facts:\n    x: ');
  fuzz('so does any YAML', fc.tuple(head, textOf([...pieces, ...tags], 8)), (parts) => errorsOf(parts.join('')));

  test('an empty name is an error, not a folder without agents', async () => {
    expect(await errorsOf("identity: { name: '' }\nmodel_settings: { model: gpt-5 }")).toEqual([
      'name is empty. Give the agent one.',
    ]);
  });

  const many = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
  const chain = (index) => `    k${index + 1}: &k${index + 1} ${'{not: '.repeat(50)}*k${index}${'}'.repeat(50)}`;
  test.each([
    ['brackets', `  facts: ${'['.repeat(10_000)}`, /nested/],
    [
      'aliases that multiply',
      `  facts:\n    k0: &k0 [1]\n${many(40, (n) => `    k${n + 1}: &k${n + 1} [*k${n}, *k${n}]`)}`,
      /100,000 values/,
    ],
    [
      'aliases that nest',
      `  facts:\n    k0: &k0 always\n${many(40, chain)}\n  rules: [{ name: r, when: *k40, do: leave_mode }]`,
      /nested/,
    ],
    ['wrong values', `  queues:\n${many(10_000, (n) => `    q${n}: 1`)}`, /must be keys and values/],
  ])('a file full of %s is refused', async (_, text, reason) => {
    expect((await errorsOf(`a:\n  model: gpt-5\n${text}`))[0]).toMatch(reason);
  });
});

describe('documents', () => {
  const markdown = [
    '# ',
    '### ',
    '#',
    '```',
    '~~~',
    '---\n',
    '\n',
    '\n\n',
    '. ',
    '。',
    'word '.repeat(90),
    '😀'.repeat(333),
  ];
  fuzz('chunks are short, and lose no text', textOf(markdown), async (data) => {
    const extracted = await extract('a.md', { data }, context);
    const chunks = chunksOf(extracted, extracted.title).map(({ text }) => text);
    const kept = chunks.join('');
    let at = 0;
    const lost = [...extracted.pages[0].replace(/\s/g, '')].filter((each) => (at = kept.indexOf(each, at) + 1) === 0);
    expect({ lost, long: chunks.filter(({ length }) => length > 1200) }).toEqual({ lost: [], long: [] });
    if (data.isWellFormed()) expect(chunks.every((chunk) => chunk.isWellFormed())).toBe(true);
  });

  test.each(['x', ' ', '`', '# a\n', '\n'])('chunking takes %j over and over', (piece) => {
    const pages = [`${piece.repeat(300_000 / piece.length)}.`];
    expect(chunksOf({ format: 'markdown', pages }, undefined).at(-1).text).toMatch(/\.$/);
  });

  const names = 'p h1 pre ul ol li table td blockquote title script svg br hr body a constructor __proto__'.split(' ');
  const lists = ['<ol type=i start=9999>', '<ol type=a start=-5>', '<ol start=1e99>', '<ol type=I start=x>'];
  const html = [
    ...names.flatMap((name) => [`<${name}>`, `</${name}>`]),
    ...lists,
    '<li>x',
    '<!--',
    '&#xd800;',
    '&amp',
    '<',
  ];
  fuzz('any HTML gives text', textOf(html), async (data) =>
    expect((await extract('a.html', { data }, context)).pages).toEqual([expect.any(String)]),
  );

  test.each(['<constructor>x', '<ol type=i start=9999><li><li>x'])('%s gives its text', async (data) =>
    expect((await extract('a.html', { data }, context)).pages[0]).toContain('x'),
  );

  const fields = 'item entry title link guid id content description'.split(' ');
  const xml = [
    ...fields.flatMap((name) => [`<${name}>`, `</${name}>`]),
    '<link href="//[">',
    '<content type="xhtml">',
    '<![CDATA[',
    '/a',
  ];
  fuzz('any feed gives entries, each with a source', textOf(xml), async (text) => {
    const feed = `<rss>${text}</rss>`;
    expect(isFeed(Buffer.from(feed))).toBe(true);
    for (const entry of await feedEntries('https://feed.example/', feed)) {
      expect(entry.source).toMatch(/^https?:/);
      await extract(entry.source, await entry.read(), context);
    }
  });

  test.each(['<div>', '<ul><li>x', '<blockquote>x', '<item>'])('%s nested without end is refused', async (piece) => {
    const data = piece.repeat(million);
    await expect(extract('a.html', { data }, context)).rejects.toThrow(/^a.html: .* nested more than/);
    await expect(feedEntries('https://feed.example/', `<rss>${data}</rss>`)).rejects.toThrow(/nested more than/);
  });
});
