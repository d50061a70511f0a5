const { setTimeout: sleep } = require('node:timers/promises');
const { Client, Connection } = require('@temporalio/client');

/** Keeps the length of the longest workflow history. It samples as the run goes, since a wipe takes the evidence. */
exports.watchHistories = (address) => {
  const connection = Connection.lazy({ address, channelArgs: { 'grpc.max_reconnect_backoff_ms': 1000 } });
  const client = new Client({ connection });
  const stop = new AbortController();
  let longest = 0;

  const sample = () =>
    client.withDeadline(Date.now() + 20_000, async () => {
      const query = `ExecutionStatus = "Running" OR HistoryLength > ${longest}`;
      for await (const { workflowId, historyLength } of client.workflow.list({ query })) {
        const length = historyLength || (await client.workflow.getHandle(workflowId).describe()).historyLength;
        longest = Math.max(longest, length);
      }
    });

  const watching = (async () => {
    while (!stop.signal.aborted)
      await sleep(10_000, 0, stop)
        .then(sample)
        .catch(() => undefined);
  })();

  return {
    longest: () => sample().then(() => longest),
    close: () => (stop.abort(), watching.then(() => connection.close())),
  };
};
