import { createHash } from 'node:crypto';

/** JSON in which each lone surrogate, in a key or a value, has become U+FFFD. Providers refuse them. */
export function wireJson(value: unknown): string {
  // JSON.stringify escapes a surrogate only when it is alone.
  const text = JSON.stringify(value);
  if (!text.includes('\\ud')) return text;
  return text.replace(/\\\\|\\ud[89a-f][0-9a-f]{2}/g, (escape) => (escape === '\\\\' ? escape : '\ufffd'));
}

export function digestOf(...parts: readonly (string | Buffer)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part).update('\0');
  return hash.digest('base64url').slice(0, 16);
}

export function isBlank(text: string): boolean {
  return !/[^\s\p{Cc}]/u.test(text);
}
