import { request, type IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';

export interface Options {
  token?: string;
  headers?: Record<string, string>;
  /** Sent as JSON, unless it is text. */
  body?: unknown;
  /** Sent with no length. */
  chunks?: Buffer[];
}

/** On node:http, which unlike fetch lets a test set Host and Origin, and leave a response unread. */
export function open(url: string, route: string, { token, headers, body, chunks }: Options = {}) {
  const [method, path] = route.split(' ');
  const all = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...((body ?? chunks) !== undefined && { 'content-type': 'application/json' }),
    ...headers,
  };
  return new Promise<IncomingMessage>((resolve, reject) => {
    const sent = request(url, { method, path, headers: all, agent: false }, resolve).on('error', reject);
    for (const chunk of chunks ?? []) sent.write(chunk);
    sent.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
}

export async function send(url: string, route: string, options?: Options) {
  const response = await open(url, route, options);
  const body = await text(response);
  return { status: response.statusCode!, headers: response.headers, body: body ? JSON.parse(body) : undefined };
}

/** The frames of a stream. Leaving the loop cuts the connection. */
export async function* frames(response: IncomingMessage) {
  let fields: Record<string, string> = {};
  try {
    for await (const line of createInterface(response)) {
      const [, name, value] = /^(\w+): (.*)$/s.exec(line) ?? [];
      if (name) fields[name] = value!;
      if (line || !fields.data) continue;
      yield { id: fields.id, event: fields.event, data: JSON.parse(fields.data) };
      fields = {};
    }
  } finally {
    response.destroy();
  }
}
