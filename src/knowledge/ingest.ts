import { createHash } from 'node:crypto';
import { describeError } from '../core/errors';
import type {
  Embedder,
  IngestOptions,
  IngestProgress,
  IngestResult,
  LoadContext,
  Loader,
  SourceDocument,
} from '../core/knowledge';
import { checkCount, checkOptions, checkSignal, checkText, checkType } from '../core/options';
import { chunksOf } from './chunk';
import type { Documents, NewDocument } from './documents';
import { extract } from './extract';
import { checkBytes } from './size';
import { embedAll } from './vectors';

type Parsed = Omit<NewDocument, 'model' | 'vectors'>;

/** Each document commits by itself, so an ingest that is cut short goes on from there the next time. */
export async function ingest(
  loader: Loader,
  documents: Documents,
  embedder: Embedder | undefined,
  options: IngestOptions,
): Promise<IngestResult> {
  checkOptions('ingest()', options, ['onProgress', 'encoding', 'maxBytes', 'signal']);
  const { onProgress, encoding, maxBytes = 32 * 1024 * 1024, signal } = options;
  checkType('onProgress', onProgress, 'function');
  checkType('encoding', encoding, 'string');
  checkCount('maxBytes', maxBytes, 1);
  checkSignal(signal);

  const counts = { added: 0, updated: 0, unchanged: 0, removed: 0, chunks: 0 };
  const failed: { source: string; error: string }[] = [];
  let done = 0;
  function report(source: string, status: IngestProgress['status'], error = ''): void {
    if (status === 'failed') failed.push({ source, error });
    else counts[status]++;
    done++;
    onProgress?.({ source, status, done, ...(error && { error }) });
  }

  const held = await documents.held();
  const context = { signal, maxBytes, encoding, ingestedBefore: held.size > 0 };
  const seen = new Set<string>();
  for await (const document of loader.load(context)) {
    signal?.throwIfAborted();
    const { source } = document;
    checkText("A document's source", source);
    if (seen.has(source)) continue;
    seen.add(source);
    const stored = held.get(source);
    let parsed: Parsed | undefined;
    try {
      parsed = await parseIfChanged(
        document,
        !embedder || stored?.model === embedder.id ? stored?.version : undefined,
        context,
      );
    } catch (error) {
      signal?.throwIfAborted();
      report(source, 'failed', describeError(error));
      continue;
    }
    if (parsed) {
      const texts = parsed.chunks.map((chunk) => `${chunk.context}\n${chunk.text}`.trim());
      const vectors = embedder ? await embedAll(embedder, texts, signal) : [];
      await documents.save({ ...parsed, vectors, model: embedder?.id ?? null });
      counts.chunks += texts.length;
    }
    report(source, !parsed ? 'unchanged' : stored ? 'updated' : 'added');
  }

  signal?.throwIfAborted();
  const unlisted = failed.map(({ source }) => source).filter((source) => /[\\/]$/.test(source));
  const gone = [...held.keys()].filter(
    (source) => !seen.has(source) && !unlisted.some((folder) => source.startsWith(folder)),
  );
  if (gone.length > 0) await documents.release(gone);
  for (const source of gone) report(source, 'removed');
  return { ...counts, failed };
}

async function parseIfChanged(
  document: SourceDocument,
  stored: string | undefined,
  context: LoadContext,
): Promise<Parsed | undefined> {
  const { source } = document;
  const versionOf = (data: string | Uint8Array, mediaType?: string): string =>
    createHash('sha256')
      .update(JSON.stringify([document.title, mediaType, context.encoding]))
      .update(data)
      .digest('base64');
  const declared = document.version === undefined ? undefined : versionOf(document.version);
  if (declared && declared === stored) return undefined;
  const given = await document.read();
  const content = typeof given === 'string' ? { data: given } : given;
  checkBytes(source, Buffer.byteLength(content.data), context.maxBytes);
  const version = declared ?? versionOf(content.data, content.mediaType);
  if (version === stored) return undefined;
  const extracted = await extract(source, content, context);
  const title = (document.title ?? extracted.title)?.slice(0, 200);
  return { source, version, title, chunks: chunksOf(extracted, title) };
}
