// A loopback server that speaks Anthropic Messages, Chat Completions and Responses, and refuses what they refuse.
//
//   const mock = await startMockProvider(({ step }) => (step === 0 ? { toolCalls: [{ name: 'add' }] } : 'Done.'));
//   agent({ name: 'a', model: mock.model('anthropic:claude-sonnet-4-5') });
import { EventEmitter, once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { errorBody, eventsOf, frame } from './events';
import { refusalOf } from './refusals';
import type { Format, MockReply, MockRequest, Responder, Usage } from './types';

export type { MockReply, MockRequest, Responder };
export type MockProvider = Awaited<ReturnType<typeof startMockProvider>>;

export const mockKey = 'mock-key-0123456789';

/** A promise to give as a reply's `hold`, and the function that lets the reply go on. */
export function gate() {
  let release!: () => void;
  const hold = new Promise<void>((resolve) => (release = resolve));
  return { hold, release };
}

/** `script` is a list used up in order of arrival, or a function of each request. Past its end the reply is "OK". */
export async function startMockProvider(script: Responder | (string | MockReply)[] = []) {
  const queue = typeof script === 'function' ? [] : [...script];
  const requests: MockRequest[] = [];
  const arrivals = new EventEmitter().setMaxListeners(0);

  async function serve(incoming: IncomingMessage, response: ServerResponse) {
    const closed = new Promise<void>((resolve) => response.once('close', resolve));
    const request = { ...describe(incoming, (await buffer(incoming)).toString()), closed } as MockRequest;
    const refusal = refusalOf(request);
    request.refusal = refusal?.error;
    requests.push(request);
    arrivals.emit('request');
    const reply = refusal ?? queue.shift() ?? (typeof script === 'function' ? await script(request) : 'OK');
    await answer(request, typeof reply === 'string' ? { text: reply } : reply, response);
  }

  const server = createServer((incoming, response) => {
    serve(incoming, response).catch((error) => {
      if (response.headersSent) response.destroy();
      else response.writeHead(400).end(`The mock provider failed: ${error.stack}`);
    });
  });
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  return {
    url,
    /** Every request so far, refused ones included. */
    requests,
    /** Options for a model served here. The provider in `id` decides which service's rules apply. */
    model<Options extends object>(id = 'anthropic:claude-sonnet-4-5', options?: Options) {
      return { id, baseUrl: `${url}/${id.split(':')[0]}`, apiKey: mockKey, ...(options as Options) };
    },
    /** Queues replies for the next requests, ahead of the script's function. */
    reply: (...replies: (string | MockReply)[]) => void queue.push(...replies),
    /** Resolves with the nth request, counting from 1, once it has arrived. */
    async received(nth: number) {
      while (requests.length < nth) await once(arrivals, 'request');
      return requests[nth - 1];
    },
    /** The tokens of every reply that was begun, whether or not the client read it to the end. */
    billed(): Usage {
      const sum = (bucket: keyof Usage) => requests.reduce((total, { billed }) => total + (billed?.[bucket] ?? 0), 0);
      return { input: sum('input'), output: sum('output'), cacheRead: sum('cacheRead'), cacheWrite: sum('cacheWrite') };
    },
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

function describe({ url = '', headers }: IncomingMessage, raw: string): Omit<MockRequest, 'closed'> {
  const path = url.split('?')[0];
  const format: Format = path.endsWith('/messages') ? 'anthropic' : path.endsWith('/responses') ? 'responses' : 'chat';
  const body = JSON.parse(raw);
  const fromModel = (item) => item?.role === 'assistant' || ['function_call', 'reasoning'].includes(item?.type);
  const items = body.messages ?? body.input ?? [];
  const step = items.filter((item, index) => fromModel(item) && !fromModel(items[index - 1])).length;
  return { url, format, service: path.split('/')[1], headers, raw, body, step };
}

function bill({ raw, body }: MockRequest, reply: MockReply): Usage {
  const cap = body.max_tokens ?? body.max_completion_tokens ?? body.max_output_tokens ?? Infinity;
  const said = JSON.stringify([reply.thinking, reply.text, reply.toolCalls]);
  const usage = { input: Math.ceil(raw.length / 4), output: Math.ceil(said.length / 4), ...reply.usage };
  return { cacheRead: 0, cacheWrite: 0, ...usage, output: Math.min(usage.output, cap) };
}

async function answer(request: MockRequest, reply: MockReply, response: ServerResponse) {
  const failed = reply.status !== undefined && reply.status >= 300;
  if (!failed) request.billed = bill(request, reply);
  if (reply.after === undefined) await reply.hold;
  if (failed || reply.body !== undefined) {
    const body = reply.body ?? errorBody(request, reply.status, reply.error ?? 'Scripted error', reply.code);
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const type = /^\s*[[{]/.test(text) ? 'application/json' : 'text/event-stream';
    return void response.writeHead(reply.status ?? 200, { 'content-type': type, ...reply.headers }).end(text);
  }

  const frames = (reply.events ?? eventsOf(request, reply)).map((event) => frame(request.format, event));
  response.writeHead(200, { 'content-type': 'text/event-stream', ...reply.headers });
  if (reply.after === undefined) return void response.end(frames.join(''));

  const at =
    reply.after === 'text'
      ? frames.findIndex((text) => /text_delta|text\.delta|"content":"[^"]/.test(text)) + 1
      : reply.after;
  await new Promise((resolve) => response.write(`: open\n\n${frames.slice(0, at).join('')}`, resolve));
  const pings = reply.pingEvery && setInterval(() => response.write(': ping\n\n'), reply.pingEvery);
  await Promise.race([reply.hold, request.closed]);
  clearInterval(pings);
  if (reply.fault === 'reset') response.destroy();
  else if (reply.fault === 'truncate') response.end();
  else if (reply.fault === 'error')
    response.end(
      frame(request.format, { type: 'error', ...errorBody(request, 529, reply.error ?? 'Overloaded', reply.code) }),
    );
  else if (reply.fault !== 'stall') response.end(frames.slice(at).join(''));
}
