import { isIPv4 } from 'node:net';
import { z } from 'zod';
import { RailsError, type User } from '../index';
import type { Caller } from './context';
import { parse } from './problem';
import { callable, name, user } from './schemas/requests';
import { webhookSchema, type Webhook } from './webhooks/options';

export interface Limits {
  readonly bodyBytes: number;
  /** The JSON values in a body. Each costs far more memory to parse and validate than it has bytes. */
  readonly bodyValues: number;
  /** Lower, because a webhook's body is read before its sender is known. */
  readonly webhookBytes: number;
  readonly connections: number;
  /** Streams, and requests that wait for a turn. */
  readonly streams: number;
  /** The same, for each user who is no admin. */
  readonly streamsPerUser: number;
  /** How long a request's headers may take to arrive, and how long all of it may. */
  readonly headersMs: number;
  readonly requestMs: number;
  /** How long a reader may take none of what waits for it. */
  readonly stallMs: number;
}

export interface ServeOptions {
  /** Default 8080. 0 takes a free one. */
  readonly port?: number;
  /** Default 127.0.0.1. Any address but loopback needs a credential. */
  readonly host?: string;
  /** An admin's bearer token. */
  readonly token?: string;
  readonly tokens?: readonly (Caller & { readonly token: string })[];
  /** Asked about each request that no token matches. It is given the URL and headers, and refuses with undefined. */
  readonly authenticate?: (request: Request) => Caller | undefined | Promise<Caller | undefined>;
  /** Where callers reach the server, if that is through a proxy. */
  readonly publicUrl?: string;
  /** More names that `Host` may have. */
  readonly allowedHosts?: readonly string[];
  /** Other sites whose pages may call the server. */
  readonly allowedOrigins?: readonly string[];
  readonly webhooks?: Readonly<Record<string, Webhook>>;
  readonly limits?: Partial<Limits>;
  /** Gets the errors that callers are not shown. By default they go to standard error. */
  readonly onError?: (error: unknown) => void;
}

export interface Settings extends ServeOptions {
  readonly port: number;
  readonly host: string;
  readonly limits: Limits;
  readonly secured: boolean;
  readonly onError: (error: unknown) => void;
}

const MiB = 1024 * 1024;
const limit = (fallback: number): z.ZodDefault<z.ZodInt32> => z.int32().min(1).default(fallback);
const token = z.string().regex(/^[!-~]+$/, 'Give a token of printable ASCII, with no spaces');
const webUrl = z.url({ protocol: /^https?$/, abort: true });

/** A sub-agent's id keeps only this much of its parent's, which must still say whose it is. */
const longestPrefix = 256;

/** How the ids of a user's sessions begin. */
export function prefixOf(user: User | undefined): string {
  return `user:${user?.id.replace(/[%:]/g, encodeURIComponent)}:`;
}

export const callerSchema = z
  .strictObject({
    user: user.optional(),
    admin: z.boolean().optional(),
    approver: z.boolean().optional(),
    agents: z.array(name).optional(),
  })
  .refine(({ user, admin }) => admin === true || user !== undefined, 'Give it a user, or admin: true')
  .refine(
    ({ admin, user }) => admin || prefixOf(user).length <= longestPrefix,
    'Give a user id of up to 250 characters',
  )
  .refine(({ admin, agents }) => !(admin && agents), 'An admin reaches every agent, so it takes no agents');

const optionsSchema = z.strictObject({
  port: z.int().min(0).max(65_535).default(8080),
  host: name.default('127.0.0.1'),
  token: token.optional(),
  tokens: z.array(callerSchema.safeExtend({ token })).min(1).optional(),
  authenticate: callable.optional(),
  publicUrl: webUrl.refine((url) => !/[?#@]/.test(url), 'Give only a scheme, a host and a path').optional(),
  allowedHosts: z.array(z.string().regex(/^[\w.-]+$/, 'Give a name with no scheme or port')).optional(),
  allowedOrigins: z
    .array(webUrl.refine((url) => new URL(url).origin === url, 'Give an origin, such as https://app.example.com'))
    .optional(),
  webhooks: z.record(z.string().regex(/^[\w-]{1,100}$/), webhookSchema).optional(),
  limits: z
    .strictObject({
      bodyBytes: limit(32 * MiB),
      bodyValues: limit(100_000),
      webhookBytes: limit(2 * MiB),
      connections: limit(2000),
      streams: limit(1000),
      streamsPerUser: limit(50),
      headersMs: limit(10_000),
      requestMs: limit(120_000),
      stallMs: limit(30_000),
    })
    .prefault({}),
  onError: callable.optional(),
});

export function settingsOf(options: ServeOptions): Settings {
  const { port, host, limits } = parse("serve()'s configuration", optionsSchema, options);
  const tokens = [options.token ?? [], options.tokens?.map((each) => each.token) ?? []].flat();
  if (new Set(tokens).size < tokens.length)
    throw new RailsError('invalid_argument', 'Two credentials have the same token. Give each its own.');
  const secured = tokens.length > 0 || options.authenticate !== undefined;
  const exposure = isLoopback(host) ? (options.publicUrl ?? options.allowedHosts?.[0]) : host;
  if (exposure !== undefined && !secured) {
    throw new RailsError(
      'invalid_argument',
      `Anyone who reaches ${exposure} could run your agents and read every session. Set a token (DURABLE_RAILS_TOKEN for the command), or stay on 127.0.0.1.`,
    );
  }
  const publicUrl = options.publicUrl && new URL(options.publicUrl).href.replace(/\/+$/, '');
  const { onError = (error: unknown): void => console.error('durable-rails:', error) } = options;
  return { ...options, port, host, limits, secured, publicUrl, onError };
}

function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));
}
