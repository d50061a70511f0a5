import { checkKnowledge, isEmbedder, type Knowledge, type KnowledgeOptions } from '../core/knowledge';
import { checkCount, checkOptions, checkSignal, checkText } from '../core/options';
import { remoteEmbedder, type Meter } from '../providers/embeddings';
import type { Database } from '../storage/database';
import { spaceOf } from '../storage/search';
import { recordClientSpend } from '../storage/usage';
import { Documents } from './documents';
import { ingest } from './ingest';
import { loaderOf } from './loaders';
import { search } from './search';

export function openKnowledge(
  db: Database,
  name: string,
  options: KnowledgeOptions = {},
  meter: Meter = (spend) => recordClientSpend(db, spend),
): Knowledge {
  checkKnowledge(name, options);
  const { embedding } = options;
  const embedder = embedding === undefined || isEmbedder(embedding) ? embedding : remoteEmbedder(embedding, meter);
  const space = spaceOf('knowledge', name);
  return {
    async ingest(source, given = {}) {
      const loader = loaderOf(source);
      return ingest(loader, new Documents(db, space, loader.id), embedder, given);
    },
    async search(query, given = {}) {
      checkText('A query', query, { blank: true });
      checkOptions('search()', given, ['limit', 'signal']);
      const { limit = 5, signal } = given;
      checkCount('limit', limit, 1);
      checkSignal(signal);
      signal?.throwIfAborted();
      return search({ db, space, embedder }, query, limit, signal);
    },
    async remove(source) {
      const documents = new Documents(db, space, loaderOf(source).id);
      const sources = [...(await documents.held()).keys()];
      await documents.release(sources);
      return sources.length;
    },
  };
}
