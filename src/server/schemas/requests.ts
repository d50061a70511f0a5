import { z } from 'zod';

export const name = z.string().min(1).max(512);

/** A whole number in a query or a header. Plain coercion would take an empty value for 0. */
export function count(least: number, most = 2 ** 31 - 1): z.ZodType<number> {
  const digits = (value: unknown): unknown =>
    typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  return z.preprocess(digits, z.int().min(least).max(most));
}

export const flag = z.enum(['true', 'false']).transform((value) => value === 'true');

export const list = z.string().transform((value) => value.split(','));

export const limit = count(1, 1000).default(100);

export const paging = { limit, cursor: z.string().optional().describe('That of the page before') };

export const at = z
  .string()
  .min(1)
  .transform((value) => (/^\d+$/.test(value) ? Number(value) : value))
  .optional()
  .describe("An event's seq, or a checkpoint's name");

export const idempotency = z.object({
  'idempotency-key': name.optional().describe('Makes the request safe to repeat'),
});

const part = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('text'), text: z.string() }),
  z.strictObject({
    type: z.enum(['image', 'file']),
    data: z.string().describe('Base64'),
    mediaType: z.string(),
    name: z.string().optional(),
  }),
]);

export const input = z
  .union(
    [z.string(), z.array(part)],
    'Give text, or a list of parts: { type: "text", text } or { type, data, mediaType }',
  )
  .meta({ id: 'Input' });

export const whenBusy = z.enum(['queue', 'steer', 'interrupt']);

export const user = z.strictObject({ id: name, roles: z.array(name).optional() });

export const callable = z.custom((value) => typeof value === 'function', 'Give a function');
