// Bundles the web console into a page, assets that are named by their content, and the licences of what is inside.
const { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { join, relative, resolve, sep } = require('node:path');

const root = join(__dirname, '..');
const source = join(root, 'src', 'console');
const target = join(root, 'dist', 'console');
const entries = ['main.tsx', 'styles/console.css', 'icon.svg'];

function notices(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const texts = [...folders].sort().map((name) => {
    const folder = resolve(root, name);
    const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${manifest.name} is in the console's bundle, and has no licence file.`);
    return `${manifest.name} ${manifest.version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
  });
  return texts.join(`\n${'-'.repeat(80)}\n\n`);
}

async function buildConsole() {
  rmSync(target, { recursive: true, force: true });
  mkdirSync(target, { recursive: true });
  const { metafile } = await require('esbuild').build({
    absWorkingDir: root,
    entryPoints: entries.map((name) => join(source, name)),
    outdir: join(target, 'assets'),
    entryNames: '[name]-[hash]',
    loader: { '.woff2': 'file', '.svg': 'copy' },
    target: ['chrome123', 'firefox128', 'safari17.5'],
    format: 'esm',
    bundle: true,
    minify: true,
    legalComments: 'none',
    metafile: true,
  });

  let page = readFileSync(join(source, 'index.html'), 'utf8');
  for (const name of entries) {
    const made = Object.entries(metafile.outputs).find(([, { inputs }]) => `src/console/${name}` in inputs);
    page = page.replace(`"${name}"`, `"${relative(target, resolve(root, made[0])).replaceAll(sep, '/')}"`);
  }
  writeFileSync(join(target, 'index.html'), page);
  writeFileSync(join(target, 'assets', 'licenses.txt'), notices(Object.keys(metafile.inputs)));
}

module.exports = { buildConsole, consoleSource: source, consoleTarget: target };
