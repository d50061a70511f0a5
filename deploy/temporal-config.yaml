# The stock limits on polling and on reusing a workflow id add a wait to every activity and every turn.
history.transferProcessorMaxPollRPS: [{ value: 10000 }]
history.timerProcessorMaxPollRPS: [{ value: 10000 }]
history.workflowIdReuseMinimalInterval: [{ value: 0s }]
frontend.enableServerVersionCheck: [{ value: false }]
