// Draft, review and sign-off. It waits for a person, for as long as that takes, and the two commands need not overlap:
//   npx durable-rails run examples/sign-off.ts "crash" --session note
//   npx durable-rails emit note approve
// The models are scripted, so it needs no key.
import { z } from 'zod';
import { agent, flow, scripted, state } from 'durable-rails';
import { searchManual } from './manual';

const writer = agent({
  name: 'writer',
  instructions: 'Write a short note on the topic, and revise it when asked.',
  model: scripted(({ messages }) => {
    const topic = messages.find(({ role }) => role === 'user')?.content ?? '';
    const [best] = searchManual(topic);
    const cite = messages.at(-1)?.content.includes('source');
    return `${best?.text ?? `Nothing is known of ${topic}.`}${cite ? ` Source: ${best?.source ?? 'none'}` : ''}`;
  }),
});

const reviewer = agent({
  name: 'reviewer',
  instructions: 'Accept a note only if it names its source.',
  output: z.object({ accepted: z.boolean(), comment: z.string() }),
  model: scripted(({ messages }) => {
    const accepted = messages.at(-1)?.content.includes('Source:');
    return JSON.stringify({ accepted, comment: accepted ? 'Good.' : 'Name your source.' });
  }),
});

export default flow({
  name: 'sign-off',
  start: 'draft',
  maxSteps: 20,
  nodes: {
    draft: { agent: writer },
    review: { agent: reviewer },
    verdict: {
      run({ output, store }) {
        const { accepted, comment } = output as { accepted: boolean; comment: string };
        store.set('accepted', accepted);
        return comment;
      },
    },
    signOff: { waitFor: ['approve', 'reject'] },
    publish: { run: ({ outputs }) => `Published: ${outputs.draft}` },
  },
  edges: [
    { from: 'draft', to: 'review' },
    { from: 'review', to: 'verdict' },
    { from: 'verdict', to: 'signOff', when: state('accepted').eq(true) },
    { from: 'verdict', to: 'draft' },
    { from: 'signOff', to: 'publish', on: 'approve' },
    { from: 'signOff', to: 'draft', on: 'reject' },
  ],
});
