// The mock provider, and what it saw. A message reads "ID: N to go"; a reply counts that down and adds a mark of its own.
const { setTimeout: sleep } = require('node:timers/promises');
const { startMockProvider } = require('../support/mock-provider');
const { marksIn, placeAfter } = require('./marks');
const { randomFor } = require('./random');

async function startProvider(seed, workloads) {
  const open = new Set();
  const seen = { requests: new Map(), quoted: new Set(), messages: new Set(), refusals: [], total: 0, repeats: [] };
  let windingDown = false;

  const mock = await startMockProvider(async (request) => {
    const text = JSON.stringify(request.body.messages);
    const place = placeAfter(text);
    const said = [...text.matchAll(/([\w-]+): (\d+) to go(?! reply~)/g)].map(([, id]) => id);
    const marks = marksIn(text);
    seen.requests.set(place, (seen.requests.get(place) ?? 0) + 1);
    for (const mark of marks) seen.quoted.add(mark);
    for (const id of said) seen.messages.add(id);
    for (const list of [said, marks]) if (new Set(list).size < list.length) seen.repeats.push(place);
    open.add(request);
    void request.closed.then(() => open.delete(request));
    forgetBodies();

    const [, id, toGo] = [...text.matchAll(/([\w-]+): (\d+) to go/g)].at(-1);
    const [, name, agent] = /Workload (\w+), agent ([\w-]+)\./.exec(request.raw);
    const number = ++seen.total;
    const workload = workloads.find((each) => each.name === name);
    const { delayMs, calls } = workload.reply({ agent, id, toGo: Number(toGo) }, randomFor(seed, id, toGo));
    await sleep(delayMs);
    const left = windingDown ? 0 : Number(toGo);
    return {
      text: `${id}: ${Math.max(0, left - 1)} to go reply~${number}`,
      toolCalls: (left > 0 ? calls : []).map(({ name, input }, index) => {
        const call = `call_${number}_${index}`;
        return { id: call, name, input: { ...input, call } };
      }),
    };
  });

  function forgetBodies() {
    for (const { refusal } of mock.requests.splice(0)) if (refusal) seen.refusals.push(refusal);
  }

  return {
    model: mock.model(),
    seen: () => (forgetBodies(), seen),
    runningOn: (worker) => [...open].filter(({ headers }) => headers['x-worker'] === worker).length,
    /** Every reply from now on ends its turn. */
    windDown: () => void (windingDown = true),
    close: mock.close,
  };
}

module.exports = { startProvider };
