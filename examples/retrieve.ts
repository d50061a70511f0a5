// Retrieve, choose a tool, answer:  npx durable-rails run examples/retrieve.ts "count the words on snapshots"
// The model is scripted, so it needs no key.
import { z } from 'zod';
import { agent, retrieval, scripted, tool } from 'durable-rails';
import { searchManual } from './manual';

const input = z.object({ passage: z.string() });

const answerer = agent({
  name: 'answerer',
  instructions: 'Answer the question from the passage, with whichever tool fits.',
  tools: [
    tool({
      name: 'count_words',
      description: 'Count the words of a passage',
      input,
      run: ({ passage }) => `The passage has ${passage.split(/\s+/).length} words.`,
    }),
    tool({
      name: 'first_sentence',
      description: 'Quote how a passage begins',
      input,
      run: ({ passage }) => passage.split(/(?<=\.) /)[0],
    }),
  ],
  model: scripted(({ messages }) => {
    const last = messages.at(-1);
    if (last?.role === 'tool') return last.content;
    const [question = '', passage] = last?.content.split(/\n\nPassages.*\n/) ?? [];
    return {
      toolCalls: [{ name: /count|how many/i.test(question) ? 'count_words' : 'first_sentence', input: { passage } }],
    };
  }),
});

export default retrieval({
  name: 'retrieve',
  retrieve: ({ input }) => searchManual(input)[0]?.text,
  agent: answerer,
  otherwise: 'The manual says nothing of that.',
});
