import { longestTimer } from '../core/duration';
import { isRecord } from '../core/json';
import { ambientHeaders, type Endpoint } from './endpoint';
import { lazy } from './memo';
import type { Wire } from './wire';

interface PostOptions {
  readonly body: Buffer;
  readonly headers: Endpoint['headers'];
  readonly signal: AbortSignal;
  readonly stream: true;
}

/** The part of an official SDK that makes a request and decodes its stream. */
export interface Client {
  post(url: string, options: PostOptions): Promise<Response>;
  events(response: Response, controller: AbortController): AsyncIterable<unknown>;
}

// The address and the credentials go with each request, so one client serves all models and holds no secret.
// A redirect would carry the headers to a server that nobody named. With `redirect: 'error'`, Node 20 can no longer
// abort a reply once a garbage collection has run.
const settings = {
  apiKey: 'unset',
  maxRetries: 0,
  timeout: longestTimer,
  logLevel: 'off',
  fetch: (...request: Parameters<typeof fetch>) => fetch(...request),
  fetchOptions: { redirect: 'manual' },
} as const;

/** An SDK would send the environment's headers to every server. */
function withoutAmbient(sdk: Wire['sdk']): Record<string, null> {
  return Object.fromEntries(Object.keys(ambientHeaders(sdk)).map((name) => [name, null]));
}

/** Each SDK loads when its first call is made. */
export const clients: Record<Wire['sdk'], () => Promise<Client>> = {
  anthropic: lazy(async () => {
    const [{ Anthropic }, { Stream }] = await Promise.all([
      import('@anthropic-ai/sdk'),
      import('@anthropic-ai/sdk/core/streaming'),
    ]);
    // The engine makes each call's span. The SDK's own would count the call twice.
    const client = new Anthropic({
      ...settings,
      openTelemetry: false,
      streamIdleTimeout: null,
      defaultHeaders: withoutAmbient('anthropic'),
    });
    return {
      post: (url, options) => client.post(url, options).asResponse(),
      events: (response, controller) => Stream.fromSSEResponse(response, controller, client, undefined, null),
    };
  }),

  openai: lazy(async () => {
    const [{ OpenAI, APIError }, { Stream }] = await Promise.all([import('openai'), import('openai/core/streaming')]);
    /** The stock client drops an error body that has no `error` field, as Mistral's and Gemini's have not. */
    class Compatible extends OpenAI {
      protected override makeStatusError(
        status: number,
        body: object | undefined,
        message: string | undefined,
        headers: Headers,
      ): InstanceType<typeof APIError> {
        return APIError.generate(
          status,
          isRecord(body) && body.error ? body : { error: body ?? message },
          message,
          headers,
        );
      }
    }
    const client = new Compatible({
      ...settings,
      organization: null,
      project: null,
      adminAPIKey: null,
      defaultHeaders: withoutAmbient('openai'),
    });
    return {
      post: (url, options) => client.post(url, options).asResponse(),
      events: (response, controller) => Stream.fromSSEResponse(response, controller, client),
    };
  }),
};
