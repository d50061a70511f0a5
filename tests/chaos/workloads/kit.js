const { agent, task, tool } = require('durable-rails');

let runs = 0;

/** Makes agents whose requests the provider can tell apart, and tools and tasks that leave what the checks read. */
exports.kit = (workload, { model, note }) => {
  const recorded =
    (name, work, repeatable = true) =>
    async (input, context) => {
      const { store, idempotencyKey: key } = context;
      const run = `run~${process.pid}.${Math.round(performance.timeOrigin) % 1e6}.${++runs}`;
      note({ run, name, call: input.call ?? key, key, repeatable });
      store.increment('runs');
      store.push('ledger', run);
      try {
        return { run, value: await work?.(input, context) };
      } catch (error) {
        throw new Error(`${run} ${error.message}`, { cause: error });
      } finally {
        note({ run, ended: true });
      }
    };
  return {
    tool: (name, work, policies = {}) =>
      tool({
        name,
        description: name,
        input: { type: 'object' },
        ...policies,
        run: recorded(name, work, policies.repeatable),
      }),
    task: (name, work) => task({ name, run: recorded(name, work) }),
    agent: ({ name = workload, ...options }) =>
      agent({
        name,
        model,
        instructions: `Workload ${workload}, agent ${name}.`,
        maxSteps: Infinity,
        context: { maxMessages: 30 },
        ...options,
      }),
  };
};
