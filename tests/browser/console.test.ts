import { agent, tool, type Session } from 'durable-rails';
import { serve, type Server } from 'durable-rails/server';
import { notice, support } from '../../examples/support-desk';
import { gate, startMockProvider, type MockProvider } from '../support/mock-provider';
import { collect, until, useWorld } from '../support/world';
import { button, region, sees, tabTo, useBrowser } from './support';

let mock: MockProvider;
let server: Server;
beforeAll(async () => void (mock = await startMockProvider()));
const world = useWorld();
const post = tool({ name: 'post', description: 'Posts', approval: true, run: () => 'Posted' });
const shared = world.share(() => [
  support,
  notice,
  agent({ name: 'chat', model: mock.model() }),
  agent({ name: 'poster', model: mock.model(), tools: [post] }),
]);
beforeAll(async () => void (server = await serve(shared.engine, { port: 0 })));
afterAll(() => Promise.all([server.close(), mock.close()]));
const untouched = useWorld();
const open = useBrowser();

const openSession = (id: string) => open(server.url, `#/sessions/${encodeURIComponent(id)}`);

async function awaitingRefund(id: string, order: number) {
  const session = shared.engine.session(support, id);
  const turn = await session.send(`Where is order ${order}?`);
  await until(async () => (await session.approvals()).length > 0);
  return { session, turn };
}

const seqsOf = async (session: Session, type) =>
  (await collect(session.events({ types: [type] }))).map(({ seq }) => seq);

test('a new database says that it has no sessions', async () => {
  const empty = await serve(await untouched.connect(), { port: 0 });
  untouched.defer(() => empty.close());
  await sees((await open(empty.url)).getByRole('main'), 'No sessions yet');
});

test('a chat streams its reply, queues a message behind it, and can be cancelled', async () => {
  const page = await open(server.url);
  const earlier = mock.requests.length;
  const { hold, release } = gate();
  const text = 'The first words come early, and the last ones come late.';
  mock.reply({ text, after: 'text', hold }, 'Second answer.', { hold: gate().hold });
  await button(page, 'New session').first().click();
  await page.getByRole('dialog').getByLabel('Agent').selectOption('chat');
  await page.getByLabel('First message').fill('Hello');
  await page.getByLabel('Session id').fill('a/b ?#%é');
  await button(page, 'Start session').click();

  const transcript = region(page, 'Transcript');
  await sees(transcript, /Hello The.* Writing…/);
  expect(await transcript.innerText()).not.toContain(text);
  await page.getByLabel('Message', { exact: true }).fill('And then?');
  await page.keyboard.press('Enter');
  await sees(transcript, 'Writing… User Queued And then?');
  release();
  await sees(
    transcript,
    /Hello \d+ The first words come early, and the last ones come late\. \d+ Turn completed .* And then\? \d+ Second answer\. \d+ Turn completed/,
  );
  expect(await transcript.innerText()).not.toMatch(/Queued|Writing/);

  await page.keyboard.type('Once more\n');
  await sees(transcript, 'Waiting for the model');
  await mock.received(earlier + 3);
  await button(page, 'Cancel turn').click();
  await sees(transcript, /Turn cancelled(?!.*Waiting)/);
  expect(await shared.engine.session('chat', 'a/b ?#%é').status()).toBe('idle');
});

test('markup from users, models and the store stays text, and nothing is fetched for it', async () => {
  const markup = '<img src="/probe" onerror="document.title=1"><b id="made">bold</b>';
  const elsewhere = new URL(mock.url).origin;
  mock.reply(
    `${markup}\n\n**Strong** ![chart](${elsewhere}/probe.png) [run](javascript:alert(1))\n\n<script>1</script>`,
  );
  const session = shared.engine.session('chat', '<i id="made">');
  await session.ask(markup);
  await session.update((store) => store.set(markup, `${markup}\u202e`));
  const page = await openSession(session.id);

  const transcript = region(page, 'Transcript');
  await sees(transcript, '[run](javascript:alert(1)) <script>1</script>');
  expect((await transcript.innerText()).split(markup)).toHaveLength(3);
  await region(page, 'State').getByRole('button').click();
  await sees(region(page, 'State'), `${markup}\\u202e`);
  expect(await page.locator('body :is(img, script, #made)').count()).toBe(0);
  expect(await transcript.locator('.markdown strong').allInnerTexts()).toEqual(['Strong']);
  expect(await transcript.getByRole('link').allInnerTexts()).toEqual(['Image: chart']);

  const policy = (await fetch(server.url)).headers.get('content-security-policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';.* frame-ancestors 'none'/);
  await expect(page.evaluate(() => (document.body.innerHTML = '<p>'))).rejects.toThrow('TrustedHTML');
  expect(await (await fetch(`${server.url}/assets/licenses.txt`)).text()).toMatch(/^preact \d/m);
  expect((await fetch(`${server.url}/assets/..%2Findex.html`)).status).toBe(404);
});

