// What Temporal holds for one of our databases. Its listing lags a little behind the workflows.
const { setTimeout: sleep } = require('node:timers/promises');

async function queryOf(database) {
  return `TaskQueue = '${(await database.one('select queue from rails.routes')).queue}'`;
}

/** The number of running workflows, once it is `expected` or there is no hope that it will be. */
async function runningWorkflows(rig, database, expected) {
  const query = `${await queryOf(database)} and ExecutionStatus = 'Running'`;
  for (const end = Date.now() + 30_000; ; await sleep(200)) {
    const { count } = await rig.temporal.workflow.count(query);
    if (count === expected || Date.now() > end) return count;
  }
}

/** All runs of one session's workflow, which has no more work. */
async function runsOf(rig, database, sessionId) {
  if ((await runningWorkflows(rig, database, 0)) > 0) throw new Error('A workflow is still running.');
  const runs = [];
  for await (const run of rig.temporal.workflow.list({ query: await queryOf(database) }))
    if (run.workflowId.endsWith(sessionId)) runs.push(run);
  if (runs.length === 0) throw new Error(`Temporal lists no workflow of session ${sessionId}.`);
  return runs;
}

module.exports = { runningWorkflows, runsOf };
