// Something real for the examples to search: the paragraphs of docs/.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = join(__dirname, '..', 'docs');

export function searchManual(query: string, limit = 3): { source: string; text: string }[] {
  const words = query.toLowerCase().match(/\w{4,}/g) ?? [];
  const score = (text: string): number => words.filter((word) => text.toLowerCase().includes(word)).length;
  return readdirSync(folder)
    .filter((name) => name.endsWith('.md'))
    .flatMap((name) =>
      readFileSync(join(folder, name), 'utf8')
        .replace(/```[^]*?```/g, '')
        .split(/\n\s*\n/)
        .filter((text) => /^[A-Z][^]*\.$/.test(text) && score(text) > 0)
        .map((text) => ({ source: `docs/${name}`, text: text.replace(/\s+/g, ' ') })),
    )
    .sort((a, b) => score(b.text) - score(a.text) || a.text.length - b.text.length)
    .slice(0, limit);
}
