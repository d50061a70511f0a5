import { agent, retrieval, scripted } from 'durable-rails';
import research from '../../examples/research';
import retrieve from '../../examples/retrieve';
import signOff from '../../examples/sign-off';
import { until, useWorld } from '../support/world';

const helpDesk = retrieval({
  name: 'help-desk',
  retrieve: ({ input, knowledge }) => knowledge('handbook').search(input),
  agent: agent({ name: 'echo', model: scripted(({ messages }) => messages.at(-1)?.content ?? '') }),
});
const shared = useWorld().share([research, retrieve, signOff, helpDesk]);

test('the research example reports a source for each topic that the manual covers', async () => {
  expect((await shared.engine.session(research).ask('crash, xyzzy')).text).toMatch(
    /^- crash: .* \(docs\/[\w-]+\.md\)\n- xyzzy: nothing found$/,
  );
});

test('the sign-off example revises its draft, waits, and publishes', async () => {
  const session = shared.engine.session(signOff);
  const turn = await session.send('crash');
  await until(async () => (await session.status()) === 'waiting');
  await session.emit('approve');
  expect((await turn.result()).text).toMatch(/^Published: .* Source: docs\//);
});

test('the retrieve example picks its tool by the question', async () => {
  const session = shared.engine.session(retrieve);
  expect((await session.ask('Count the words on snapshots')).text).toMatch(/^The passage has \d+ words\.$/);
  expect((await session.ask('xyzzy')).text).toBe('The manual says nothing of that.');
});

test('a retrieval flow gives its agent the passages of a knowledge base, or none', async () => {
  const handbook = shared.client.knowledge('handbook');
  await expect(handbook.ingest({ path: __filename, extensions: ['.md'] })).rejects.toThrow('none of the extensions');
  await handbook.ingest({ text: 'Refunds take five days.', source: 'refunds.md' });
  const session = shared.engine.session(helpDesk);
  expect((await session.ask('refunds')).text).toMatch(/^Question: refunds\n.*five days.*refunds\.md/s);
  expect((await session.ask('xyzzy')).text).toMatch(/\n\[\]$/);
});
