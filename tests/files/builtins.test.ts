import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { calculator, RailsError, webSearch, type Tool } from 'durable-rails';

const use = (tool: Tool, input: object) =>
  tool.options.run(input as never, { signal: new AbortController().signal } as never);
const sums = calculator();
const calculate = (expression: string) => use(sums, { expression });

test('the calculator follows the usual precedence, and says what it cannot do', () => {
  const answers = {
    '1 + 2 × 3': 7,
    '-2^2': -4,
    '2^3**2': 512,
    '2^-1': 0.5,
    '8/2/2': 2,
    '7 % 4': 3,
    '0.1+0.2': 0.3,
    'round(1.005, 2)': 1.01,
    'round(-2.5)': -3,
    'max(1, sqrt(16), PI)': 4,
    '1e3-ln(e)': 999,
  };
  for (const [expression, answer] of Object.entries(answers))
    expect([expression, calculate(expression)]).toEqual([expression, answer]);
  for (const bad of [
    '',
    '1/0',
    '1/(1/0)',
    '9^9^9',
    'sqrt(-1)',
    '1,000',
    '2 3',
    '(1',
    'pow(2)',
    'constructor',
    'Math.PI',
  ])
    expect(() => calculate(bad)).toThrow(RailsError);
  for (const deep of ['(', '-', '1^', 'abs(']) expect(() => calculate(`${deep.repeat(400)}1`)).toThrow('nested');
  expect(() => calculate('1+'.repeat(5000))).toThrow('limit');
});

test('any text gives a finite number or a refusal, and any sum its value', () => {
  const piece = fc.oneof(
    fc.constantFrom(...'( ) , + - * / % ^ . e pi 0 9 1e308 min( round( __proto__'.split(' ')),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  const outcome = (expression: string) => {
    try {
      return Number.isFinite(calculate(expression));
    } catch (error) {
      return error instanceof RailsError;
    }
  };
  fc.assert(
    fc.property(fc.array(piece), (pieces) => outcome(pieces.join(''))),
    { seed: 8, numRuns: 3000 },
  );
  const product = fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1, maxLength: 5 });
  const holds = (terms: number[][]) =>
    calculate(terms.map((factors) => factors.join('*')).join(' - ')) ===
    terms.map((factors) => factors.reduce((a, b) => a * b)).reduce((a, b) => a - b);
  fc.assert(fc.property(fc.array(product, { minLength: 1 }), holds), { seed: 8, numRuns: 500 });
});

test('web search asks only its endpoint, and its errors hold no secret', async () => {
  const seen: unknown[] = [];
  const hit = { title: 'T', url: 'https://example.com/', snippet: 'S' };
  const bodies = {
    '/get': JSON.stringify({ results: [{ title: 'no address' }, { title: 'T', url: hit.url, content: 'S' }, hit] }),
    '/post': JSON.stringify({ organic: [{ title: 'T', link: hit.url, snippet: 'S' }] }),
    '/html': '<html>',
    '/other': '{}',
    '/huge': ' '.repeat(5 * 1024 * 1024),
  };
  const server = createServer(async (request, response) => {
    seen.push([request.url, request.headers['x-key'], await text(request)]);
    const body = bodies[request.url!.split('?')[0]];
    response.writeHead(body ? 200 : 302, { location: '/get' }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const search = (path: string, options = {}) =>
    use(webSearch({ endpoint: base + path, headers: { 'x-key': 'secret' }, ...options }), { query: 'a&b é' });
  try {
    expect(await search('/get?format=json', { maxResults: 1 })).toEqual([hit]);
    expect(await search('/post', { method: 'POST', queryParameter: 'query' })).toEqual([hit]);
    expect(seen).toEqual([
      ['/get?format=json&q=a%26b+%C3%A9', 'secret', ''],
      ['/post', 'secret', '{"query":"a&b é"}'],
    ]);
    await expect(search('/moved?key=secret')).rejects.toThrow(/^The search service answered with status 302\.$/);
    await expect(search('/html')).rejects.toThrow('JSON');
    await expect(search('/other')).rejects.toThrow('no list');
    await expect(search('/huge')).rejects.toThrow('4 MiB');
    expect(() => webSearch({} as never)).toThrow('endpoint');
  } finally {
    server.close().closeAllConnections();
  }
});
