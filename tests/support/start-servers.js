// One real Postgres and one real Temporal serve the whole run. Each test file gets its own database in them.
const { mkdtempSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

module.exports = async () => {
  const { acquireStack } = require('../../dist/local');
  const home = mkdtempSync(join(tmpdir(), 'rails-tests-'));
  const lease = await acquireStack({ home, postgres: true, temporal: true });
  process.env.TEST_DATABASE_URL = lease.databaseUrl;
  process.env.TEST_TEMPORAL_ADDRESS = lease.temporalAddress;
  globalThis.testServers = { home, lease };
};
