import { RailsError } from '../../core/errors';
import type { KnowledgeSource, Loader } from '../../core/knowledge';
import { checkOptions, checkText, checkType, show } from '../../core/options';
import { filesLoader } from './files';
import { gitLoader } from './git';
import { selection } from './selection';
import { webLoader } from './web';

export function loaderOf(given: KnowledgeSource): Loader {
  const source = typeof given === 'string' ? spelledOut(given) : given;
  if (typeof source !== 'object' || source === null) throw unknownSource(given);
  if ('load' in source) {
    checkText("A loader's id", source.id);
    if (typeof source.load !== 'function') throw unknownSource(given);
    return source;
  }
  if ('path' in source) {
    checkOptions('A path source', source, ['path', 'extensions']);
    return filesLoader(source.path, source.extensions);
  }
  if ('git' in source) {
    checkOptions('A git source', source, ['git', 'ref', 'extensions']);
    return gitLoader(source.git, source.ref, selection(source.extensions));
  }
  if ('url' in source) {
    checkOptions('A web source', source, ['url', 'headers']);
    return webLoader(source.url, source.headers);
  }
  if (!('text' in source)) throw unknownSource(given);
  checkOptions('A text source', source, ['text', 'source', 'title']);
  checkText('text', source.text, { blank: true });
  checkText('source', source.source);
  checkType('title', source.title, 'string');
  return {
    id: `text:${source.source}`,
    load: () => [{ source: source.source, title: source.title, read: () => source.text }],
  };
}

function spelledOut(source: string): Exclude<KnowledgeSource, string> {
  if (/^(git@|ssh:\/\/|git:\/\/)|\.git\/?$/.test(source)) return { git: source };
  return /^https?:\/\//i.test(source) ? { url: source } : { path: source };
}

function unknownSource(given: unknown): RailsError {
  const kinds = 'a path, a URL, a loader, or an object with path, git, url or text';
  return new RailsError('invalid_argument', `A source is ${kinds}, not ${show(given)}.`);
}
