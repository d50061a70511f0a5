// What the compose file's workers serve. Put your own agents here. This one is scripted, so it needs no key.
import { setTimeout as sleep } from 'node:timers/promises';
import { agent, scripted, tool } from 'durable-rails';

const countOne = tool({
  name: 'count_one',
  description: 'Wait a second, and count it',
  async run(_input, { store, signal }) {
    await sleep(1000, undefined, { signal });
    return store.increment('seconds');
  },
});

export default agent({
  name: 'counter',
  description: 'Counts ten seconds, which is time enough to kill its worker.',
  tools: [countOne],
  model: scripted(({ messages }) => {
    const counted = messages
      .slice(messages.findLastIndex(({ role }) => role === 'user'))
      .filter(({ role }) => role === 'tool');
    return counted.length < 10 ? { toolCalls: [{ name: 'count_one' }] } : 'I counted to ten.';
  }),
});
