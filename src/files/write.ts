import { randomBytes } from 'node:crypto';
import { chmod, mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, normalize, sep } from 'node:path';
import { isCollection, isMap, isScalar, type Document } from 'yaml';
import { RailsError } from '../core/errors';
import { isRecord } from '../core/json';
import { checkType, show } from '../core/options';
import { valueAt } from './config';
import type { Path } from './yaml-file';

/** Text by its path from the agent's folder. */
export type Files = Readonly<Record<string, string>>;

/** Beside `path`, so that a rename is atomic, and hidden, so that it is never loaded. */
export const scratchFor = (path: string): string =>
  join(dirname(path), `.${basename(path)}.${randomBytes(6).toString('hex')}`);

/** A reader sees the old text or the new, even after a crash. A link is followed, and permissions are kept. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const mode = (await stat(target).catch(() => undefined))?.mode;
  await mkdir(dirname(target), { recursive: true });
  const scratch = scratchFor(target);
  try {
    const handle = await open(scratch, 'wx', mode);
    await handle
      .writeFile(text)
      .then(() => handle.sync())
      .finally(() => handle.close());
    if (mode !== undefined) await chmod(scratch, mode);
    await rename(scratch, target);
  } finally {
    await rm(scratch, { force: true });
  }
}

export async function writeFiles(folder: string, files: Files): Promise<void> {
  checkType('files', files, 'object');
  for (const [path, text] of Object.entries(files)) {
    checkType(`The text of ${show(path)}`, text ?? null, 'string');
    const [first = ''] = normalize(path).split(sep);
    if (isAbsolute(path) || /^(\.\.?|config\.ya?ml)$/i.test(first))
      throw new RailsError('invalid_argument', `${show(path)} must be inside the agent's folder, and not its config.`);
  }
  for (const [path, text] of Object.entries(files)) await writeAtomically(join(folder, path), text);
}

/** Objects merge key by key, null removes a key, and anything else replaces it. What stays keeps its comments. */
export function patch(document: Document, path: Path, value: unknown): void {
  if (value === undefined) return;
  if (value === null && valueAt(plain(document), path) === undefined) return;
  for (let at = 1; at <= path.length - (isRecord(value) ? 0 : 1); at++) writeOut(document, path.slice(0, at));
  if (value === null) return void (document.deleteIn(path) || document.setIn(path, null));
  const old = document.getIn(path, true);
  if (isRecord(value) && isMap(old)) {
    for (const [key, item] of Object.entries(value)) patch(document, [...path, key], item);
    return;
  }
  const node = document.createNode(value);
  if (isScalar(old) && isScalar(node)) old.value = node.value;
  else
    document.setIn(
      path,
      Object.assign(node, isRecord(old) && { comment: old.comment, commentBefore: old.commentBefore }),
    );
}

const plain = (document: Document): unknown => document.toJS({ maxAliasCount: -1 });

/** Makes the place able to take a key. What an alias or a merge gives is copied there, so its source does not change. */
function writeOut(document: Document, path: Path): void {
  if (isCollection(document.getIn(path, true))) return;
  const current = valueAt(plain(document), path);
  document.setIn(
    path,
    document.createNode(typeof current === 'object' && current ? current : {}, { aliasDuplicateObjects: false }),
  );
}

export const textOf = (document: Document): string => document.toString({ lineWidth: 0 });
