const { collect, query } = require('../support/world');

/** All that a client reads of a database, as JSON. A later release may give more, but nothing different. */
exports.readAll = async (client, databaseUrl, scenarios) => {
  const sessions = {};
  for (const { id } of await query(databaseUrl, 'select id from rails.heads order by sid')) {
    const session = await client.open(id);
    sessions[id] = {
      status: await session.status(),
      events: await collect(session.events()),
      store: await session.store(),
      messages: await session.messages(),
      approvals: await session.approvals(),
      rules: await session.rules.list(),
      modes: await session.modes(),
      facts: await session.facts.list(),
    };
  }
  const found = {};
  for (const { name, search } of scenarios) if (search) found[name] = await search(client);
  const all = {
    sessions,
    found,
    usage: await client.usage({ by: ['session', 'model'] }),
    runs: (await client.runs({ limit: 1000 })).items,
    audit: (await client.audit()).map(({ sessionId, seq, user, costUsd }) => [sessionId, seq, user, costUsd]),
    schedules: (await client.schedules.list()).map(({ nextRun: _nextRun, ...schedule }) => schedule),
  };
  return JSON.parse(JSON.stringify(all));
};
