import { createHash, createHmac } from 'node:crypto';
import { RailsError } from '../../index';
import { sameSecret } from '../guards/authenticate';
import type { Delivery, Webhook } from './options';

type Verify = (headers: Delivery['headers'], body: Buffer, secrets: readonly string[]) => string;

const toleranceSeconds = 5 * 60;

const standard: Verify = (headers, body, secrets) => {
  const [id, timestamp, signatures] = ['id', 'timestamp', 'signature'].map((name) => headers[`webhook-${name}`]);
  if (!id || !timestamp || !signatures) refuse('Send webhook-id, webhook-timestamp and webhook-signature.');
  const signed = secrets.some((secret) => {
    const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
    const expected = createHmac('sha256', key).update(`${id}.${timestamp}.`).update(body).digest('base64');
    return signatures.split(' ').some((given) => sameSecret(given, `v1,${expected}`));
  });
  if (!signed) refuse('The signature does not match.');
  if (!/^\d+$/.test(timestamp) || Math.abs(Date.now() / 1000 - Number(timestamp)) > toleranceSeconds)
    refuse("The timestamp is more than five minutes from the server's clock.");
  return id;
};

/** Only the body is signed, so the id comes from that. By `X-GitHub-Delivery`, a captured request could run again. */
const github: Verify = (headers, body, secrets) => {
  const given = headers['x-hub-signature-256'];
  if (!given) refuse('Send X-Hub-Signature-256.');
  const expected = secrets.map((secret) => `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`);
  if (!expected.some((each) => sameSecret(given, each))) refuse('The signature does not match.');
  return createHash('sha256').update(body).digest('hex').slice(0, 32);
};

/** Gives the delivery's id, if the very bytes that arrived were signed with one of the webhook's secrets. */
export function verify({ scheme = 'standard', secret }: Webhook, headers: Delivery['headers'], body: Buffer): string {
  return { standard, github }[scheme](headers, body, [secret].flat());
}

function refuse(message: string): never {
  throw new RailsError('unauthorized', message);
}
