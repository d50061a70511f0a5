import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { agent, scripted, tool, type IngestProgress } from 'durable-rails';
import { chunksOf } from '../../src/knowledge/chunk';
import { cliPath, launch } from '../cli/support';
import { collectGarbage } from '../support/collect-garbage';
import { calls, useWorld } from '../support/world';

const world = useWorld();
const model = scripted(({ messages, step }) =>
  step === 0 ? calls(['search_knowledge', { query: 'refund', base: 'policies' }]) : messages.at(-1)!.content,
);
const seek = tool({
  name: 'seek',
  description: '',
  input: { type: 'object' },
  run: (embedding, { knowledge }) => knowledge('pets', { embedding }).search('puppy'),
});
const shared = world.share(agent({ name: 'clerk', model, tools: [seek], knowledge: ['other', { name: 'policies' }] }));
const names = (found) => found.map(({ source }) => basename(source));

function folder(files: Record<string, string | Buffer>, root = mkdtempSync(join(tmpdir(), 'knowledge-'))) {
  world.defer(() => rmSync(root, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return root;
}

async function serve(listener: RequestListener) {
  const server = createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  world.defer(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

function pdf(...pages: string[]) {
  const objects = [
    '<</Type/Catalog/Pages 2 0 R>>',
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, at) => `${4 + 2 * at} 0 R`).join(' ')}]>>`,
    '<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>',
    ...pages.flatMap((text, at) => {
      const stream = `BT /F 12 Tf 20 700 Td (${text}) Tj ET`;
      return [
        `<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Resources<</Font<</F 3 0 R>>>>/Contents ${5 + 2 * at} 0 R>>`,
        `<</Length ${stream.length}>>\nstream\n${stream}\nendstream`,
      ];
    }),
  ];
  return `%PDF-1.4\n${objects.map((body, at) => `${at + 1} 0 obj\n${body}\nendobj\n`).join('')}trailer\n<</Root 1 0 R>>\n%%EOF`;
}

test('a folder is searched with sources, and ingesting again touches only what changed', async () => {
  const root = folder({
    'guide.md':
      '# Guide\n\n## Refunds\n\nMoney returns within ten days.\n\n```sh\n# not a heading\n```\n\n## Shipping\n\nBy sea.',
    'deep/page.html':
      '<title>Hours</title><script>hidden()</script><h1>Open</h1><table><tr><td>Monday<td>noon &amp; night</table>',
    'manual.pdf': pdf('Welcome', 'Descale the kettle monthly'),
    'old.txt': 'Obsolete pricing',
    'keep.txt': 'Warranty lasts two years',
    '.private/notes.txt': 'hidden',
    'photo.png': 'hidden',
  });
  symlinkSync(root, join(root, 'loop'));
  const base = shared.client.knowledge('policies');
  expect(await base.ingest(root)).toEqual({ added: 5, updated: 0, unchanged: 0, removed: 0, chunks: 7, failed: [] });
  expect(await base.search('How long would my refund take to arrive?\0')).toMatchObject([
    {
      source: join(root, 'guide.md'),
      title: 'Guide',
      section: 'Guide > Refunds',
      text: expect.stringContaining('not a heading'),
    },
  ]);
  expect(await base.search('descaling')).toMatchObject([{ text: 'Descale the kettle monthly', page: 2 }]);
  expect(await base.search('noon')).toMatchObject([{ title: 'Hours', text: '# Open\n\nMonday\nnoon & night' }]);
  expect(await base.search('hidden')).toEqual([]);
  expect(await shared.client.knowledge('other').search('refund')).toEqual([]);
  expect(JSON.parse((await shared.engine.session('clerk').ask('Refunds?')).text)).toMatchObject([
    { source: join(root, 'guide.md') },
  ]);

  folder({ 'guide.md': 'Vouchers only', 'manual.pdf': '%PDF-1.4 torn' }, root);
  rmSync(join(root, 'old.txt'));
  truncateSync(join(root, 'keep.txt'), 2 ** 30);
  const progress: IngestProgress[] = [];
  const again = await base.ingest(root, { onProgress: (each) => progress.push(each) });
  expect(progress.map(({ done, status, source }) => `${done} ${status} ${basename(source)}`)).toEqual([
    '1 unchanged page.html',
    '2 updated guide.md',
    '3 failed keep.txt',
    '4 failed manual.pdf',
    '5 removed old.txt',
  ]);
  expect(again.failed.map(({ error }) => error)).toEqual([
    expect.stringContaining('the limit is'),
    expect.stringContaining('as a PDF'),
  ]);
  expect(names(await base.search('refund pricing voucher warranty kettle')).sort()).toEqual([
    'guide.md',
    'keep.txt',
    'manual.pdf',
  ]);

  await Promise.all([base.ingest(join(root, 'guide.md')), base.ingest(join(root, 'guide.md'))]);
  rmSync(root, { recursive: true });
  await expect(base.ingest(root)).rejects.toThrow('no such file or folder');
  expect(await base.remove(root)).toBe(4);
  expect(names(await base.search('voucher warranty'))).toEqual(['guide.md']);
});

