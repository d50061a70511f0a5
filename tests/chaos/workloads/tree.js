// Three levels of agents, with more calls than may run at once, and a user who interrupts and cancels the whole tree.
const { setTimeout: sleep } = require('node:timers/promises');
const { flow } = require('durable-rails');
const { ofType } = require('../checks');
const { kit } = require('./kit');

exports.name = 'tree';
exports.sessions = 2;

/** Asks `agent`, and keeps its reply's marks out of the parent's transcript, where they would pass for its own. */
const errand = (agent) =>
  flow({
    name: `ask-${agent.name}`,
    start: 'ask',
    nodes: { ask: { agent, prompt: '{input}: 1 to go' }, report: { run: ({ input }) => `did ${input}` } },
    edges: [{ from: 'ask', to: 'report' }],
  });

exports.agents = (context) => {
  const { agent, tool } = kit('tree', context);
  const leaf = agent({ name: 'leaf', tools: [tool('dig', ({ ms }) => sleep(ms))] });
  const branch = agent({ name: 'branch', agents: [errand(leaf)] });
  return [agent({ agents: [errand(branch)], maxParallelAgents: 2 })];
};

exports.reply = ({ agent, id, toGo }, random) => {
  const ask = (name, length) => Array.from({ length }, (_, n) => ({ name, input: { task: `${id}-${toGo}-${n}` } }));
  const calls = {
    tree: ask('ask-branch', random.between(1, 3)),
    branch: ask('ask-leaf', random.between(1, 2)),
    leaf: [{ name: 'dig', input: { ms: random.between(250, 1500) } }],
  };
  return { delayMs: random.pick([0, 0, 400]), calls: calls[agent] };
};

exports.drive = async (session, random) => {
  const id = await session.send(1);
  await sleep(random.between(0, 6000));
  if (random.chance(0.25)) await session.cancel(id);
  else if (random.chance(0.3)) await session.send(1, { whenBusy: 'interrupt' });
  await session.results();
};

exports.check = ({ events, messages, provider, told }, expect) => {
  const calls = new Map(messages.flatMap(({ toolCalls = [] }) => toolCalls.map(({ id, input }) => [id, input.task])));
  for (const { callId, outcome, output } of ofType(events, 'tool.finished').map(({ data }) => data)) {
    const task = calls.get(callId);
    if (outcome !== 'ok') expect(outcome === 'cancelled' || /cut short|interrupted/.test(output), `${task}: ${output}`);
    else expect(output === `did ${task}` && provider.messages.has(task), `${task} was answered with "${output}"`);
  }

  const requested = ofType(events, 'child.requested').map(({ data }) => data.request.input);
  expect(new Set(requested).size === requested.length, `a sub-agent was asked twice: ${requested}`);
  const reported = ofType(events, 'child.finished').map(({ data }) => data.child);
  expect(new Set(reported).size === reported.length, 'a sub-agent reported twice');
  for (const { data } of ofType(events, 'child.contacted'))
    expect(reported.includes(data.child), `sub-agent ${data.child} never reported`);

  for (const [id, { status, usage }] of told.results) {
    if (status !== 'completed') continue;
    const charges = ofType(events, 'model.replied', 'model.retried', 'model.discarded', 'child.finished');
    const end = ofType(events, 'turn.finished').find(({ turnId }) => turnId === id);
    const own = charges.filter(({ turnId, seq }) => turnId === id && seq < end.seq);
    const output = own.reduce((sum, { data }) => sum + data.usage.output, 0);
    expect(usage.output === output, `${id} was billed ${usage.output} tokens of the ${output} in its tree`);
  }
};
