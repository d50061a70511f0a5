import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';

const skipped = new Set(['.git', '.cache', '.durable-rails', '.venv', 'node_modules', 'dist', 'target']);
const largestFile = 2 * 1024 * 1024;

export const mostFiles = 5000;

/** One folder's files. It follows no symbolic link, and reads nothing outside. `root` is a real path. */
export class Folder {
  constructor(readonly root: string) {}

  /** Relative paths, the shallowest first. */
  async list(): Promise<string[]> {
    const files: string[] = [];
    const folders = [''];
    for (const folder of folders) {
      if (files.length >= mostFiles) break;
      for (const entry of await readdir(join(this.root, folder), { withFileTypes: true }).catch(() => [])) {
        if (entry.isFile()) files.push(join(folder, entry.name));
        else if (entry.isDirectory() && !skipped.has(entry.name)) folders.push(join(folder, entry.name));
      }
    }
    return files.slice(0, mostFiles);
  }

  /** Undefined for a file that is binary, too large, unreadable or outside. */
  async read(path: string): Promise<string | undefined> {
    try {
      const real = await realpath(join(this.root, path));
      if (!this.holds(real) || (await stat(real)).size > largestFile) return undefined;
      const bytes = await readFile(real);
      return bytes.includes(0) ? undefined : bytes.toString();
    } catch {
      return undefined;
    }
  }

  /** Whether the path is inside the folder and leads nowhere. */
  async lacks(path: string): Promise<boolean> {
    const full = join(this.root, path);
    return this.holds(full) && !(await stat(full).catch(() => undefined));
  }

  private holds(path: string): boolean {
    return relative(this.root, path).split(sep)[0] !== '..';
  }
}
