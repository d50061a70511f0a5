import { Hono, type Context } from 'hono';
import { z } from 'zod';
import { Access } from './access';
import type { ServerContext, ServerEnv } from './context';
import { parseJson } from './guards/body';
import { parse } from './problem';

type Reply = z.ZodType | 'stream' | 'nothing';

/** One route, as both the validation and the OpenAPI document read it. */
export interface Operation<Path = string, Query = z.ZodObject, Headers = z.ZodObject, Body = z.ZodType> {
  readonly id: string;
  readonly method: 'get' | 'post' | 'delete';
  /** With `{name}` for a parameter. */
  readonly path: Path;
  readonly summary: string;
  readonly query?: Query;
  readonly headers?: Headers;
  readonly body?: Body;
  readonly replies: { readonly [status: number]: Reply };
}

type ParamsOf<Path> = Path extends `${string}{${infer Name}}${infer Rest}` ? Name | ParamsOf<Rest> : never;

export interface Call<Path = string, Query = unknown, Headers = unknown, Body = unknown> {
  readonly c: Context<ServerEnv>;
  readonly context: ServerContext;
  readonly access: Access;
  readonly params: Readonly<Record<ParamsOf<Path>, string>>;
  readonly query: Query;
  readonly headers: Headers;
  readonly body: Body;
}

export interface Route extends Operation {
  readonly handle: (c: Context<ServerEnv>, context: ServerContext) => Promise<Response>;
}

const nothing = z.strictObject({});

/** `answer` gives a Response, a value to send as JSON, or nothing for a 204. What the route does not declare is refused. */
export function route<
  Path extends string,
  Query extends z.ZodObject = typeof nothing,
  Headers extends z.ZodObject = typeof nothing,
  Body extends z.ZodType = typeof nothing,
>(
  operation: Operation<Path, Query, Headers, Body>,
  answer: (call: Call<Path, z.output<Query>, z.output<Headers>, z.output<Body>>) => Promise<object | void>,
): Route {
  async function handle(c: Context<ServerEnv>, context: ServerContext): Promise<Response> {
    const bytes = operation.method === 'get' ? undefined : await c.req.arrayBuffer();
    const query = Object.entries(c.req.queries()).map(([name, all]) => [name, all.length === 1 ? all[0] : all]);
    // The path and the schemas give these their types.
    const call = {
      c,
      context,
      access: new Access(context, c.var.caller),
      params: c.req.param(),
      query: parse('The query', operation.query ?? nothing, Object.fromEntries(query)),
      headers: operation.headers ? parse('A header', operation.headers, c.req.header()) : {},
      body: parse('The body', operation.body ?? nothing, bytes?.byteLength ? parseJson(bytes) : {}),
    } as Parameters<typeof answer>[0];
    const reply = await answer(call);
    if (reply instanceof Response) return reply;
    return reply ? c.json(reply) : c.body(null, 204);
  }
  return { ...operation, handle };
}

export function mount(context: ServerContext, routes: readonly Route[]): Hono<ServerEnv> {
  const app = new Hono<ServerEnv>();
  for (const { method, path, handle } of routes)
    app.on(method, path.replace(/\{(\w+)\}/g, ':$1'), (c) => handle(c, context));
  return app;
}
