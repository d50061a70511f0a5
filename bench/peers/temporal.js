// One workflow a turn, which holds the transcript, and one activity a call. It has the same tuned server as ours.
const { Client, Connection } = require('@temporalio/client');
const { DefaultLogger, makeTelemetryFilterString, NativeConnection, Runtime, Worker } = require('@temporalio/worker');
const { contestant } = require('../harness/contestant');
const { promptOf } = require('../workload');
const { calls } = require('./calls');

contestant(async ({ baseUrl, temporalAddress: address }) => {
  const filter = makeTelemetryFilterString({ core: 'ERROR', other: 'ERROR' });
  Runtime.install({ logger: new DefaultLogger('ERROR'), telemetryOptions: { logging: { filter, forward: {} } } });
  const taskQueue = `plain-${process.pid}`;
  const worker = await Worker.create({
    connection: await NativeConnection.connect({ address }),
    taskQueue,
    workflowsPath: require.resolve('./temporal-workflow'),
    activities: calls(baseUrl),
  });
  const running = worker.run();
  const client = new Client({ connection: await Connection.connect({ address }) });
  return {
    turn: (job) =>
      client.workflow.execute('turn', {
        taskQueue,
        workflowId: job.id,
        args: [[{ role: 'user', content: promptOf(job) }]],
      }),
    close() {
      worker.shutdown();
      return running;
    },
  };
});
