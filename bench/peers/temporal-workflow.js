const { continueAsNew, proxyActivities, workflowInfo } = require('@temporalio/workflow');
const { loop } = require('./loop');

const { callModel, callTool } = proxyActivities({ startToCloseTimeout: '1m' });

/** It continues as new when Temporal says to. Otherwise a 500-step turn would pass the limit on a history's size. */
exports.turn = (messages) =>
  loop(messages, {
    callModel,
    callTool,
    afterStep: () => workflowInfo().continueAsNewSuggested && continueAsNew(messages),
  });
