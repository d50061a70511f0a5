const { rmSync } = require('node:fs');

module.exports = async () => {
  const { home, lease } = globalThis.testServers;
  await lease.release();
  rmSync(home, { recursive: true, force: true });
};
