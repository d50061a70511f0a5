import { RailsError } from './errors';
import { isRecord } from './json';
import { checkName } from './limits';
import { parseModel, type Model } from './model';
import { checkOptions, checkText, show } from './options';

/** An embedding model of your own. A new `id` makes the next ingest embed everything again. */
export interface Embedder {
  readonly id: string;
  embed(texts: readonly string[], context: { readonly signal?: AbortSignal }): Promise<readonly ArrayLike<number>[]>;
}

export interface KnowledgeOptions {
  /** Such as `'openai:text-embedding-3-small'`. Without it, search is by words alone. */
  readonly embedding?: Model | Embedder;
}

export interface Content {
  readonly data: string | Uint8Array;
  /** Such as `text/html; charset=shift_jis`. By default it is told from the source's extension. */
  readonly mediaType?: string;
}

export interface SourceDocument {
  /** Names the document in results, and from one ingest to the next. */
  readonly source: string;
  readonly title?: string;
  /** While this stays the same, the document is not read again. */
  readonly version?: string;
  /** A throw fails only this document; if its source ends in a slash, all below it is kept too. */
  read(): string | Content | Promise<string | Content>;
}

export interface LoadContext {
  readonly signal?: AbortSignal;
  readonly maxBytes: number;
  readonly encoding?: string;
  /** Whether the knowledge base holds documents from this loader. */
  readonly ingestedBefore: boolean;
}

/** Lists documents. What it listed before and lists no more is removed, unless the listing throws. */
export interface Loader {
  readonly id: string;
  load(context: LoadContext): AsyncIterable<SourceDocument> | Iterable<SourceDocument>;
}

/** A string is a path, a git URL, or the URL of a page or a feed. */
export type KnowledgeSource =
  | string
  | { readonly path: string; readonly extensions?: readonly string[] }
  | { readonly git: string; readonly ref?: string; readonly extensions?: readonly string[] }
  | { readonly url: string; readonly headers?: Readonly<Record<string, string>> }
  | { readonly text: string; readonly source: string; readonly title?: string }
  | Loader;

export interface IngestProgress {
  readonly source: string;
  readonly status: 'added' | 'updated' | 'unchanged' | 'removed' | 'failed';
  readonly error?: string;
  /** How many documents have been dealt with, this one included. */
  readonly done: number;
}

export interface IngestOptions {
  readonly onProgress?: (progress: IngestProgress) => void;
  /** For files that are not Unicode and do not name their own, such as `windows-1252`. */
  readonly encoding?: string;
  /** Of one document. Default 32 MiB. */
  readonly maxBytes?: number;
  readonly signal?: AbortSignal;
}

export interface IngestResult {
  readonly added: number;
  readonly updated: number;
  readonly unchanged: number;
  readonly removed: number;
  /** How many chunks were written. */
  readonly chunks: number;
  readonly failed: readonly { readonly source: string; readonly error: string }[];
}

export interface Passage {
  readonly text: string;
  readonly source: string;
  readonly title?: string;
  /** The headings above it. */
  readonly section?: string;
  readonly page?: number;
  /** Higher is better. Scores compare only within one result. */
  readonly score: number;
}

export interface Knowledge {
  ingest(source: KnowledgeSource, options?: IngestOptions): Promise<IngestResult>;
  /** Best first. The default limit is 5. */
  search(query: string, options?: { readonly limit?: number; readonly signal?: AbortSignal }): Promise<Passage[]>;
  /** Takes out what ingesting `source` put in, and gives the number of documents. */
  remove(source: KnowledgeSource): Promise<number>;
}

export function isEmbedder(value: unknown): value is Embedder {
  return isRecord(value) && typeof value.embed === 'function';
}

export function checkKnowledge(name: string, options: KnowledgeOptions): void {
  checkName("A knowledge base's name", name);
  checkText("A knowledge base's name", name);
  checkOptions(`Knowledge ${show(name)}`, options, ['embedding']);
  const { embedding } = options;
  if (embedding === undefined) return;
  if (isEmbedder(embedding)) return checkText("An embedder's id", embedding.id);
  const { provider, id } = parseModel(embedding);
  if (typeof embedding !== 'string')
    checkOptions('An embedding model', embedding, [
      'id',
      'baseUrl',
      'apiKey',
      'headers',
      'timeout',
      'retries',
      'options',
      'price',
    ]);
  if (['anthropic', 'deepseek', 'scripted'].includes(provider))
    throw new RailsError('unknown_model', `${id} cannot embed. Use a model such as openai:text-embedding-3-small.`);
}
