import { setMaxListeners } from 'node:events';
import { getRequestListener, RequestError } from '@hono/node-server';
import { RailsError, type Client } from '../index';
import { createApp } from './app';
import type { ServerContext } from './context';
import { listen } from './listen';
import { errorBody, problemOf } from './problem';
import { settingsOf, type ServeOptions } from './settings';
import { Slots } from './slots';

export interface Server {
  readonly url: string;
  /** Ends streams, lets other requests finish, and frees the port. Turns go on, and the client stays open. */
  close(): Promise<void>;
}

/** Serves a client's agents and sessions over HTTP. It keeps no state, so any number may share a database. */
export async function serve(client: Client, options: ServeOptions = {}): Promise<Server> {
  const settings = settingsOf(options);
  if (typeof (client as Partial<Client> | undefined)?.open !== 'function')
    throw new RailsError('invalid_argument', 'serve() takes what start() or connect() resolves to.');
  const { limits, secured, publicUrl, onError } = settings;
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const context: ServerContext = {
    client,
    closing: closing.signal,
    limits,
    slots: new Slots(limits, closing.signal),
    secured,
    publicUrl,
    problem: (error) => problemOf(error, onError),
  };
  const malformed = errorBody({ code: 'invalid_argument', message: 'The URL or the Host header is malformed.' });
  const handler = getRequestListener(createApp(context, settings).fetch, {
    overrideGlobalObjects: false,
    errorHandler(error) {
      if (error instanceof RequestError) return Response.json(malformed, { status: 400 });
      const problem = context.problem(error);
      return Response.json(errorBody(problem), { status: problem.status });
    },
  });
  const listener = await listen(settings, handler);

  let closed: Promise<void> | undefined;
  return {
    url: listener.url,
    close() {
      closing.abort(new RailsError('closed', 'The server is closing.'));
      return (closed ??= listener.close());
    },
  };
}
