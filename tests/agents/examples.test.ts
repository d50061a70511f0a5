import research from '../../examples/research';
import retrieve from '../../examples/retrieve';
import signOff from '../../examples/sign-off';
import { until, useWorld } from '../support/world';

const shared = useWorld().share([research, retrieve, signOff]);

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
