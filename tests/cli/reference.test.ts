import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './support';

// The program finds its package by name, which Jest's loader cannot do.
const listing = `
  const { commands } = require('./dist/cli/program').createProgram();
  const flagsOf = (command) => [...command.options.map(({ long }) => long), ...command.commands.flatMap(flagsOf)];
  JSON.stringify({ names: commands.map((command) => command.name()), flags: commands.flatMap(flagsOf) })`;

test('docs/cli.md has a row for every command, and names every option', () => {
  const page = readFileSync(join(root, 'docs', 'cli.md'), 'utf8');
  const firstCells = page.match(/^\|[^|]+/gm)!.join('');
  const listed = execFileSync(process.execPath, ['-p', listing], { cwd: root, encoding: 'utf8' });
  const { names, flags } = JSON.parse(listed) as { names: string[]; flags: string[] };
  expect(names).toContain('run');
  expect(names.filter((name) => !new RegExp(`\`${name}[ \`]`).test(firstCells))).toEqual([]);
  expect(flags.filter((flag) => !new RegExp(`${flag}[ \`]`).test(page))).toEqual([]);
});
