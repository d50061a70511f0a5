// Installs and builds whatever is missing or stale, so that every command works on a fresh clone.
const { execSync } = require('node:child_process');
const { existsSync, statSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const installed = join(root, 'node_modules', '.package-lock.json');
const { dependencies, devDependencies } = require('../package.json');

const complete = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(join(root, 'node_modules', name)),
);
const current =
  existsSync(installed) && statSync(installed).mtimeMs >= statSync(join(root, 'package-lock.json')).mtimeMs;

// Progress goes to standard error, which leaves standard output to the command's result.
const options = { cwd: root, stdio: ['ignore', 2, 2] };

function run(command) {
  try {
    execSync(command, options);
  } catch (error) {
    // The command has said why, and a stack trace would push that off the screen.
    console.error(`\n"${command}" failed.`);
    process.exit(error.status ?? 1);
  }
}

if (!complete || !current) run('npm ci --include=dev --no-audit --no-fund');
run('node scripts/build.js');
