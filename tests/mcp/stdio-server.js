// Notes each call in the file that it is given. With "stubborn", only SIGKILL ends it.
const { appendFileSync, readFileSync } = require('node:fs');
const { StdioServerTransport } = require('@modelcontextprotocol/sdk/server/stdio.js');
const { serve } = require('./tools');

const [journal, mode] = process.argv.slice(2);
if (mode === 'stubborn') {
  process.on('SIGTERM', () => {});
  setInterval(() => {}, 1000);
}
console.log('A banner that is not JSON');
serve((name) => {
  appendFileSync(journal, `${name}\n`);
  return readFileSync(journal, 'utf8')
    .split('\n')
    .filter((line) => line === name).length;
}).connect(new StdioServerTransport());
