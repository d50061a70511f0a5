// Compares the public API with the report in api/, or with --update rewrites the report.
const { spawnSync } = require('node:child_process');
const { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { dirname, join } = require('node:path');
const { Extractor, ExtractorConfig } = require('@microsoft/api-extractor');
const ts = require('typescript');
const { peerDependencies } = require('../package.json');
const { entryPoints } = require('./build-types');

const root = join(__dirname, '..');
const dist = join(root, 'dist');
const scratch = join(root, '.cache', 'api');
const made = join(scratch, 'report');
const compilerOptions = { strict: true, module: 'node16', target: 'es2022', types: ['node'] };

/** The only packages whose declarations ours may bring into a user's program. */
const mayImport = ['node:', '@standard-schema/spec', ...Object.keys(peerDependencies)];

/** Fails unless the published declarations compile with `skipLibCheck: false`, and import nothing else. */
function checkDeclarations() {
  const paths = readdirSync(dist, { recursive: true })
    .filter((name) => name.endsWith('.d.ts'))
    .map((name) => join(dist, name));
  const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, root);
  const host = ts.createCompilerHost(options);
  const program = ts.createProgram(paths, options, host);
  const problems = paths.flatMap((path) => {
    const file = program.getSourceFile(path);
    const foreign = ts
      .preProcessFile(file.text)
      .importedFiles.map(({ fileName }) => fileName)
      .filter((name) => !name.startsWith('.') && !mayImport.some((allowed) => name.startsWith(allowed)));
    return [
      ...foreign.map((name) => `${path} imports ${name}. Mark the member that needs it /** @internal */.`),
      ...program.getSemanticDiagnostics(file).map((problem) => ts.formatDiagnostic(problem, host)),
    ];
  });
  if (problems.length > 0) throw new Error(problems.join('\n'));
}

/** One report for all entry points, each as a namespace, so that a type which several share is listed once. */
function reportTypes() {
  const all = join(scratch, 'all.d.ts');
  const lines = entryPoints.flatMap(({ name, path }) => {
    const space = name.replace(/\W/g, '_');
    return [`import * as ${space} from '../../dist/${path}';`, `export { ${space} };`];
  });
  writeFileSync(all, lines.join('\n'));
  const quiet = { default: { logLevel: 'none' } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: all,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [all] } },
      apiReport: {
        enabled: true,
        reportFileName: 'types',
        reportFolder: made,
        reportTempFolder: scratch,
        includeForgottenExports: true,
      },
      messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet, compilerMessageReporting: quiet },
    },
  });
  const typescriptCompilerFolder = dirname(require.resolve('typescript/package.json'));
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  if (!Extractor.invoke(config, { localBuild: true, typescriptCompilerFolder, messageCallback }).succeeded)
    throw new Error('API Extractor failed.');
  // Whether a member has a comment is no part of the API.
  const path = join(made, 'types.api.md');
  writeFileSync(path, readFileSync(path, 'utf8').replace(/^ *\/\/ (@public|\(undocumented\)).*\n/gm, ''));
}

function describeCommand(command, parent = '') {
  const name = `${parent}${command.name()}`;
  const notes = ({ mandatory, argChoices, defaultValue, envVar }) =>
    [
      mandatory && ' required',
      argChoices && ` one of ${argChoices.join('|')}`,
      defaultValue !== undefined && ` default ${JSON.stringify(defaultValue)}`,
      envVar && ` or $${envVar}`,
    ]
      .filter(Boolean)
      .join(',');
  const words = command.registeredArguments.map((argument) => {
    const word = `${argument.name()}${argument.variadic ? '...' : ''}${notes(argument)}`;
    return argument.required ? `<${word}>` : `[${word}]`;
  });
  return [
    [[name, ...command.aliases()].join('|'), ...words].join(' '),
    ...command.options.map((option) => `  ${option.flags}${notes(option)}`),
    ...command.commands
      .toSorted((a, b) => a.name().localeCompare(b.name(), 'en'))
      .flatMap((each) => describeCommand(each, `${name} `)),
  ];
}

function reportCommands() {
  const { createProgram } = require('../dist/cli/program');
  writeFileSync(join(made, 'commands.txt'), `${describeCommand(createProgram()).join('\n')}\n`);
}

async function reportRoutes() {
  const token = 'a-token-for-the-report-alone';
  // The document needs no database, so the client is never used.
  const server = await require('../dist/entries/server').serve({ open() {} }, { port: 0, token });
  try {
    const response = await fetch(new URL('/openapi.json', server.url), {
      headers: { authorization: `Bearer ${token}` },
    });
    if (!response.ok) throw new Error(`/openapi.json answered ${response.status}: ${await response.text()}`);
    const { servers: _servers, ...document } = await response.json();
    writeFileSync(join(made, 'openapi.json'), `${JSON.stringify(document, undefined, 2)}\n`);
  } finally {
    await server.close();
  }
}

async function main() {
  rmSync(scratch, { recursive: true, force: true });
  mkdirSync(made, { recursive: true });
  checkDeclarations();
  reportTypes();
  reportCommands();
  await reportRoutes();
  if (process.argv.includes('--update')) return cpSync(made, join(root, 'api'), { recursive: true });
  const diff = spawnSync('git', ['--no-pager', 'diff', '--no-index', 'api', made], { cwd: root, stdio: 'inherit' });
  if (diff.status !== 0)
    throw new Error('The public API differs from api/. It may only grow; if it has, run "npm run api:update".');
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
