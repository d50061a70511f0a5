// Publishes only the declarations that the entry points reach, so a user's compiler never reads those of our servers.
const { execFileSync } = require('node:child_process');
const { readdirSync, rmSync } = require('node:fs');
const { isAbsolute, join } = require('node:path');
const manifest = require('../package.json');

const root = join(__dirname, '..');
const dist = join(root, 'dist');
const declared = join(root, '.cache', 'types');

/** Each entry point's name, and its declarations as a path in dist/ without the extension. */
exports.entryPoints = Object.entries(manifest.exports).flatMap(([key, { types }]) =>
  types ? [{ name: manifest.name + key.slice(1), path: types.replace(/^\.\/dist\/|\.d\.ts$/g, '') }] : [],
);

/** Bundling forgets that a class was exported only as a type, so `new Session()` would compile and then fail. */
function markTypeOnly(chunk) {
  if (!chunk.isEntry) return;
  const values = require(join(dist, `${chunk.name}.js`));
  const mark = (item) => (item.startsWith('type ') || item.split(' ').at(-1) in values ? item : `type ${item}`);
  chunk.code = chunk.code.replace(/(?<=^export \{ ).*(?= \})/gm, (list) => list.split(', ').map(mark).join(', '));
}

exports.buildTypes = async () => {
  const flags = ['--noCheck', '--emitDeclarationOnly', '--stripInternal', '--incremental', 'false'];
  const output = ['--tsBuildInfoFile', 'null', '--outDir', declared];
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), ...flags, ...output], {
    cwd: root,
    stdio: 'inherit',
  });
  const [{ rollup }, { dts }] = await Promise.all([import('rollup'), import('rollup-plugin-dts')]);
  const bundle = await rollup({
    input: Object.fromEntries(exports.entryPoints.map(({ path }) => [path, join(declared, `${path}.d.ts`)])),
    external: (id) => !id.startsWith('.') && !isAbsolute(id),
    treeshake: { moduleSideEffects: false },
    plugins: [dts(), { name: 'type-only', generateBundle: (_, chunks) => Object.values(chunks).forEach(markTypeOnly) }],
    onwarn(warning) {
      if (!['CIRCULAR_DEPENDENCY', 'UNUSED_EXTERNAL_IMPORT'].includes(warning.code)) console.warn(warning.message);
    },
  });
  for (const name of readdirSync(dist, { recursive: true })) if (name.endsWith('.d.ts')) rmSync(join(dist, name));
  await bundle.write({
    dir: dist,
    entryFileNames: '[name].d.ts',
    chunkFileNames: ({ name }) => `types/${name.replace(/\.d$/, '')}.d.ts`,
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  });
  await bundle.close();
};
