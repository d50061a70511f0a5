import { z } from 'zod';
import { isAgent, type Agent, type Input, type SendOptions, type User } from '../../index';
import { callable, name, user, whenBusy } from '../schemas/requests';

export interface Delivery {
  /** The same for each copy: the sender's id, or with GitHub's scheme a digest of the body. */
  readonly id: string;
  /** The body, parsed as JSON. */
  readonly payload: unknown;
  /** With names in lower case. The signature does not cover them. */
  readonly headers: Readonly<Record<string, string>>;
}

export interface Webhook {
  readonly agent: Agent | string;
  /** With several, any one may sign, so that a secret can be replaced with no outage. */
  readonly secret: string | readonly string[];
  /** Standard Webhooks (the default), or GitHub's `X-Hub-Signature-256`. */
  readonly scheme?: 'standard' | 'github';
  /** A template, by default `{payload}`, or a function that gives undefined to ignore the delivery. */
  readonly input?: string | ((delivery: Delivery) => Input | undefined | Promise<Input | undefined>);
  /** It must give the same id for the same delivery. By default each has a session of its own. */
  readonly session?: string | ((delivery: Delivery) => string | Promise<string>);
  readonly user?: User;
  readonly whenBusy?: SendOptions['whenBusy'];
}

const secret = z.string().min(1);
const mapping = z.union([z.string().min(1), callable], 'Give a template or a function').optional();
/** At least the 24 bytes that the standard asks for. */
const standardSecret = /^(whsec_)?[A-Za-z0-9+/]{32,}={0,2}$/;

export const webhookSchema = z
  .strictObject({
    agent: z.union([name, z.custom(isAgent)], 'Give an agent or its name'),
    secret: z.union([secret, z.array(secret).min(1)], 'Give the secret that the sender signs with'),
    scheme: z.enum(['standard', 'github']).optional(),
    input: mapping,
    session: mapping,
    user: user.optional(),
    whenBusy: whenBusy.optional(),
  })
  .refine(
    (hook) => hook.scheme === 'github' || [hook.secret].flat().every((each) => standardSecret.test(each)),
    'A Standard Webhooks secret is "whsec_" and at least 24 bytes in base64',
  );
