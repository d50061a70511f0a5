// Compiles the source and bundles the workflow. Does nothing when no input has changed.
const { execFileSync } = require('node:child_process');
const { createHash } = require('node:crypto');
const { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const dist = join(root, 'dist');

function filesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .sort();
}

/** Runs `make` unless it last ran on these same inputs. */
async function step(name, inputs, make) {
  const hash = createHash('sha256');
  for (const path of [...inputs, join(root, 'package.json'), __filename]) hash.update(path).update(readFileSync(path));
  const digest = hash.digest('hex');
  const stamp = join(dist, `.${name}`);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  await make();
  writeFileSync(stamp, digest);
}

function compile() {
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--noCheck'], { cwd: root, stdio: 'inherit' });
  chmodSync(join(dist, 'cli', 'main.js'), 0o755);
  for (const path of filesIn(dist)) {
    const source = path.replace(dist, join(root, 'src')).replace(/\.(js|d\.ts)$/, '.ts');
    if (source.endsWith('.ts') && !existsSync(source) && !path.endsWith('workflow-bundle.js')) rmSync(path);
  }
}

async function bundleWorkflow() {
  const { bundleWorkflowCode, DefaultLogger } = require('@temporalio/worker');
  const { code } = await bundleWorkflowCode({
    workflowsPath: join(dist, 'workflows', 'index.js'),
    logger: new DefaultLogger('WARN'),
    // These hold no state, so all workflows share one copy instead of each loading its own.
    preloadModules: ['@temporalio/workflow', '@temporalio/common'],
  });
  // The SDK takes a stack trace at every promise, for a query that we do not need.
  writeFileSync(join(dist, 'workflow-bundle.js'), code.replace('\n', '\nError.stackTraceLimit = undefined;'));
}

async function main() {
  await step('compiled', [...filesIn(join(root, 'src')), join(root, 'tsconfig.json')], compile);
  await step('bundled', [...filesIn(join(dist, 'workflows')), ...filesIn(join(dist, 'core'))], bundleWorkflow);
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
