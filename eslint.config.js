const js = require('@eslint/js');
const globals = require('globals');
const { dirname, join, relative, resolve, sep } = require('node:path');
const tseslint = require('typescript-eslint');

const source = join(__dirname, 'src');

// What each folder may import besides itself. `type:` allows types only; `index` is the public API.
const rooms = {
  core: [],
  migrations: [],
  local: ['core'],
  schemas: ['core'],
  providers: ['core'],
  mcp: ['core', 'schemas', 'providers'],
  storage: ['core', 'migrations'],
  ambient: ['core'],
  sinks: ['core'],
  text: ['core'],
  builtins: ['core'],
  files: ['core', 'builtins', 'providers', 'schemas', 'sinks', 'text'],
  workflows: ['core', 'type:activities'],
  tasks: ['core', 'storage'],
  children: ['core', 'storage'],
  memory: ['core', 'storage'],
  knowledge: ['core', 'storage', 'providers', 'text'],
  telemetry: ['core', 'storage'],
  activities: [
    'type:telemetry',
    'core',
    'memory',
    'knowledge',
    'type:mcp',
    'children',
    'tasks',
    'storage',
    'providers',
    'schemas',
    'ambient',
  ],
  client: [
    'core',
    'memory',
    'knowledge',
    'children',
    'tasks',
    'storage',
    'schemas',
    'ambient',
    'local',
    'telemetry',
    'type:workflows',
  ],
  worker: ['core', 'mcp', 'storage', 'activities', 'client', 'local', 'providers', 'schemas', 'type:workflows'],
  inprocess: ['core', 'ambient'],
  server: ['index'],
  console: ['type:index'],
  cli: ['index', 'entries', 'internal'],
};

const roomOf = (path) =>
  relative(source, path)
    .split(sep)[0]
    .replace(/\.[jt]s$/, '') || 'index';

const boundaries = {
  create(context) {
    const room = roomOf(context.filename);
    if (['index', 'internal', 'entries'].includes(room)) return {};
    function check(node) {
      const path = node.source?.value;
      if (typeof path !== 'string' || !path.startsWith('.')) return;
      const target = roomOf(resolve(dirname(context.filename), path));
      const allowed = [room, ...(rooms[room] ?? [])];
      const typeOnly = node.importKind === 'type' || node.exportKind === 'type';
      if (allowed.includes(target) || (typeOnly && allowed.includes(`type:${target}`))) return;
      context.report({ node, message: `${room}/ may not import ${target}.` });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};

module.exports = tseslint.config(
  { ignores: ['**/dist', '**/node_modules', '**/.durable-rails', '.cache'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  { files: ['**/*.js', '**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { files: ['tests/**'], languageOptions: { globals: globals.jest } },
  { files: ['src/console/**', 'tests/browser/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    plugins: { rails: { rules: { boundaries } } },
    rules: {
      'rails/boundaries': 'error',
      '@typescript-eslint/consistent-type-imports': ['error', { fixStyle: 'inline-type-imports' }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: "CallExpression[callee.property.name='any'] MemberExpression[property.name='timeout']",
          message: 'Node 20 collects a timeout that only AbortSignal.any refers to. Keep it in a variable.',
        },
      ],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/core/**', 'src/workflows/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: ['node:*'] }],
      'no-restricted-globals': [
        'error',
        'process',
        'Buffer',
        'crypto',
        'fetch',
        'performance',
        'setTimeout',
        'structuredClone',
      ],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now' },
        { object: 'Math', property: 'random' },
      ],
    },
  },
);
