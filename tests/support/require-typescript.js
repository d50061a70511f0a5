// Lets a plain script require the tests' TypeScript helpers.
const { transformFileSync } = require('@swc/core');

require.extensions['.ts'] = (module, path) => {
  const options = { swcrc: false, jsc: { target: 'es2023' }, module: { type: 'commonjs' } };
  module._compile(transformFileSync(path, options).code, path);
};
