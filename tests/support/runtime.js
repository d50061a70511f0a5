// Libraries load through Node, once for each process. Our own code is still loaded afresh for each test file.
// So `jest.mock` has no effect on a library.
const { createRequire } = require('node:module');
const { default: Runtime } = require('jest-runtime');

const ours = /^(\.|\/|durable-rails)/;

module.exports = class extends Runtime {
  requireModuleOrMock(from, name) {
    return ours.test(name) ? super.requireModuleOrMock(from, name) : createRequire(from)(name);
  }
};
