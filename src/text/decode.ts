import { readFile, stat } from 'node:fs/promises';
import { TextDecoder } from 'node:util';
import { describeError, RailsError, type ErrorCode } from '../core/errors';
import { show } from '../core/options';

export interface DecodeOptions {
  /** Such as `windows-1252`. Used only for bytes that have no byte-order mark and are not UTF-8 or UTF-16. */
  readonly encoding?: string;
  /** Finds the encoding that a file names in its first 1,024 bytes. `encoding` comes before it. */
  readonly declared?: (head: string) => string | undefined;
}

export interface ReadOptions extends DecodeOptions {
  readonly maxBytes: number;
}

/** A file that cannot be used. The message starts with `file:line:`. */
export class FileError extends RailsError {
  constructor(
    readonly file: string,
    readonly line: number | undefined,
    readonly reason: string,
    code: ErrorCode = 'invalid_file',
  ) {
    super(code, `${file}${line === undefined ? '' : `:${line}`}: ${reason}`);
  }
}

const saveAsUtf8 = 'Save the file as UTF-8';

export async function readText(path: string, options: ReadOptions): Promise<string> {
  return decodeText(await readBytes(path, options.maxBytes), path, options);
}

/** Refuses an oversized file, a folder, a pipe or a device without opening it. */
export async function readBytes(path: string, maxBytes: number): Promise<Buffer> {
  const unreadable = (error: NodeJS.ErrnoException): never => {
    const reason = error.code === 'ENOENT' ? 'There is no such file.' : `It cannot be read: ${describeError(error)}`;
    throw new FileError(path, undefined, reason);
  };
  const found = await stat(path).catch(unreadable);
  if (!found.isFile())
    throw new FileError(path, undefined, `It is ${found.isDirectory() ? 'a folder, ' : ''}not a file.`);
  if (found.size > maxBytes) {
    const [has, allowed] = [found.size, maxBytes].map((count) => count.toLocaleString('en-US'));
    throw new FileError(path, undefined, `It has ${has} bytes; the limit is ${allowed}. Split it.`, 'limit_exceeded');
  }
  return readFile(path).catch(unreadable);
}

/** Text with no byte-order mark, and `\n` for every line end. A code page is never guessed. `name` is for errors. */
export function decodeText(bytes: Uint8Array, name: string, options: DecodeOptions = {}): string {
  const marked = unicodeForm(bytes, name);
  let encoding = marked ?? 'utf-8';
  let text = strictly(bytes, encoding, name);
  if (text === undefined && !marked) {
    encoding =
      options.encoding ?? options.declared?.(Buffer.from(bytes.subarray(0, 1024)).toString('latin1')) ?? encoding;
    text = strictly(bytes, encoding, name);
  }
  if (text === undefined) {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const fix = marked ? saveAsUtf8 : `${saveAsUtf8}, or give its encoding, such as windows-1252`;
    throw new FileError(name, lineOf(lenient, '\uFFFD'), `This line is not valid ${encoding.toUpperCase()}. ${fix}.`);
  }
  if (text.includes('\0'))
    throw new FileError(name, lineOf(text, '\0'), `It holds a zero byte, so it is not text. ${saveAsUtf8}.`);
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

/** What a byte-order mark says, or the zero in every other byte that unmarked UTF-16 has. */
function unicodeForm(bytes: Uint8Array, name: string): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (start === 'fffe0000' || start === '0000feff') throw new FileError(name, 1, `It is UTF-32. ${saveAsUtf8}.`);
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  const head = bytes.subarray(0, 1024);
  const zeros = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.max(even, odd) <= head.length / 4 || Math.min(even, odd) > head.length / 32) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function strictly(bytes: Uint8Array, encoding: string, name: string): string | undefined {
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new FileError(name, undefined, `There is no encoding ${show(encoding)}. Use a name such as windows-1252.`);
  }
  try {
    // Unless it streams, Node 20 reads windows-1252 as Latin-1, which loses the euro sign and curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

function lineOf(text: string, character: string): number {
  return text.slice(0, Math.max(0, text.indexOf(character))).split(/\r\n?|\n/).length;
}