test('text that is odd or huge neither stops a view nor hides a part of what is approved', async () => {
  const input = { note: `${'x'.repeat(5000)} tail\u{e0100}\u200d\u2062 ❤️‍🔥` };
  mock.reply(`${'a|'.repeat(300)}\n${'-|'.repeat(300)}\n${'b\n'.repeat(300)}`, `${'>'.repeat(500)} Deep`);
  mock.reply({ toolCalls: [{ name: 'post', input }] });
  const session = shared.engine.session('poster', 'odd');
  for (const text of ['Table', 'Quote']) await session.ask(text);
  await session.send('Post');
  const page = await openSession('odd');
  await sees(region(page, 'Approval of post'), String.raw`tail\udb40\udd00\u200d\u2062` + ' ❤️‍🔥');
  await sees(region(page, 'Transcript'), 'Deep');
  expect(await page.locator('.markdown *').count()).toBeLessThan(100);
  await session.cancel();

  await shared.client.session('chat', 'half-\ud800').update((store) => store.set('n', 1));
  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Sessions' }).click();
  await sees(page.getByRole('table'), 'half-');
});

test('a background tab holds no connection, and a message whose answer was lost is sent once', async () => {
  const session = shared.engine.session('chat', 'once');
  await session.update((store) => store.set('n', 1));
  const page = await openSession('once');
  await page.addInitScript(() => Object.defineProperty(document, 'hidden', { value: true, configurable: true }));
  // An open stream keeps the network from being idle.
  await page.reload({ waitUntil: 'networkidle' });
  await page.evaluate(() => {
    Object.defineProperty(document, 'hidden', { value: false });
    document.dispatchEvent(new Event('visibilitychange'));
  });

  const { hold, release } = gate();
  mock.reply({ text: 'Done.', hold });
  await page.route('**/messages', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  const message = page.getByLabel('Message', { exact: true });
  await message.fill('Pay');
  await message.press('Enter');
  await sees(page.getByRole('alert'), 'cannot be reached');
  await button(page, 'Cancel turn').waitFor();
  await message.press('Enter');
  await until(async () => (await message.inputValue()) === '');
  expect(await seqsOf(session, 'turn.requested')).toHaveLength(1);
  release();
  await sees(region(page, 'Transcript'), 'Turn completed');
});

test('the inbox approves with an edited input, refuses a bad edit, and denies with a reason', async () => {
  const [edited, denied] = await Promise.all([awaitingRefund('edited', 1), awaitingRefund('denied', 2)]);
  const page = await open(server.url, '#/approvals');
  await sees(page.getByRole('navigation', { name: 'Main' }), 'Approvals 2');
  const card = (id: string) =>
    region(page, 'Approval of issue_refund').filter({ has: page.getByRole('link', { name: id }) });

  // The second click of a double click lands on the button that has taken the first one's place.
  await button(card('edited'), 'Edit input').evaluate(async (edit: HTMLElement) => {
    const section = edit.closest('section')!;
    edit.click();
    while (!section.querySelector('form')) await new Promise((resolve) => setTimeout(resolve));
    section.querySelector<HTMLElement>('form .primary')!.click();
  });
  for (const [input, refusal] of [
    ['{', 'not JSON'],
    ['{"order":1}', 'not valid for "issue_refund"'],
  ]) {
    await page.getByLabel('Input, as JSON').fill(input);
    await button(page, 'Approve with this input').click();
    await sees(page.getByRole('alert'), refusal);
  }
  await page.getByLabel('Input, as JSON').fill('{"order":1,"amountUsd":20,"reason":"Goodwill"}');
  await button(page, 'Approve with this input').click();
  expect((await edited.turn.result()).text).toContain('refunded $20');

  await button(card('denied'), 'Deny').click();
  await page.getByLabel('Reason').fill('It arrived today');
  await page.keyboard.press('Enter');
  await denied.turn.result();
  expect((await denied.session.messages({ role: 'tool' })).at(-1)?.content).toContain('It arrived today');
  await sees(page.getByRole('main'), 'Nothing waits for you');
  await page.goto(`${server.url}/#/sessions/edited`);
  await sees(button(page, /^issue_refund/), 'amountUsd: 20,');
});

test('the slider shows the store as it was, a rule says why it fired, and a fork starts there', async () => {
  const { session, turn } = await awaitingRefund('history', 4127);
  const page = await openSession('history');
  await button(page, 'Approve').click();
  await turn.result();
  const counter = (key: string) => page.getByRole('group', { name: key });
  await sees(counter('refunded_usd'), 'refunded_usd 84');

  const changes = await collect(session.events({ types: ['counter.changed'] }));
  const firstError = changes.find(({ data }) => data.key === 'carrier_errors' && data.value === 1)!.seq;
  await page.getByRole('slider').fill(String(firstError));
  await sees(counter('carrier_errors'), 'carrier_errors 1');
  await sees(counter('refunded_usd'), 'not set');
  await sees(region(page, 'State'), '"overdue"');
  expect(await counter('carrier_errors').getByRole('img').textContent()).toBe('Between 0 and 2');

  await button(page, 'Rule carrier-is-down fired. Why?').click();
  const why = region(page, 'carrier-is-down');
  await sees(
    why,
    'All of state delivery = "overdue" was "overdue" Any of counter carrier_errors ≥ 2 was 2 stat steps ≥ 10 was 3',
  );
  expect(await why.getByRole('img', { name: 'Does not hold' }).count()).toBe(1);
  expect(await page.getByRole('slider').inputValue()).toBe(String((await seqsOf(session, 'rule.fired'))[0]));
  await page.getByRole('slider').fill(String(firstError));
  await sees(why, /Did not fire .* carrier_errors ≥ 2 was 0/);

  await page.waitForURL(new RegExp(`at=${firstError}&`));
  await page.reload();
  await sees(why, 'Did not fire');
  await button(page, 'Fork from here').click();
  await page.getByLabel('New session id').fill('history');
  await button(page, 'Fork').click();
  await page.getByRole('alert').waitFor();
  await page.getByLabel('New session id').fill('branch');
  await button(page, 'Fork').click();
  await sees(region(page, 'Transcript'), `Forked at event ${firstError} of history`);
  expect((await (await shared.client.open('branch')).store()).counters).toEqual({ carrier_errors: 1, order_usd: 84 });
});

test('a flow shows where it is and takes its event, and the tree leads to its sub-agents', async () => {
  const session = shared.engine.session(notice, 'notice');
  const turn = await session.send('Late parcels');
  const page = await openSession('notice');
  const active = () => region(page, 'Flow graph').locator('[aria-current] title').allTextContents();
  await until(async () => (await active())[0]?.startsWith('signOff'));
  await page.getByRole('slider').fill(String((await seqsOf(session, 'node.entered'))[0]));
  await until(async () => (await active())[0]?.startsWith('draft'));
  await button(page, 'approve').click();
  expect((await turn.result()).text).toMatch(/^Sent: /);

  await page.getByRole('tab', { name: 'Agents' }).click();
  const tree = page.getByRole('list', { name: 'Agents' });
  await tree.getByRole('listitem').getByRole('listitem').getByRole('listitem').getByRole('link').click();
  await sees(region(page, 'Transcript'), 'Has this customer had a refund before?');
  await sees(tree, /notice .* writer/);

  await page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: 'Sessions' }).click();
  await sees(page.getByRole('table'), /activity notice notice Idle/);
  await page.getByLabel('Sub-agents').check();
  await sees(page.getByRole('table'), 'notice/draft.writer');
});

