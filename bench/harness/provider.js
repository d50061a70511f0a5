// The mock provider, and the referee. While the clock runs it looks at only two places in a request and parses none.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { createServer } = require('node:http');
const { setTimeout: sleep } = require('node:timers/promises');
const { answer, callOf, model, now, promptOf, range, readPage, requestOf } = require('../workload');
const { serve } = require('./process');

const jobs = new Map();
let gate;
let openGate;
let onHang;

const chunk = (rest) => `data: ${JSON.stringify({ id: 'bench', object: 'chat.completion.chunk', model, ...rest })}\n\n`;
const stream = (delta, finish) =>
  chunk({ choices: [{ index: 0, delta: { role: 'assistant', ...delta }, finish_reason: null }] }) +
  chunk({ choices: [{ index: 0, delta: {}, finish_reason: finish }] }) +
  chunk({ choices: [], usage: { prompt_tokens: 100, completion_tokens: 10, total_tokens: 110 } }) +
  'data: [DONE]\n\n';

async function reply(body, response) {
  const promptAt = body.lastIndexOf('#job ');
  const job = jobs.get(body.toString('latin1', promptAt + 5, promptAt + 17));
  if (!job) return response.writeHead(400).end('{"error":{"message":"unknown job"}}');
  const resultAt = body.lastIndexOf('"tool_call_id"');
  const done = resultAt > promptAt ? Number(/_(\d+)"/.exec(body.toString('latin1', resultAt, resultAt + 60))?.[1]) : 0;
  const arrived = now();
  const first = job.times[done] === undefined;
  job.times[done] ??= arrived;
  job.calls++;
  if (done > 0 && first && body.includes(readPage({ job: job.id, page: done }), resultAt)) job.results++;
  if (done === job.steps) job.last = body;
  if (done === job.hangAt && first) return onHang();
  if (gate) await gate;
  if (job.delayMs) {
    await sleep(job.delayMs);
    job.waitedMs += now() - arrived;
  }
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  response.end(
    done < job.steps
      ? stream({ content: null, tool_calls: [{ index: 0, ...callOf(job.id, done + 1) }] }, 'tool_calls')
      : stream({ content: answer }, 'stop'),
  );
}

const messagesOf = (job, page) => [
  { role: 'assistant', content: null, tool_calls: [callOf(job, page)] },
  { role: 'tool', tool_call_id: callOf(job, page).id, content: readPage({ job, page }) },
];

/** Every call was made once, every result came back, and the last request is the very one that is asked of all. */
function verify(job) {
  const { id, steps, window } = job;
  assert.equal(job.calls, steps + 1 + (job.hangAt === undefined ? 0 : 1), 'the number of model calls is wrong');
  assert.equal(job.results, steps, 'the number of correct tool results is wrong');
  const last = JSON.parse(job.last);
  // A budget must send a cap on output, which changes nothing else.
  delete last.max_completion_tokens;
  // The turn's own request takes one place in a window.
  const shown = Math.min(steps, Math.floor(((window ?? Infinity) - 1) / 2));
  const pages = range(shown).flatMap((index) => messagesOf(id, steps - shown + index + 1));
  if (window) {
    // Beyond the window come the instructions, and a user message when the window starts with a reply.
    assert.ok(last.messages.length <= window + 2, 'the context is not bounded');
    assert.deepEqual(last.messages.slice(last.messages.length - pages.length), pages);
  } else assert.deepEqual(last, requestOf([{ role: 'user', content: promptOf(job) }, ...pages]));
}

const server = createServer({ keepAliveTimeout: 600_000 }, (request, response) => {
  const pieces = [];
  request.on('data', (piece) => pieces.push(piece)).on('end', () => reply(Buffer.concat(pieces), response));
});

serve({
  async listen() {
    await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 2048 }), 'listening');
    return `http://127.0.0.1:${server.address().port}/v1`;
  },
  expect(list) {
    for (const job of list) jobs.set(job.id, { ...job, calls: 0, results: 0, waitedMs: 0, times: [] });
  },
  /** Resolves when a job reaches its `hangAt`: a call that is never answered. */
  hang: () => new Promise((resolve) => (onHang = resolve)),
  hold: () => void (gate = new Promise((resolve) => (openGate = resolve))),
  release: () => void (gate = openGate?.()),
  /** For each job: when each of its model calls first arrived, and how long the model took in all. */
  verify: (ids) =>
    ids.map((id) => {
      const job = jobs.get(id);
      jobs.delete(id);
      verify(job);
      return { times: job.times, waitedMs: job.waitedMs };
    }),
});
