// Compiles the source and bundles the workflow; with --types, writes declarations too. Redoes only what has changed.
const { createHash } = require('node:crypto');
const {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} = require('node:fs');
const { dirname, join, sep } = require('node:path');
const { buildConsole, consoleSource, consoleTarget } = require('./build-console');
const { buildTypes } = require('./build-types');

const root = join(__dirname, '..');
const dist = join(root, 'dist');

function filesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .sort();
}

const outside = (folder) => (path) => !path.startsWith(folder + sep);

/** Runs `make` unless it last ran on these same inputs. */
async function step(name, inputs, make) {
  const hash = createHash('sha256');
  for (const path of [...inputs, __filename]) hash.update(path).update(readFileSync(path));
  const digest = hash.digest('hex');
  const stamp = join(dist, `.${name}`);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  await make();
  writeFileSync(stamp, digest);
}

function compile(sources) {
  const { transformFileSync } = require('@swc/core');
  const builtAt = statSync(__filename).mtimeMs;
  for (const source of sources.filter((path) => path.endsWith('.ts'))) {
    const target = source.replace(join(root, 'src'), dist).replace(/\.ts$/, '.js');
    if (existsSync(target) && statSync(target).mtimeMs > Math.max(builtAt, statSync(source).ctimeMs)) continue;
    const { code } = transformFileSync(source, {
      swcrc: false,
      jsc: { target: 'es2023', parser: { syntax: 'typescript' } },
      // The annotation lets `import` find the names that a CommonJS module exports.
      module: { type: 'commonjs', ignoreDynamic: true, exportInteropAnnotation: true },
    });
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, code);
  }
  chmodSync(join(dist, 'cli', 'main.js'), 0o755);
  for (const path of filesIn(dist).filter(outside(consoleTarget))) {
    const source = path.replace(dist, join(root, 'src')).replace(/\.js$/, '.ts');
    if (path.endsWith('.js') && !existsSync(source) && !path.endsWith('workflow-bundle.js')) rmSync(path);
  }
}

async function bundleWorkflow() {
  // The SDK's bundler copies every field of `fs`, and Node 24 warns about the deprecated ones.
  process.noDeprecation = true;
  const { bundleWorkflowCode, DefaultLogger } = require('@temporalio/worker');
  const { code } = await bundleWorkflowCode({
    workflowsPath: join(dist, 'workflows', 'index.js'),
    logger: new DefaultLogger('WARN'),
    // These hold no state, so all workflows share one copy instead of each loading its own.
    preloadModules: ['@temporalio/workflow', '@temporalio/common'],
  });
  // The SDK takes a stack trace at every promise, for a query that we do not need. Without traces the source map,
  // which is two thirds of what each worker parses at start, is of no use.
  const map = { version: 3, file: 'workflow-bundle.js', sources: [], names: [], mappings: '' };
  const untraced = code
    .replace('\n', '\nError.stackTraceLimit = undefined;')
    .replace(/(?<=base64,)[\w+/=]+\s*$/, btoa(JSON.stringify(map)));
  writeFileSync(join(dist, 'workflow-bundle.js'), untraced);
}

function publishSchema() {
  const { agentSchema } = require(join(dist, 'files', 'format.js'));
  writeFileSync(join(dist, 'agent.schema.json'), JSON.stringify(agentSchema()));
}

/** A compiled module and all of ours that it loads. */
function importedBy(path, found = new Set()) {
  if (found.has(path)) return found;
  found.add(path);
  for (const [, name] of readFileSync(path, 'utf8').matchAll(/require\("(\.[^"]*)"\)/g)) {
    importedBy(require.resolve(join(dirname(path), name)), found);
  }
  return found;
}

async function main() {
  const sources = filesIn(join(root, 'src')).filter(outside(consoleSource));
  compile(sources);
  const tools = [require.resolve('./build-console'), join(root, 'package-lock.json')];
  await step('console', [...filesIn(consoleSource), ...tools], buildConsole);
  await step('published', [...importedBy(join(dist, 'files', 'format.js'))], publishSchema);
  const sdk = require.resolve('@temporalio/worker/package.json');
  await step('bundled', [...importedBy(join(dist, 'workflows', 'index.js')), sdk], bundleWorkflow);
  const settings = ['tsconfig.json', 'package.json', 'scripts/build-types.js'].map((name) => join(root, name));
  if (process.argv.includes('--types')) await step('declared', [...sources, ...settings], buildTypes);
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
