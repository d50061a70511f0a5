// A row is `{ about, sizes, measure(rig, sizes) }`, and `measure` gives `{ lines, samples }`.
//
// To price a feature, such as a budget, against its absence: list ours again in contestants/index.js with
// `settings: { agentOptions: { budget } }`, and race the two in a row of their own, as throughput.js does.
module.exports = {
  step: require('./step'),
  throughput: require('./throughput'),
  overhead: require('./overhead'),
  kill: require('./kill'),
  postgres: require('./postgres'),
  idle: require('./idle'),
  long: require('./long'),
};
