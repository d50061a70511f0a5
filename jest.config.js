module.exports = {
  testEnvironment: '<rootDir>/tests/support/environment.js',
  runtime: '<rootDir>/tests/support/runtime.js',
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2023' } }] },
  moduleNameMapper: {
    '^durable-rails$': '<rootDir>/src/index.ts',
    '^durable-rails/(.*)$': '<rootDir>/src/entries/$1.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/bench', '<rootDir>/.durable-rails'],
  setupFiles: ['<rootDir>/tests/support/clear-environment.ts'],
  globalSetup: '<rootDir>/tests/support/start-servers.js',
  globalTeardown: '<rootDir>/tests/support/stop-servers.js',
  testTimeout: 120_000,
  // One more than a small machine has cores, since many tests wait out a timeout.
  maxWorkers: 3,
  workerIdleMemoryLimit: '1500MB',
  testPathIgnorePatterns: ['<rootDir>/tests/browser/', '<rootDir>/tests/package/'],
  testMatch: ['<rootDir>/tests/**/*.test.ts'],
};
