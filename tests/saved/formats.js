// Each folder format-N holds what one release wrote. Once it has a file RELEASED, it never changes.
const { createHash } = require('node:crypto');
const { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { gunzipSync, gzipSync } = require('node:zlib');

const parts = { database: 'database.sql.gz', readings: 'readings.json.gz', histories: 'histories.json.gz' };

function format(number) {
  const name = `format-${number}`;
  const path = (file) => join(__dirname, name, file);
  const sumOf = (file) =>
    createHash('sha256')
      .update(readFileSync(path(file)))
      .digest('hex');
  const sums = () =>
    Object.values(parts)
      .map((file) => `${sumOf(file)}  ${file}\n`)
      .join('');
  return {
    name,
    number,
    sums,
    releasedSums: existsSync(path('RELEASED')) ? readFileSync(path('RELEASED'), 'utf8') : undefined,
    release: () => writeFileSync(path('RELEASED'), sums()),
    read: (part) => gunzipSync(readFileSync(path(parts[part]))).toString(),
    write(part, text) {
      mkdirSync(path(''), { recursive: true });
      writeFileSync(path(parts[part]), gzipSync(text, { level: 9 }));
    },
  };
}

const count = readdirSync(__dirname).filter((name) => /^format-\d+$/.test(name)).length;

/** Oldest first. */
exports.formats = Array.from({ length: count }, (_, index) => format(index + 1));

/** The newest format, or the next one if that is released. */
exports.openFormat = () => format(count > 0 && !exports.formats.at(-1).releasedSums ? count : count + 1);