test('the list filters and pages, and spend adds up to what the client reports', async () => {
  for (let n = 0; n < 52; n++) await shared.client.session('writer', `many-${n}`).update((store) => store.set('n', n));
  mock.reply({ text: 'Dear.', usage: { input: 1_000_000, output: 0 } });
  await shared.engine.session('chat').ask('Hello');
  const page = await open(server.url, '#/sessions?agent=writer');
  const table = page.getByRole('table');
  await sees(table, 'many-51');
  expect(await table.getByRole('link').count()).toBe(50);
  await button(page, 'Next').click();
  await sees(table, /activity many-1 writer Idle .* many-0/);
  await page.getByRole('radio', { name: 'Running' }).check();
  await sees(page.getByRole('main'), 'No session matches');
  await page.getByLabel('Open a session by its id').fill('missing');
  await page.keyboard.press('Enter');
  await sees(page.getByRole('main'), 'There is no such session');

  await page.route('**/v1/usage?*', (route) =>
    route.continue({
      url: route
        .request()
        .url()
        .replace(/limit=\d+/, 'limit=2'),
    }),
  );
  await page.getByRole('link', { name: 'Spend' }).click();
  const [{ costUsd, calls }] = await shared.client.usage();
  const total = `$${costUsd.toFixed(2)}`;
  await sees(page.getByRole('main'), `Spend ${total} Calls ${calls}`);
  await page.getByRole('radio', { name: 'By model' }).check();
  await page.getByRole('radio', { name: '24h' }).check();
  await sees(table, /Cost anthropic:claude-sonnet-4-5 /);
  const heights = await page.locator('.column i').evaluateAll((bars) => bars.map((bar) => bar.clientHeight));
  expect(Math.max(...heights)).toBeGreaterThan(100);
});

