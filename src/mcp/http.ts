import { setTimeout as sleep } from 'node:timers/promises';
import { StreamableHTTPClientTransport, StreamableHTTPError } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { ErrorCode, McpError, type RequestId } from '@modelcontextprotocol/sdk/types.js';
import { describeError } from '../core/errors';
import { isRecord } from '../core/json';
import type { HttpServer } from '../core/mcp';
import { McpFault, type Channel } from './channel';

const farewellMs = 1000;
/** Network faults that come before any byte of a request is sent. */
const neverConnected = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT'];
/** Marks the error that stands in for an answer whose stream ended early. */
const cutOff = Symbol('cut off');

/** A server over Streamable HTTP. */
export class HttpChannel implements Channel {
  readonly transport: StreamableHTTPClientTransport;

  constructor({ url, headers }: HttpServer) {
    this.transport = new StreamableHTTPClientTransport(new URL(url), {
      requestInit: { headers },
      fetch: (target, init) => this.fetch(target, init),
    });
  }

  faultOf(error: unknown): McpFault | undefined {
    if (error instanceof McpFault) return error;
    if (error instanceof McpError && error.data === cutOff) return new McpFault('lost', 'its answer was cut off');
    if (!(error instanceof StreamableHTTPError) || !error.code || error.code < 300) return undefined;
    const status = error.code;
    const message = `it answered HTTP ${status} ${error.message.replace(/^.*?endpoint: /, '')}`;
    // The protocol says 404 for a forgotten session, and many servers say 400.
    const forgotten = this.transport.sessionId !== undefined && (status === 404 || status === 400);
    return new McpFault(forgotten || status === 429 ? 'unsent' : status >= 500 ? 'lost' : 'final', message);
  }

  async end(): Promise<void> {
    const farewell = this.transport.terminateSession().catch(() => undefined);
    await Promise.race([farewell, sleep(farewellMs, undefined, { ref: false })]);
    await this.transport.close();
  }

  private async fetch(target: string | URL, init: RequestInit = {}): Promise<Response> {
    // Each turn asks for the tools, so no stream is held open for news. A GET that resumes an answer goes through.
    if (init.method === 'GET' && !new Headers(init.headers).has('last-event-id'))
      return new Response(null, { status: 405 });
    const response = await fetch(target, init).catch((error: unknown) => {
      const cause = (isRecord(error) && error.cause) || error;
      const unsent = isRecord(cause) && neverConnected.some((code) => code === cause.code);
      throw new McpFault(unsent ? 'unsent' : 'lost', `the connection failed (${describeError(cause)})`);
    });
    const streams = response.ok && response.headers.get('content-type')?.includes('text/event-stream');
    if (!streams || !response.body || typeof init.body !== 'string') return response;
    const { id } = JSON.parse(init.body) as { id?: RequestId };
    return id === undefined ? response : new Response(this.watch(response.body, id), response);
  }

  /** The SDK would wait for ever on a stream that ends with neither an answer nor an event id to resume from. */
  private watch(body: ReadableStream<Uint8Array>, id: RequestId): ReadableStream<Uint8Array> {
    let resumable = false;
    const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, stream) {
        resumable ||= /^id:/m.test(Buffer.from(chunk).toString('latin1'));
        stream.enqueue(chunk);
      },
    });
    // By then the SDK has read what came, and it ignores a second answer to one request.
    const ended = (): void =>
      void setImmediate(() => {
        const error = { code: ErrorCode.ConnectionClosed, message: 'Cut off', data: cutOff };
        if (!resumable) this.transport.onmessage?.({ jsonrpc: '2.0', id, error });
      });
    body.pipeTo(writable).then(ended, ended);
    return readable;
  }
}