test('files as people save them give the same text, or an error that names the cause', async () => {
  const text = 'Café menu\n5 €';
  const legacy = (content: string) => Buffer.from(content.replace('€', '\x80'), 'latin1');
  const root = folder({
    'clean.txt': text,
    'bom.txt': `\uFEFF${text}`,
    'crlf.txt': text.replace('\n', '\r\n'),
    'le.txt': Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'be.txt': Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
    'declared.html': legacy(`<meta charset="windows-1252"><p>${text.replace('\n', '<br>')}`),
    'legacy.txt': legacy(text),
  });
  const run = (...options: string[]) =>
    launch(process.execPath, [cliPath, 'ingest', 'variants', root, ...options], { env: world.env() }).done;
  expect(await run()).toMatchObject({
    code: 1,
    stdout: '6 added, 0 updated, 0 unchanged, 0 removed, 1 failed; 6 chunks written.\n',
    stderr: expect.stringMatching(/legacy\.txt:1: .*UTF-8.*windows-1252/),
  });
  const base = shared.client.knowledge('variants');
  expect((await base.ingest(root, { encoding: 'windows-1252' })).failed).toEqual([]);
  expect((await base.search('cafe', { limit: 10 })).map((each) => each.text)).toEqual(Array(7).fill(text));
});

test('a git repository gives its committed files, and its name is never a command or an option', async () => {
  const root = join(
    folder({ '$(a b);c/a.md': 'Alpha', '$(a b);c/b c.md': 'Beta', '$(a b);c/c.txt': 'Gamma' }),
    '$(a b);c',
  );
  const git = (...args: string[]) =>
    execFileSync('git', ['-C', root, '-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args]);
  symlinkSync('a.md', join(root, 'link.md'));
  for (const command of ['init -q', 'add .', 'commit -qm one', 'tag v1']) git(...command.split(' '));
  const base = shared.client.knowledge('git');
  expect(await base.ingest({ git: root })).toMatchObject({ added: 3 });
  folder({ 'a.md': 'Delta' }, root);
  for (const command of ['rm -q c.txt', 'commit -qam two']) git(...command.split(' '));
  expect(await base.ingest({ git: root })).toMatchObject({ updated: 1, unchanged: 1, removed: 1 });
  await base.ingest({ git: root, ref: 'v1', extensions: ['txt'] });
  expect((await base.search('alpha delta gamma')).map(({ source }) => source).sort()).toEqual([
    `${root}#a.md`,
    `${root}@v1#c.txt`,
  ]);
  for (const source of [{ git: '--version' }, { git: root, ref: '--help' }])
    await expect(base.ingest(source)).rejects.toMatchObject({ code: 'invalid_argument' });
  await expect(base.ingest({ git: root, ref: 'none' })).rejects.toMatchObject({ code: 'source_unreachable' });
});

test('pages and feeds are mirrored, and a server that fails loses nothing', async () => {
  const rss = (...items: string[]) =>
    `<?xml version="1.0"?><rss><channel>${items.map((name) => `<item><title>News</title><link>/${name}</link><description>Short</description><content:encoded><![CDATA[<p>About <b>${name}</b></p>]]></content:encoded></item>`).join('')}</channel></rss>`;
  const pages: Record<string, string | number> = {
    '/page': '<p>Cr\xe8me br\xfbl\xe9e',
    '/rss': rss('otters', 'herons'),
    '/atom':
      '<feed><entry><title>T</title><link href="/voles"/><content type="html">&lt;p&gt;Voles dig&lt;/p&gt;</content></entry></feed>',
  };
  const keys: unknown[] = [];
  const origin = await serve(({ url, headers }, response) => {
    keys.push(headers['x-key']);
    const page = pages[url!];
    if (url === '/endless') return void response.write('x'.repeat(2000));
    if (typeof page === 'number') return void response.writeHead(page).end();
    response.setHeader('content-type', 'text/html; charset=iso-8859-1').end(page, 'latin1');
  });
  const mover = await serve(({ headers }, response) => {
    keys.push(headers['x-key']);
    response.writeHead(302, { location: `${origin}/page` }).end();
  });
  const base = shared.client.knowledge('web');
  await base.ingest({ url: mover, headers: { 'x-key': 'k' } });
  expect(keys).toEqual(['k', undefined]);
  expect(await base.search('creme')).toMatchObject([{ text: 'Crème brûlée', source: `${mover}/` }]);
  await base.ingest(`${origin}/atom`);
  expect(await base.search('vole')).toMatchObject([{ text: 'Voles dig', source: `${origin}/voles#feed` }]);
  pages['/voles?page=2&token=hush'] = '<p>Voles swim';
  await base.ingest(`${origin}/voles?page=2&token=hush`);
  expect(await base.search('swim')).toMatchObject([{ source: `${origin}/voles?page=2` }]);
  await base.ingest(`${origin}/rss`);
  for (const broken of [503, rss('otters').slice(0, -20)]) {
    pages['/rss'] = broken;
    await expect(base.ingest(`${origin}/rss`)).rejects.toMatchObject({ code: 'source_unreachable' });
  }
  expect(await base.search('heron')).toMatchObject([{ text: 'About herons', title: 'News' }]);
  pages['/rss'] = rss('newts', 'otters');
  expect(await base.ingest(`${origin}/rss`)).toMatchObject({ added: 1, unchanged: 1, removed: 1 });
  pages['/page'] = 404;
  expect(await base.ingest(mover)).toMatchObject({ removed: 1 });
  await expect(base.ingest(mover)).rejects.toThrow('404');
  await expect(base.ingest(`${origin}/endless`, { maxBytes: 1000 })).rejects.toMatchObject({ code: 'limit_exceeded' });
});

test('embeddings find what words miss, and are made once for each version', async () => {
  const embedded: string[] = [];
  let busy = true;
  const baseUrl = await serve(async (request, response) => {
    const { input, model } = (await json(request)) as { input: string[]; model: string };
    if (busy) return void response.writeHead(429, { 'retry-after-ms': '1' }).end('{}', () => (busy = false));
    if (`${request.url} ${request.headers.authorization} ${model}` !== '/embeddings Bearer dummy small')
      return void response.writeHead(401).end('{}');
    embedded.push(...input);
    const data = input.map((text, index) => ({ index, embedding: /dog|pupp/i.test(text) ? [3, 0] : [0, 2] }));
    const usage = input[0] === 'puppy' ? undefined : { prompt_tokens: 10 };
    response.end(JSON.stringify({ data: data.reverse(), usage }));
  });
  const embedding = { id: 'openai:small', baseUrl, apiKey: 'dummy', price: { input: 1e6, output: 0 } };
  const [plain, base] = [shared.client.knowledge('pets'), shared.client.knowledge('pets', { embedding })];
  const root = folder({ 'a.md': '# A\nTaxes\n# B\nDogs bark', 'b.txt': 'Cat food', 'c.txt': 'Dog food' });
  await plain.ingest(root);
  expect(await base.ingest(root)).toMatchObject({ updated: 3 });
  for (const each of [plain, base]) expect(await each.ingest(root)).toMatchObject({ unchanged: 3 });
  expect(embedded).toHaveLength(4);
  expect(await plain.search('puppy')).toEqual([]);
  const found = async (query: string) => (await base.search(query)).map(({ text }) => text);
  const [best, ...rest] = await found('puppy food');
  expect([best, ...rest.sort()]).toEqual(['Dog food', '# B\nDogs bark', 'Cat food']);
  await base.ingest(folder({ 'c.txt': 'Fish food' }, root));
  expect(await found('puppy')).toEqual(['# B\nDogs bark']);
  await expect(
    shared.client.knowledge('pets', { embedding: { ...embedding, apiKey: 'other' } }).search('x'),
  ).rejects.toThrow('401');

  const session = shared.client.session('clerk', 'seeker');
  await session.callTool('seek', embedding, { user: { id: 'ada' } });
  expect((await session.store()).stats).toMatchObject({ tokens: 2, costUsd: 2 });
  expect(
    (await shared.client.usage({ by: ['model', 'session', 'user'] })).filter(({ model }) => model === 'openai:small'),
  ).toMatchObject([
    { session: 'seeker', user: 'ada', calls: 1, input: 2, estimatedUsd: 2 },
    { session: null, user: null, calls: 6, input: 52, costUsd: 52, estimatedUsd: 2 },
  ]);
});

test("an embedding's timeout outlasts a garbage collection", async () => {
  const baseUrl = await serve(() => collectGarbage());
  const embedding = { id: 'openai:small', baseUrl, apiKey: 'dummy', timeout: '1s', retries: 0 };
  await expect(shared.client.knowledge('silent', { embedding }).search('x')).rejects.toThrow(
    'no answer came in 1000 ms',
  );
});

test('among thousands of matches, rare words and the most words still win', async () => {
  const section = (at: number) =>
    `# ${at}\n${{ 2500: 'pump valve leak', 2600: 'zebra' }[at] ?? ['pump valve', 'leak valve'][at % 2]}`;
  const base = shared.client.knowledge('many');
  const text = Array.from({ length: 4000 }, (_, at) => section(at)).join('\n');
  let reads = 0;
  const loader = { id: 'wiki', load: () => [{ source: 'all.md', version: '1', read: () => (reads++, text) }] };
  expect([(await base.ingest(loader)).chunks, (await base.ingest(loader)).chunks, reads]).toEqual([4000, 0, 1]);
  expect((await base.search('Why does the pump valve leak?'))[0].section).toBe('2500');
  expect((await base.search('valve zebra'))[0].section).toBe('2600');
  expect(await base.search('valve', { limit: 4000 })).toHaveLength(1300);
});

test('chunks are bounded, and lose no word and split no character', () => {
  const words = Array.from({ length: 3000 }, (_, at) => `w${at}`);
  const chunks = chunksOf({ format: 'text', pages: [words.join(' '), `x${'😀'.repeat(2000)}`] }, undefined).map(
    ({ text }) => text,
  );
  expect(chunks.filter((text) => text.length > 1200 || /\p{Surrogate}/u.test(text))).toEqual([]);
  expect([...new Set(chunks.join(' ').match(/w\d*/g))]).toEqual(words);
  expect(chunks.join('').match(/😀/g)).toHaveLength(2000);
});
