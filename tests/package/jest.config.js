// These tests install the committed tree into temporary folders, and use no shared server.
const { globalSetup, globalTeardown, testPathIgnorePatterns, ...base } = require('../../jest.config');

module.exports = { ...base, rootDir: '../..', testMatch: ['<rootDir>/tests/package/*.test.ts'], testTimeout: 900_000 };
