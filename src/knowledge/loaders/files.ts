import type { Dirent } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';
import { describeError } from '../../core/errors';
import type { Loader, SourceDocument } from '../../core/knowledge';
import { checkText } from '../../core/options';
import { FileError, readBytes } from '../../text/decode';
import { isPassedOver, selection, type Selection } from './selection';

/** A file, or the documents below a folder. Links inside it are not followed. */
export function filesLoader(path: string, extensions?: readonly string[]): Loader {
  checkText('A path', path);
  const wanted = selection(extensions);
  const root = resolve(path);
  return {
    id: root,
    async *load({ maxBytes }) {
      // A missing folder may only be unmounted, so it is an error and not an empty list.
      const found = await stat(root).catch((error: NodeJS.ErrnoException) => {
        throw new FileError(
          root,
          undefined,
          error.code === 'ENOENT' ? 'There is no such file or folder.' : describeError(error),
        );
      });
      if (found.isDirectory()) yield* walk(root, wanted, maxBytes);
      else if (!extensions || wanted(root)) yield file(root, maxBytes);
      else throw new FileError(root, undefined, 'It has none of the extensions. Leave those out to ingest one file.');
    },
  };
}

function file(source: string, maxBytes: number): SourceDocument {
  return { source, read: async () => ({ data: await readBytes(source, maxBytes) }) };
}

async function* walk(folder: string, wanted: Selection, maxBytes: number): AsyncIterable<SourceDocument> {
  let entries: Dirent[];
  try {
    entries = await readdir(folder, { withFileTypes: true });
  } catch (error) {
    const failure = new FileError(folder, undefined, `It cannot be listed: ${describeError(error)}`);
    yield { source: join(folder, sep), read: () => Promise.reject(failure) };
    return;
  }
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    if (isPassedOver(entry.name)) continue;
    if (entry.isDirectory()) yield* walk(join(folder, entry.name), wanted, maxBytes);
    else if (entry.isFile() && wanted(entry.name)) yield file(join(folder, entry.name), maxBytes);
  }
}
