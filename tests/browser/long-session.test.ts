import type { Page } from 'playwright-core';
import { agent, scripted, tool } from 'durable-rails';
import { serve } from 'durable-rails/server';
import { calls, gate, until, useWorld } from '../support/world';
import { button, region, sees, useBrowser } from './support';

const world = useWorld();
const open = useBrowser();

const seqsIn = async (page: Page) => (await page.locator('.gutter').allTextContents()).map(Number);

async function expectBounded(page: Page) {
  const seqs = await seqsIn(page);
  expect(seqs).toEqual(seqs.map((_, index) => seqs[0] + index));
  expect(seqs.length).toBeLessThanOrEqual(360);
  expect(await page.locator('*').count()).toBeLessThan(4000);
}

test('a session of 100,000 events keeps the page small while it grows, is scrolled and is scrubbed', async () => {
  const client = await world.connect();
  const server = await serve(client, { port: 0 });
  world.defer(() => server.close());
  const session = client.session(agent({ name: 'counter', model: scripted([]) }), 'long');
  // Event N sets the counter to N.
  const grow = (events: number) =>
    session.update((store) => {
      for (let n = 0; n < events; n++) store.increment('n');
    });
  for (let batch = 0; batch < 19; batch++) await grow(5000);

  const page = await open(server.url, '#/sessions/long?log=events');
  const log = region(page, 'Events');
  const counter = page.getByRole('group', { name: 'n', exact: true });
  await sees(counter, 'n 95,000');
  await sees(log, 'value: 95000');
  for (const events of [...Array(10).fill(100), 4000]) await grow(events);
  await sees(counter, 'n 100,000');
  await sees(log, 'value: 100000');
  await expectBounded(page);

  for (let pages = 0; pages < 6; pages++) {
    const [first] = await seqsIn(page);
    await log.evaluate((box) => void (box.scrollTop = 0));
    await until(async () => (await seqsIn(page))[0] < first);
    // The row that was at the top is still there, under the button that was above it.
    const below = (await button(page, `Go to event ${first}`).boundingBox())!.y - (await log.boundingBox())!.y;
    expect(below).toBeGreaterThanOrEqual(0);
    expect(below).toBeLessThan(80);
  }
  await expectBounded(page);
  const reading = await seqsIn(page);
  await grow(1);
  await sees(counter, 'n 100,001');
  expect(await seqsIn(page)).toEqual(reading);
  await button(page, 'Latest').click();
  await sees(log, 'value: 100001');

  const asked: (string | null)[] = [];
  const slow = gate();
  await page.route('**/store?at=*', async (route) => {
    asked.push(new URL(route.request().url()).searchParams.get('at'));
    await slow.wait();
    await route.continue();
  });
  await page.getByRole('slider').fill('90000');
  await slow.reached;
  for (let at = 88_000; at >= 50_000; at -= 2000) await page.getByRole('slider').fill(String(at));
  slow.open();
  await sees(counter, 'n 50,000');
  expect(asked).toEqual(['90000', '50000']);
  await sees(log.locator('[aria-current]'), 'value: 50000');
  const [row, box] = [(await log.locator('[aria-current]').boundingBox())!, (await log.boundingBox())!];
  expect(row.y > box.y && row.y < box.y + box.height).toBe(true);
  await expectBounded(page);

  await page.getByRole('tab', { name: 'Transcript' }).click();
  await button(page, 'Live').click();
  await sees(region(page, 'Transcript'), 'No messages yet');
});

test('earlier events load without moving the transcript, also when a page begins in the middle of a call', async () => {
  const look = tool({ name: 'look', description: 'Look', run: () => 'Seen.' });
  const looker = agent({ name: 'looker', tools: [look], model: scripted([...Array(60).fill(calls('look')), 'Done.']) });
  const engine = await world.start(looker);
  const server = await serve(engine, { port: 0 });
  world.defer(() => server.close());
  await engine.session(looker, 'calls').ask('Go');
  const page = await open(server.url, '#/sessions/calls');
  const transcript = region(page, 'Transcript');
  await sees(transcript, 'Done.');
  const [first, second] = await seqsIn(page);
  expect(
    (
      await engine
        .session(looker, 'calls')
        .events({ after: first - 1 })
        .next()
    ).value.type,
  ).toMatch(/^tool/);

  await transcript.evaluate((box) => void (box.scrollTop = 0));
  await sees(transcript, 'User');
  const below = (await button(page, `Go to event ${second}`).boundingBox())!.y - (await transcript.boundingBox())!.y;
  expect(below).toBeGreaterThanOrEqual(0);
  expect(below).toBeLessThan(120);

  // A scroll counts too when the view is redrawn before its event arrives.
  await page.reload();
  await sees(transcript, 'Done.');
  await transcript.evaluate((box) => {
    box.ownerDocument.addEventListener('scroll', (event) => event.stopPropagation(), { capture: true });
    box.scrollTop = 0;
  });
  await engine.session(looker, 'calls').update((store) => store.increment('redraws'));
  await sees(transcript, 'User');
});
