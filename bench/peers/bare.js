// No durability: what the SDK and the provider cost by themselves.
const { contestant } = require('../harness/contestant');
const { promptOf } = require('../workload');
const { calls } = require('./calls');
const { loop } = require('./loop');

contestant(({ baseUrl }) => {
  const direct = calls(baseUrl);
  return { turn: (job) => loop([{ role: 'user', content: promptOf(job) }], direct) };
});
