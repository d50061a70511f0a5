const { createHash } = require('node:crypto');

/** The same names always give the same choices, whatever else has drawn in between. */
exports.randomFor = (...names) => {
  let drawn = 0;
  const next = () => createHash('sha256').update(`${names}:${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (low, high) => low + Math.floor(next() * (high - low + 1));
  return {
    between,
    chance: (share) => next() < share,
    pick: (list) => list[between(0, list.length - 1)],
    shuffle: (list) =>
      list
        .map((item) => [next(), item])
        .sort(([a], [b]) => a - b)
        .map(([, item]) => item),
  };
};
