// For `npm run fuzz`, which needs no server and may be given any number of runs.
const { globalSetup, globalTeardown, ...base } = require('../../jest.config');

module.exports = { ...base, rootDir: '../..', testMatch: ['<rootDir>/tests/fuzz/*.test.ts'], testTimeout: 86_400_000 };
