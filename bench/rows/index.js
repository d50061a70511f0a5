// A row is `{ about, sizes, measure(rig, sizes) }`, and `measure` gives `{ lines, samples }`.
module.exports = {
  step: require('./step'),
  throughput: require('./throughput'),
  budget: require('./budget'),
  overhead: require('./overhead'),
  kill: require('./kill'),
  postgres: require('./postgres'),
  idle: require('./idle'),
  search: require('./search'),
  long: require('./long'),
};
