import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describeError, RailsError } from '../../core/errors';
import type { Content, Loader } from '../../core/knowledge';
import { checkText, show } from '../../core/options';
import { checkBytes } from '../size';
import { isPassedOver, type Selection } from './selection';

const limitMs = 600_000;

const withoutCredentials = (text: string): string =>
  text.replace(/(https?:\/\/)[^/\s]*@/gi, '$1').replace(/((?:ssh|git):\/\/[^/\s:@]*):[^/\s]*@/gi, '$1@');

/** The committed files of a branch or a tag. Nothing is checked out, so no link, hook or filter of it takes effect. */
export function gitLoader(repository: string, ref: string | undefined, wanted: Selection): Loader {
  for (const value of ref === undefined ? [repository] : [repository, ref]) {
    checkText('A git repository or ref', value);
    if (/^-|\p{Cc}/u.test(value))
      throw new RailsError('invalid_argument', `${show(withoutCredentials(value))} is not a git repository or ref.`);
  }
  const remote = /^((https?|ssh|git|file):\/\/|\w[\w.-]*@\w[\w.-]*:)/.test(repository);
  const url = remote ? repository : pathToFileURL(resolve(repository)).href;
  const name = (remote ? withoutCredentials(repository) : resolve(repository)) + (ref ? `@${ref}` : '');
  return {
    id: `git:${name}`,
    async *load({ signal, maxBytes }) {
      const clone = await mkdtemp(join(tmpdir(), 'durable-rails-git-'));
      const run = (...args: string[]): Promise<Buffer> => git(name, args, signal);
      try {
        await run('clone', '--quiet', '--bare', '--depth=1', ...(ref ? [`--branch=${ref}`] : []), '--', url, clone);
        const listing = await run(`--git-dir=${clone}`, 'ls-tree', '-r', '-l', '-z', 'HEAD');
        for (const line of listing.toString().split('\0')) {
          const [, blob, size, path] = /^100\d+ blob (\w+) +(\d+)\t([^]+)$/.exec(line) ?? [];
          if (!blob || !path || !wanted(path) || path.split('/').some(isPassedOver)) continue;
          const source = `${name}#${path}`;
          const read = async (): Promise<Content> => {
            checkBytes(source, Number(size), maxBytes);
            return { data: await run(`--git-dir=${clone}`, 'cat-file', 'blob', blob) };
          };
          yield { source, version: blob, read };
        }
      } finally {
        await rm(clone, { recursive: true, force: true, maxRetries: 3 });
      }
    },
  };
}

async function git(name: string, args: readonly string[], signal: AbortSignal | undefined): Promise<Buffer> {
  // Inside a git hook, these would point at the hook's own repository.
  const inherited = Object.entries(process.env).filter(
    ([key]) => !/^GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR)$/.test(key),
  );
  const env = {
    GIT_ALLOW_PROTOCOL: 'file:git:http:https:ssh',
    ...Object.fromEntries(inherited),
    GIT_TERMINAL_PROMPT: '0',
  };
  try {
    return (
      await promisify(execFile)('git', args, { env, signal, timeout: limitMs, encoding: 'buffer', maxBuffer: Infinity })
    ).stdout;
  } catch (error) {
    signal?.throwIfAborted();
    const { code, killed, stderr } = error as { code?: unknown; killed?: boolean; stderr?: Buffer };
    const said = killed
      ? `It took over ${limitMs / 60_000} minutes.`
      : stderr?.toString().trim() || describeError(error);
    const reason = code === 'ENOENT' ? 'git is not installed.' : withoutCredentials(said);
    throw new RailsError('source_unreachable', `Cannot read the repository ${name}: ${reason}`);
  }
}
