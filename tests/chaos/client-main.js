// A client. It carries out the requests that it is sent, and its answers are the acknowledgements.
const { connect, TurnFailedError } = require('durable-rails');
const { connection, die, dieAfter, patiently } = require('./child');

const operations = {
  send: async (session, { text, id, whenBusy }) => void (await session.send(text, { id, whenBusy })),
  cancel: (session, { id }) => session.turn(id).cancel(),
  emit: (session, { event, payload, id }) => session.emit(event, payload, { id }),
  fill: (session, { queue, items }) =>
    session.update((store) => {
      if (store.has(`filled ${queue}`)) return;
      store.set(`filled ${queue}`, true);
      for (const item of items) store.push(queue, item);
    }),
  result: (session, { id }) =>
    session
      .turn(id)
      .result()
      .catch((error) => (error instanceof TurnFailedError ? { status: 'failed' } : Promise.reject(error))),
};

const connected = patiently(() => connect(connection));
let fuseMs;

process.on('message', async ({ start, dieInSend, request, operation, agent, session, details }) => {
  const client = await connected;
  if (start) return process.send({ ready: true });
  if (dieInSend) {
    fuseMs = dieInSend.afterMs;
    return dieAfter('turn.requested');
  }
  if (operation === 'send' && fuseMs !== undefined) setTimeout(die, fuseMs);
  await patiently(() => operations[operation](client.session(agent, session), details)).then(
    (value) => process.send({ request, value }),
    (error) => process.send({ request, error: error.stack }),
  );
});
