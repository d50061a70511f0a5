// `install` marks those that need the packages of peers/. Each of the others runs on the project's own.
module.exports = {
  ours: { title: 'durable-rails', file: 'contestants/ours.js', postgres: true, ours: true },
  budgeted: {
    title: 'budget on',
    file: 'contestants/ours.js',
    postgres: true,
    ours: true,
    settings: {
      agentOptions: { budget: { turnUsd: 1e3, sessionUsd: 1e4, pools: [{ key: 'all', usd: 1e6, per: 'day' }] } },
    },
  },
  commits: { title: 'the commit path', file: 'contestants/commits.js', postgres: true, ours: true },
  dbos: { title: 'DBOS', file: 'peers/dbos.js', postgres: true, install: true },
  langgraph: { title: 'LangGraph', file: 'peers/langgraph.js', postgres: true, install: true },
  'langgraph-delta': {
    title: 'LangGraph with experimental deltas',
    file: 'peers/langgraph.js',
    postgres: true,
    install: true,
    settings: { deltas: true },
  },
  temporal: { title: 'plain Temporal', file: 'peers/temporal.js' },
  bare: { title: 'no durability', file: 'peers/bare.js' },
};
