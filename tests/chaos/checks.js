// The six guarantees, for one session of any workload. What the provider, the tools and the clients saw is held
// against what the session says now. Each check calls `expect(holds, what is wrong otherwise)`.
const { isDeepStrictEqual: same } = require('node:util');
const { marksIn, placeAfter } = require('./marks');

const ofType = (events, ...types) => events.filter(({ type }) => types.includes(type));
const sorted = (list) => [...list].sort();
const bytes = (value) => JSON.stringify(value).length;

function everyTurnFinishes({ events, told, provider }, expect) {
  const ends = new Map(ofType(events, 'turn.finished', 'turn.joined').map((event) => [event.turnId, event]));
  const endOf = (id) => (ends.get(id)?.type === 'turn.joined' ? endOf(ends.get(id).data.into) : ends.get(id));
  const requested = ofType(events, 'turn.requested').map(({ turnId }) => turnId);
  for (const id of requested) expect(endOf(id), `turn ${id} never ended`);
  if (!told) return;

  const sent = told.sends.map(({ id }) => id);
  expect(same(requested, sent), `the sends acknowledged were [${sent}], but the log has [${requested}]`);
  const queued = told.sends.filter(({ whenBusy }) => whenBusy !== 'steer').map(({ id }) => id);
  const started = ofType(events, 'turn.started').flatMap(({ turnId }) => (queued.includes(turnId) ? turnId : []));
  const inOrder = queued.filter((id) => started.includes(id));
  expect(same(started, inOrder), `turns started as [${started}], not once each in the order sent`);

  const interrupted = ofType(events, 'turn.finished').filter(({ data }) => data.reason === 'interrupted');
  const interrupts = told.sends.filter(({ whenBusy }) => whenBusy === 'interrupt');
  expect(interrupted.length <= interrupts.length, 'more turns were interrupted than interrupts were sent');
  for (const id of sent.filter(endOf)) {
    const end = endOf(id);
    const { status, text, error } = end.data;
    const lastAttempt = ofType(events, 'model.requested').findLast(({ turnId }) => turnId === end.turnId);
    const explained = {
      completed: provider.messages.has(id),
      cancelled: interrupted.includes(end) || told.cancels.some((cancelled) => endOf(cancelled) === end),
      failed: lastAttempt?.data.attempt >= 5 && /cut short/.test(error?.message),
    };
    expect(explained[status], `turn ${id} is ${status}, which nothing explains. ${error?.message ?? ''}`);
    const result = told.results.get(id) ?? end.data;
    expect(result.status === status && (result.text ?? text) === text, `a client was given another result for ${id}`);
  }
}

function nothingIsProducedAgain({ events, provider, runsOf }, expect) {
  const attempts = new Map();
  const answered = new Set();
  let place;
  let step;
  for (const { type, turnId, data } of events) {
    if (type === 'message.added') place ??= placeAfter(data.message.content);
    if (type === 'model.requested') {
      step = `${turnId} step ${data.step}`;
      attempts.set(place, (attempts.get(place) ?? 0) + 1);
    }
    const work = { 'model.requested': step, 'model.replied': step, 'tool.started': data.callId }[type];
    expect(!work || !answered.has(work), `${type} for ${work}, which already had its answer`);
    if (type === 'tool.finished') answered.add(data.callId);
    if (type === 'model.replied') {
      answered.add(step);
      if (!attempts.has((place = placeAfter(data.text)))) attempts.set(place, 0);
    }
  }
  for (const [after, allowed] of attempts) {
    const asked = provider.requests.get(after) ?? 0;
    expect(asked <= allowed, `the provider was asked ${asked} times after ${after}, in ${allowed} attempts`);
  }

  const starts = ofType(events, 'tool.started');
  for (const { data } of ofType(events, 'tool.finished')) {
    const runs = runsOf(data.callId);
    const allowed = starts.filter((start) => start.data.callId === data.callId).length;
    expect(runs.length <= allowed, `${data.callId} ran ${runs.length} times, in ${allowed} attempts`);
    expect(runs.length < 2 || runs[0].repeatable, `the unrepeatable ${data.callId} ran ${runs.length} times`);
    expect(new Set(runs.map(({ key }) => key)).size < 2, `${data.callId} had more than one idempotency key`);
    const givenUp = allowed >= (runs[0]?.repeatable ? 5 : 1);
    expect(data.outcome !== 'unknown' || givenUp, `${data.callId} was given up after ${allowed} attempts`);
  }
}

/** Every run pushes its mark to `ledger`, counts itself in `runs`, and gives its mark as its result. */
function writesLandOnce({ events, store, runs }, expect) {
  const results = ofType(events, 'tool.finished', 'task.finished').flatMap(({ at, data }) =>
    marksIn(JSON.stringify(data)).map((mark) => ({ at, mark })),
  );
  const marks = sorted(results.map(({ mark }) => mark));
  const ledger = sorted(store.queues.ledger ?? []);
  const odd = [...ledger, ...marks].filter((mark, _, both) => both.filter((each) => each === mark).length !== 2);
  expect(same(ledger, marks), `these runs do not have one result and one write each: ${[...new Set(odd)]}`);
  expect((store.counters.runs ?? 0) === marks.length, `${marks.length} results, but a count of ${store.counters.runs}`);
  const writtenAt = new Map(ofType(events, 'queue.pushed').map(({ at, data }) => [data.value, at]));
  for (const { at, mark } of results) {
    expect(runs.get(mark)?.ended, `${mark} has a result, but never returned`);
    expect((writtenAt.get(mark) ?? at) === at, `${mark} wrote in another commit than its result's`);
  }
  const calls = results.map(({ mark }) => runs.get(mark)?.call);
  expect(new Set(calls).size === calls.length, 'two runs of one call or task both landed');
}

/** `store` was folded by a new client, with the snapshots deleted. */
function theLogIsEnough({ events, store, storeBySnapshot, countersBySql }, expect) {
  expect(
    events.every(({ seq }, index) => seq === index + 1),
    'the log has a gap',
  );
  expect(same(store, storeBySnapshot), 'the snapshot and the log give different stores');
  expect(same({ ...store.counters }, countersBySql), 'the SQL view and the log give different counters');
}

function growthIsLinear({ events, messages, storedBytes }, expect) {
  const allowed = 3 * bytes(messages) + 300 * events.length;
  expect(storedBytes <= allowed, `${storedBytes} bytes are stored for ${bytes(messages)} of transcript`);
  if (events.length < 400) return;
  const [early, late] = [events.slice(0, 200), events.slice(-200)].map(bytes);
  expect(late <= 1.5 * early, `the first 200 events take ${early} bytes, and the last 200 take ${late}`);
}

function everyCallHasOneResult({ messages }, expect) {
  const asked = messages.flatMap(({ toolCalls = [] }) => toolCalls.map(({ id }) => id));
  const answered = messages.flatMap(({ toolCallId }) => toolCallId ?? []);
  expect(same(sorted(asked), sorted(answered)), `${asked.length} calls have ${answered.length} results`);
}

exports.ofType = ofType;
exports.guarantees = {
  1: everyTurnFinishes,
  2: nothingIsProducedAgain,
  3: writesLandOnce,
  4: theLogIsEnough,
  5: growthIsLinear,
  6: everyCallHasOneResult,
};
