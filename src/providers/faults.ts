import { describeError, type ErrorCode } from '../core/errors';
import { isRecord } from '../core/json';
import type { ModelConfig } from '../core/model';
import type { FaultDetails } from '../core/model-call';
import type { Endpoint } from './endpoint';

/** Why an attempt failed. Its message is not yet free of secrets. */
export interface Diagnosis extends Pick<FaultDetails, 'kind' | 'refused' | 'retryAfterMs'> {
  readonly code: ErrorCode;
  readonly cause: string;
  readonly remedy: string;
}

const overflow =
  /prompt is too long|context[_ ]length[_ ]exceeded|exceeds? (the )?(available )?context (window|limit|size)|input token count.{0,40}exceeds|token count.{0,40}exceeds the limit of|maximum (context|prompt) length|ContextWindowExceeded|request_too_large/i;
/** Limits on all the attachments of a request, which a transcript can grow past. A summary leaves them out. */
const tooManyAttachments = /many-images? requests|too many images|maximum of \d+ PDF pages/i;
const outOfMoney = /insufficient_quota|spend_limit|billing_(error|hard_limit)|credit balance|budget_exceeded/i;
const noSuchModel = /model_not_found|invalid[_ ]model|model_not_supported|model not exist/i;
const badKey = /invalid_api_key|API_KEY_INVALID|valid API key/i;
/** The connection was never made, so nothing was billed. */
const neverSent = /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT/;
const misconfigured = /CERT|ERR_SSL_WRONG_VERSION|UNABLE_TO_VERIFY|bad port/;

/** An error inside a stream has no status, only a type or a code. */
const statusByType: readonly (readonly [RegExp, number])[] = [
  [/rate_limit/, 429],
  [/authentication_error/, 401],
  [/permission_error/, 403],
  [/invalid_|content_filter|_policy/, 400],
];

/** Sorts whatever an SDK or a reader threw by who can do something about it. */
export function diagnose(error: unknown, model: ModelConfig, endpoint: Endpoint): Diagnosis {
  if (!isRecord(error) || (error.status === undefined && error.error === undefined))
    return networkFault(error, endpoint);
  const body = innermost(error.error);
  const said = messageOf(body);
  const facts = `${said} ${JSON.stringify(body) ?? ''}`;
  const httpStatus = typeof error.status === 'number' ? error.status : undefined;
  const status = httpStatus ?? impliedStatus(body);
  const headers = error.headers as Headers | undefined; // Both SDKs put the response's headers here.
  const cause = `${endpoint.url.origin} ${httpStatus ? `answered ${httpStatus}` : 'reported an error'}: ${said}`;
  // A gateway's time-out says nothing of what the model behind it went on to do.
  const refused = httpStatus !== undefined && ![502, 504, 524].includes(httpStatus);
  const fault = (kind: Diagnosis['kind'], remedy: string, code: ErrorCode = 'provider_error'): Diagnosis => ({
    code,
    kind,
    refused,
    cause,
    remedy,
  });

  if (httpStatus !== undefined && httpStatus < 400)
    return fault('permanent', 'A redirect is not followed. Set baseUrl to the address that answers.');
  if (status === 402 || outOfMoney.test(facts))
    return fault('permanent', "Add credit or raise the account's spending limit.");
  if (status === 413 || (status !== 429 && (overflow.test(facts) || tooManyAttachments.test(facts))))
    return fault('overflow', "Shorten the input, or set the agent's context option.", 'context_overflow');
  const advice = headers?.get('x-should-retry');
  if (advice === 'true' || (advice !== 'false' && (status >= 500 || [408, 409, 429].includes(status)))) {
    const remedy = status === 429 ? 'Lower the concurrency, or raise the rate limit.' : 'Try again later.';
    return { ...fault('transient', remedy), retryAfterMs: retryAfter(headers) };
  }
  if (status === 401 || status === 403 || badKey.test(facts))
    return fault('permanent', `Check ${endpoint.keySource}, and that it may use this model.`);
  if (noSuchModel.test(facts) || (status === 404 && (/model/i.test(said) || said.includes(model.name))))
    return fault('permanent', "Check the model's name.", 'unknown_model');
  return fault('permanent', status === 404 ? 'Check baseUrl.' : "Check the model's options, tools and input.");
}

function networkFault(error: unknown, { url }: Endpoint): Diagnosis {
  let root = error;
  for (let depth = 0; depth < 5 && isRecord(root) && root.cause; depth++) root = root.cause;
  const facts = `${isRecord(root) ? String(root.code) : ''} ${describeError(root)}`;
  const permanent = misconfigured.test(facts);
  // A parser's message quotes a cut-off piece of its input, which redaction could not recognise.
  const detail = isRecord(root) && root.name === 'SyntaxError' ? 'the reply is not valid JSON' : describeError(root);
  return {
    code: 'provider_error',
    kind: permanent ? 'permanent' : 'transient',
    refused: permanent || neverSent.test(facts),
    cause: `the request to ${url.origin} failed: ${detail}`,
    remedy: 'Check the network and baseUrl, and that the server is running.',
  };
}

function innermost(body: unknown): unknown {
  for (let depth = 0; depth < 5; depth++) {
    if (Array.isArray(body)) body = body[0];
    else if (isRecord(body) && body.error) body = body.error;
  }
  return body;
}

function messageOf(body: unknown): string {
  const message = isRecord(body) ? (body.message ?? body.detail ?? body) : body;
  return (typeof message === 'string' ? message : JSON.stringify(message)) || 'no reason given';
}

function impliedStatus(body: unknown): number {
  if (!isRecord(body)) return 500;
  if (Number(body.code) >= 400 && Number(body.code) < 600) return Number(body.code);
  return statusByType.find(([types]) => types.test(`${String(body.code)} ${String(body.type)}`))?.[1] ?? 500;
}

function retryAfter(headers: Headers | undefined): number | undefined {
  const after = headers?.get('retry-after') || 'none';
  const waits = [
    Number(headers?.get('retry-after-ms') || 'none'),
    Number(after) * 1000,
    Date.parse(after) - Date.now(),
  ];
  const wait = waits.find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, Math.ceil(wait));
}

/** One short line with no key or header value in it, even when the server echoed them. */
export function redact(text: string, secrets: readonly string[]): string {
  const forms = secrets
    .flatMap((secret) => [secret, secret.replace(/^(Bearer|Basic|Token) +/i, '')])
    .filter((secret) => secret.length >= 4)
    .flatMap((secret) => [
      secret,
      JSON.stringify(secret).slice(1, -1),
      encodeURIComponent(secret.replace(/\p{Surrogate}/gu, '\ufffd')),
    ])
    .sort((a, b) => b.length - a.length);
  const line = forms
    .reduce((rest, secret) => rest.replaceAll(secret, '[redacted]'), text)
    .replace(/\bsk-[\w*-]{8,}|(?<=\bBearer )[\w.~+/=*-]{8,}/g, '[redacted]')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  return line.length > 1000 ? `${line.slice(0, 1000)}…` : line;
}
