import {
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type Document,
  type Pair,
} from 'yaml';
import { show } from '../core/options';
import { FileError, readText } from '../text/decode';
import { isError, problemOf, type Problem } from './problems';

export type Path = readonly (string | number)[];

const most = { bytes: 1024 * 1024, values: 100_000, aliases: 1000, depth: 64, syntaxErrors: 20 };
const tooDeep = `Values are nested more than ${most.depth} deep. Flatten them.`;

/** How many values a node stands for, and how far below it they nest. */
interface Extent {
  readonly size: number;
  readonly height: number;
}

/** A file may name its own code page, in a comment such as `# encoding: windows-1252`. */
export function readSource(file: string, encoding?: string): Promise<string> {
  const declared = (head: string): string | undefined => /^#\s*(?:en)?coding[:=]\s*([\w-]+)/m.exec(head)?.[1];
  return readText(file, { maxBytes: most.bytes, encoding, declared });
}

/** A parsed file, which collects the problems found in it, each with its line. */
export class YamlFile {
  readonly problems: Problem[] = [];
  readonly document: Document;
  /** Undefined if the file could not be read or parsed. */
  readonly value: unknown;
  private readonly lines = new LineCounter();
  private readonly faulty = new Set<string>();
  private readonly pairs = new Map<unknown, Map<string, Pair>>();

  static async read(file: string, encoding?: string): Promise<YamlFile> {
    try {
      return new YamlFile(file, await readSource(file, encoding));
    } catch (error) {
      return new YamlFile(file, '', problemOf(error, file));
    }
  }

  constructor(
    readonly file: string,
    readonly text: string,
    unreadable?: Problem,
  ) {
    // The library's own check for repeated keys takes quadratic time.
    const options = {
      lineCounter: this.lines,
      merge: true,
      uniqueKeys: false,
      prettyErrors: false,
      logLevel: 'error',
    } as const;
    this.document = parseDocument(text, options);
    if (unreadable) this.problems.push(unreadable);
    for (const { code, pos, message } of [...this.document.errors, ...this.document.warnings].slice(
      0,
      most.syntaxErrors,
    ))
      this.problems.push({
        severity: 'error',
        file,
        line: this.lines.linePos(pos[0]).line,
        message: code === 'RESOURCE_EXHAUSTION' ? tooDeep : `Not valid YAML: ${message}.`,
      });
    if (this.failed) return;
    try {
      this.checkNodes();
      this.value = this.document.toJS({ maxAliasCount: -1 });
    } catch (error) {
      this.problems.push(problemOf(error, file));
    }
  }

  get failed(): boolean {
    return this.problems.some(isError);
  }

  report(path: Path, message: string, severity: Problem['severity'] = 'error'): undefined {
    this.problems.push({ severity, file: this.file, line: this.lineOf(path), message });
    if (severity === 'error') path.forEach((_, at) => this.faulty.add(JSON.stringify(path.slice(0, at + 1))));
  }

  /** Reports what `make` throws. A part that already has an error is skipped, so that one mistake is one problem. */
  async attempt<T>(path: Path, make: () => T | Promise<T>): Promise<T | undefined> {
    if (this.faulty.has(JSON.stringify(path))) return undefined;
    try {
      return await make();
    } catch (error) {
      this.problems.push(problemOf(error, this.file, this.lineOf(path)));
      return undefined;
    }
  }

  /** The line of the key or item, or else of the nearest one around it. */
  private lineOf(path: Path): number {
    let node: unknown = this.document.contents;
    let line = this.lineAt(node);
    for (const step of path) {
      const pair = isMap(node) ? this.pairs.get(node)?.get(String(step)) : undefined;
      node = isSeq(node) ? node.items[Number(step)] : pair?.value;
      line = this.lineAt(pair?.key ?? node) ?? line;
    }
    return line ?? 1;
  }

  private lineAt(node: unknown): number | undefined {
    return isNode(node) && node.range ? this.lines.linePos(node.range[0]).line : undefined;
  }

  /** Measures what the aliases would expand to, in one pass and without expanding them. */
  private checkNodes(): void {
    const anchors = new Map<string, Extent>();
    let aliases = 0;
    const refuse = (node: unknown, reason: string): never => {
      throw new FileError(this.file, this.lineAt(node), reason);
    };
    const measure = (node: unknown, depth: number): Extent => {
      if (!isNode(node)) return { size: 0, height: 0 };
      if (isAlias(node) && ++aliases > most.aliases)
        refuse(node, `The file has more than ${most.aliases} aliases. Use fewer.`);
      const aliased = isAlias(node)
        ? (anchors.get(node.source) ??
          refuse(node, `The alias *${node.source} needs a complete anchor above it. Quote text that starts with *.`))
        : undefined;
      if (depth + (aliased?.height ?? 0) > most.depth) refuse(node, tooDeep);
      if (aliased) return aliased;
      if (node.anchor) anchors.delete(node.anchor);
      const pairs = new Map<string, Pair>();
      for (const pair of isMap(node) ? node.items : []) {
        const { key } = pair;
        if (!isScalar(key)) refuse(key, 'A key must be plain text. Quote a value that holds { or [.');
        if (pairs.has(String(key))) refuse(key, `The key ${show(String(key))} is given twice. Remove one.`);
        this.pairs.set(node, pairs.set(String(key), pair));
      }
      const items: unknown[] = isCollection(node) ? node.items : [];
      const extent = { size: 1 + textWeight(node), height: 0 };
      for (const item of items.flatMap((each) => (isPair(each) ? [each.key, each.value] : [each]))) {
        const { size, height } = measure(item, depth + 1);
        extent.size += size;
        extent.height = Math.max(extent.height, height + 1);
      }
      if (extent.size > most.values)
        refuse(node, 'With its aliases written out, the file has over 100,000 values. Use fewer.');
      if (node.anchor) anchors.set(node.anchor, extent);
      return extent;
    };
    measure(this.document.contents, 0);
  }
}

/** Long text counts as many values, so that repeating it is bounded too. */
const textWeight = (node: unknown): number =>
  isScalar(node) && typeof node.value === 'string' ? node.value.length >> 7 : 0;
