// These tests drive Chromium, which `npm test` does without.
const { testPathIgnorePatterns, ...base } = require('../../jest.config');

module.exports = { ...base, rootDir: '../..', testMatch: ['<rootDir>/tests/browser/*.test.ts'], maxWorkers: 1 };