test('the keyboard alone starts a session, approves, scrubs and forks', async () => {
  const page = await open(server.url);
  const { keyboard } = page;
  await page.getByRole('heading', { name: 'Sessions' }).waitFor();
  await keyboard.press('n');
  await page.locator('dialog select:focus').waitFor();
  for (const text of ['support', 'Order 9']) await keyboard.type(text).then(() => keyboard.press('Tab'));
  await keyboard.type('keys\n');
  await tabTo(page.getByRole('button', { name: 'Approve', disabled: false }));
  await keyboard.press('Enter');
  await sees(region(page, 'Transcript'), /refunded \$66.* Turn completed/);

  await tabTo(page.getByRole('slider'));
  await keyboard.press('Home');
  await keyboard.press('ArrowRight');
  await keyboard.press(']');
  await sees(page.getByRole('group', { name: 'Time' }), /Live 3 \//);
  await keyboard.press('j');
  await keyboard.press('Enter');
  await sees(region(page, 'Transcript'), /Result .*Desk lamp/);
  await tabTo(page.getByRole('tab', { name: 'Store' }));
  await keyboard.press('ArrowRight');
  await tabTo(button(page, /^large-refund/));

  await keyboard.press('f');
  await sees(page.getByRole('dialog'), 'Fork at event 3');
  await keyboard.press('Escape');
  await page.locator('dialog').waitFor({ state: 'detached' });
  expect(await page.locator(':focus').innerText()).toMatch(/^large-refund/);
  await keyboard.press('f');
  await page.locator('dialog input:focus').waitFor();
  await keyboard.type('keys-2\n');
  await sees(region(page, 'Transcript'), 'Forked at event 3 of keys');

  await page.setViewportSize({ width: 360, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await background()).not.toBe(light);
  await tabTo(button(page, 'Theme: system'));
  await keyboard.press('Enter');
  await page.reload();
  await button(page, 'Theme: light').waitFor();
  expect(await background()).toBe(light);
});

test('it asks for the token, and after a restart goes on with no gap, no duplicate and no lost draft', async () => {
  const token = 'correct-token-0123456789';
  let guarded = await serve(shared.engine, { port: 0, token });
  world.defer(() => guarded.close());
  const session = shared.client.session('chat', 'guarded');
  const count = () => session.update((store) => store.increment('n'));
  await count();
  const page = await open(guarded.url, '#/sessions/guarded?log=events');
  await page.getByLabel('Token').fill('wrong');
  await page.keyboard.press('Enter');
  await sees(page.getByRole('alert'), 'did not accept');
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');
  await sees(region(page, 'Events'), 'value: 1');
  await page.reload();
  await count();
  await sees(region(page, 'Events'), 'value: 2');

  await guarded.close();
  await page.getByText('Reconnecting').waitFor();
  const message = page.getByLabel('Message', { exact: true });
  await message.fill('Still here');
  await page.keyboard.press('Enter');
  await sees(page.getByRole('alert'), 'cannot be reached');
  await count();
  guarded = await serve(shared.engine, { port: Number(new URL(guarded.url).port), token });
  await page.getByText('Reconnecting').waitFor({ state: 'detached' });
  await count();
  await sees(region(page, 'Events'), 'value: 4');
  expect(await page.locator('.gutter').allInnerTexts()).toEqual(['1', '2', '3', '4']);
  expect(await message.inputValue()).toBe('Still here');
  expect(await page.evaluate(() => location.href + JSON.stringify(localStorage))).not.toContain(token);
});
