import type { IncomingHttpHeaders } from 'node:http';

export type Format = 'anthropic' | 'chat' | 'responses';

export interface Usage {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
}

export interface MockRequest {
  url: string;
  format: Format;
  /** The provider named in the model's id. */
  service: string;
  headers: IncomingHttpHeaders;
  raw: string;
  body: ReturnType<typeof JSON.parse>;
  /** How many model replies the request holds, so a retried request gets the same number. */
  step: number;
  /** Why the real service would have refused it. */
  refusal?: string;
  billed?: Usage;
  /** Resolves when the reply has ended or the client has gone. */
  closed: Promise<void>;
}

export interface MockReply {
  text?: string;
  /** `arguments` is sent as it is, in place of `input`. */
  toolCalls?: { name: string; input?: unknown; arguments?: string; id?: string }[];
  /** Sent in the service's own way, and checked when it comes back. */
  thinking?: string;
  stop?: 'length' | 'refusal';
  /** By default a token is four characters. Output is never billed above the request's cap. */
  usage?: Partial<Usage>;

  /** An HTTP error, in the service's shape. It bills nothing. */
  status?: number;
  error?: string;
  code?: string;
  headers?: Record<string, string>;

  /** Where `hold` and `fault` apply: after so many events (from the end, if negative), or the first piece of text. */
  after?: number | 'text';
  /** The reply waits for this: before its headers, or at `after`. */
  hold?: Promise<unknown>;
  pingEvery?: number;
  fault?: 'stall' | 'truncate' | 'reset' | 'error';

  /** Exact stream events, or an exact body, in place of generated ones. */
  events?: unknown[];
  body?: unknown;
}

export type Responder = (request: MockRequest) => string | MockReply | Promise<string | MockReply>;
