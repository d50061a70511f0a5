// Every ```ts block in README.md and docs/ is type-checked, each as a module of its own, in one program with examples/.
//
// A fragment needs no imports or set-up. Unless it declares the name itself, it may use:
//   - every export of `durable-rails` and, for names that it lacks, of the other entry points;
//   - the names in `ambient` below.
// Anything else it must declare, as in `declare const crm: Crm`. Fence a signature that is not code as ```text.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { root } from './support';

const ambient = {
  z: "import { z } from 'zod';",
  session: "declare const session: import('durable-rails').Session;",
  client: "declare const client: import('durable-rails').Client;",
  engine: "declare const engine: import('durable-rails').Engine;",
  turn: "declare const turn: import('durable-rails').Turn;",
  store: "declare const store: import('durable-rails').Store;",
  model: "declare const model: import('durable-rails').Model;",
  rails: "declare const rails: import('durable-rails/inprocess').Rails;",
};

const options = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ES2023,
  lib: ['lib.es2023.d.ts'],
  module: ts.ModuleKind.Node20,
  types: ['node'],
};

/** The line that brings each name into scope. */
function preludes() {
  const lines = new Map(Object.entries(ambient));
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entries = Object.keys(exports).filter((entry) => exports[entry].types);
  const paths = entries.map((entry) => join(root, exports[entry].types));
  const program = ts.createProgram(paths, { ...options, types: [], noLib: true, lib: undefined });
  const checker = program.getTypeChecker();
  entries.forEach((entry, index) => {
    const symbol = checker.getSymbolAtLocation(program.getSourceFile(paths[index])!)!;
    for (const { name } of checker.getExportsOfModule(symbol))
      if (!lines.has(name)) lines.set(name, `import { ${name} } from 'durable-rails${entry.slice(1)}';`);
  });
  return lines;
}

function declaredNames(code: string) {
  const names = new Set<string>();
  function visit(node) {
    if (node.name && ts.isIdentifier(node.name)) names.add(node.name.text);
    if (ts.isVariableDeclaration(node) || ts.isBindingElement(node)) visit(node.name);
    else if (!ts.isExpression(node) && !ts.isBlock(node) && !ts.isFunctionLike(node) && !ts.isTypeElement(node))
      if (!ts.isIterationStatement(node, false)) ts.forEachChild(node, visit);
  }
  visit(ts.createSourceFile('block.ts', code, ts.ScriptTarget.Latest));
  return names;
}

beforeAll(() => void execFileSync(process.execPath, [join(root, 'scripts', 'build.js'), '--types']));

test('every TypeScript example in the docs and in examples/ compiles', () => {
  const known = [...preludes()];
  const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)];
  const blocks = new Map<string, string>();
  for (const page of pages.filter((name) => name.endsWith('.md'))) {
    const text = readFileSync(join(root, page), 'utf8');
    for (const { 1: code, index } of text.matchAll(/^ *```(?:ts|typescript)\n([^]*?)^ *```/gm)) {
      const own = declaredNames(code);
      const used = new Set(code.match(/\w+/g));
      const prelude = known.filter(([name]) => used.has(name) && !own.has(name)).map(([, line]) => line);
      // Blank lines keep each line's number as it is on the page.
      const padding = '\n'.repeat(text.slice(0, index).split('\n').length);
      blocks.set(join(root, `${page}.${blocks.size}.mts`), `${prelude.join(' ')}${padding}${code}`);
    }
  }
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => blocks.get(path) ?? ts.sys.readFile(path);
  const examples = ts.sys.readDirectory(join(root, 'examples'), ['.ts']);
  const program = ts.createProgram([...blocks.keys(), ...examples], options, host);
  // jiti, which runs the examples, allows a top-level await in a CommonJS package.
  const problems = ts.getPreEmitDiagnostics(program).filter(({ code }) => code !== 1309);
  expect(examples.length).toBeGreaterThan(1);
  expect(blocks.size).toBeGreaterThan(1);
  expect(ts.formatDiagnostics(problems, host).replace(/\.\d+\.mts/g, '')).toBe('');
});
