// The work that every contestant does. A job is one turn: `steps` times a model call and a tool call, then an answer.
const { createHash, randomBytes } = require('node:crypto');

const model = 'bench-model';
const instructions = 'Read every page, then say that you are done.';
const answer = 'Done.';
const tool = {
  name: 'read_page',
  description: 'Read one page of a document',
  parameters: {
    type: 'object',
    properties: { job: { type: 'string' }, page: { type: 'number' } },
    required: ['job', 'page'],
  },
};

const newJob = (steps, rest) => ({ id: randomBytes(6).toString('hex'), steps, ...rest });
const promptOf = (job) => `#job ${job.id}`;

/** 1,024 random-looking characters, different for each call, which the provider can check. */
const readPage = ({ job, page }) =>
  createHash('shake256', { outputLength: 768 }).update(`${job}:${page}`).digest('base64');

const callOf = (job, page) => ({
  id: `call_${job}_${page}`,
  type: 'function',
  function: { name: tool.name, arguments: JSON.stringify({ job, page }) },
});

const requestOf = (messages) => ({
  model,
  stream: true,
  stream_options: { include_usage: true },
  tools: [{ type: 'function', function: tool }],
  messages: [{ role: 'system', content: instructions }, ...messages],
});

/** Milliseconds on a clock that all processes of the machine share. */
const now = () => Number(process.hrtime.bigint() / 1000n) / 1000;
const range = (length) => Array.from({ length }, (_, index) => index);

module.exports = { answer, callOf, instructions, model, newJob, now, promptOf, range, readPage, requestOf, tool };
