import { dirname, join } from 'node:path';
import { unescape } from 'node:querystring';
import type { Folder } from './folder';

export interface Finding {
  /** Where it is. A finding never quotes the file, so a secret stays out of the log and away from the model. */
  readonly at: string;
  readonly kind: string;
}

/** The most serious first. */
export const kinds = ['secret', 'merge conflict', 'invalid JSON', 'broken link', 'unfinished work', 'long file'];

const patterns = {
  secret: /-----BEGIN [A-Z ]*PRIVATE KEY-----|\bAKIA[0-9A-Z]{16}\b|\bghp_\w{36}\b|\bsk-[\w-]{40}/,
  'merge conflict': /^<{7} /,
  'unfinished work': /(\/\/|#|\*|<!--) ?(TODO|FIXME)\b/,
};

export async function inspect(folder: Folder, path: string, lines: readonly string[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  let fenced = false;
  for (const [index, line] of lines.entries()) {
    const at = `${path}:${index + 1}`;
    for (const [kind, pattern] of Object.entries(patterns)) if (pattern.test(line)) findings.push({ at, kind });
    if (line.startsWith('```')) fenced = !fenced;
    if (fenced || !path.endsWith('.md')) continue;
    for (const [, target = ''] of line.matchAll(/\]\(([^\s():#?/][^\s():#?]{0,300})[)#]/g))
      if (await folder.lacks(join(dirname(path), unescape(target)))) findings.push({ at, kind: 'broken link' });
  }
  if (path.endsWith('.json') && !/[jt]sconfig|\.vscode/.test(path) && !isJson(lines.join('\n')))
    findings.push({ at: path, kind: 'invalid JSON' });
  if (lines.length > 200 && /\.([cm]?[jt]sx?|py|go|rs|java|rb|c|cpp)$/.test(path))
    findings.push({ at: `${path} (${lines.length} lines)`, kind: 'long file' });
  return findings;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text.trim());
    return true;
  } catch {
    return false;
  }
}
