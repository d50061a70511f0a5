import { RailsError } from '../core/errors';
import type { Problem } from './problems';

export type Variables = Readonly<Record<string, string | undefined>>;

const entry =
  /[ \t]*(?:export[ \t]+)?([A-Za-z_][\w.-]*)[ \t]*=[ \t]*(?:(?:"((?:[^"\\]|\\[^])*)"|'([^']*)')[ \t]*(?:#[^\n]*)?|(?![ \t"'“‘])([^\n]*))(?:\n|$)/y;
const escapes: Variables = { n: '\n', r: '\r', t: '\t', '"': '"', '\\': '\\' };

/** Node's own parser skips what it cannot read; this names the line. No problem quotes a value, which may be a secret. */
export function parseEnv(text: string, file: string): { variables: Variables; problems: Problem[] } {
  const variables = new Map<string, string>();
  const problems: Problem[] = [];
  for (let at = 0, line = 1; at < text.length && problems.length < 20;) {
    entry.lastIndex = at;
    const [whole = text.slice(at, text.indexOf('\n', at) + 1 || undefined), name, double, single, bare] =
      entry.exec(text) ?? [];
    const unescaped = double?.replace(/\\(.)/g, (pair, letter: string) => escapes[letter] ?? pair);
    const comment = whole[whole.indexOf('=') + 1] !== '#' ? /(?:^|\s)#/ : /\s#/;
    if (name) variables.set(name, unescaped ?? single ?? bare?.split(comment)[0]?.trim() ?? '');
    else if (!/^\s*(#|$)/.test(whole)) {
      const message = 'Write this line as NAME=value, with any quotes straight and closed.';
      problems.push({ severity: 'error', file, line, message });
    }
    at += whole.length;
    line += whole.split('\n').length - 1;
  }
  return { variables: Object.fromEntries(variables), problems };
}

/** Fills `${NAME}` and `${NAME:-default}`. `$${` stands for a plain `${`. */
export function expand(text: string, env: Variables): string {
  return text.replace(/\$\$\{|\$\{(\w+)(?::-([^{}]*))?\}/g, (_, name?: string, fallback?: string) => {
    if (name === undefined) return '${';
    return fallback === undefined ? required(name, env) : valueOf(name, env) || fallback;
  });
}

const valueOf = (name: string, env: Variables): string | undefined =>
  Object.hasOwn(env, name) ? env[name] : undefined;

export function required(name: string, env: Variables): string {
  const value = valueOf(name, env);
  if (value) return value;
  throw new RailsError('invalid_definition', `The variable ${name} is not set. Put it in .env or in the environment.`);
}
