// One workflow a turn and one step a call, called directly, which is quicker than through a queue.
const assert = require('node:assert/strict');
const { DBOS } = require('@dbos-inc/dbos-sdk');
const { contestant } = require('../harness/contestant');
const { promptOf } = require('../workload');
const { calls } = require('./calls');
const { loop } = require('./loop');

contestant(async ({ baseUrl, databaseUrl }) => {
  const { callModel, callTool } = calls(baseUrl);
  const steps = {
    callModel: (messages) => DBOS.runStep(() => callModel(messages), { name: 'callModel' }),
    callTool: (call) => DBOS.runStep(() => callTool(call), { name: 'callTool' }),
  };
  const turn = DBOS.registerWorkflow((content) => loop([{ role: 'user', content }], steps), { name: 'turn' });
  DBOS.setConfig({ name: 'bench', applicationVersion: '1', systemDatabaseUrl: databaseUrl, logLevel: 'error' });
  await DBOS.launch();
  return {
    turn: (job) => DBOS.withNextWorkflowID(job.id, () => turn(promptOf(job))),
    check: async (job) => assert.equal((await DBOS.listWorkflowSteps(job.id)).length, 2 * job.steps + 1),
    close: () => DBOS.shutdown(),
  };
});
