import { agent, always, counter, enterMode, leaveMode, scripted, tool } from 'durable-rails';
import { startMockProvider } from '../support/mock-provider';
import { useWorld } from '../support/world';

const world = useWorld();

const plan = tool({ name: 'plan', description: '', run: (_, context) => context.enterMode('review') });
const write = tool({ name: 'write', description: '', run: () => 'written' });
const grade = tool({ name: 'grade', description: '', run: (_, { store }) => store.increment('graded') });
const call = (...names: string[]) => ({ toolCalls: names.map((name) => ({ name, input: {} })) });

test('a mode changes the instructions, tools and model of requests, and loses no history', async () => {
  const mock = await startMockProvider([
    call('plan', 'write'),
    call('write', 'grade'),
    call('grade'),
    'one',
    'two',
    'three',
  ]);
  world.defer(() => mock.close());
  const editor = agent({
    name: 'editor',
    model: mock.model('openai-chat:plain'),
    instructions: 'Edit.',
    tools: [plan, write],
    modes: {
      review: {
        instructions: 'Only review.',
        tools: [grade],
        keepTools: ['plan'],
        model: mock.model('openai-chat:strict'),
        temperature: 0,
      },
      terse: { instructions: 'Be terse.', temperature: 0.5 },
    },
    rules: [{ name: 'reviewed', when: counter('graded').gte(1), fire: 'once', do: leaveMode() }],
  });
  const session = (await world.start(editor)).session(editor);
  await session.ask('Go');
  expect((await session.messages({ role: 'tool' })).map(({ content }) => content)).toEqual([
    '',
    'written',
    'There is no tool "write". The tools are: plan, grade.',
    '1',
    'There is no tool "grade". The tools are: plan, write.',
  ]);
  await session.enterMode('terse');
  await session.ask('Again', { mode: 'review', instructions: 'In French.', temperature: 1 });
  expect(await session.modes()).toEqual(['terse']);
  await session.leaveMode();
  await session.ask('Last');

  const seen = mock.requests.map(({ body }) => [
    body.model,
    body.temperature,
    body.messages[0].content,
    body.tools.map((each) => each.function.name).join(),
  ]);
  const plain = ['plain', undefined, 'Edit.', 'plan,write'];
  expect(seen).toEqual([
    plain,
    ['strict', 0, 'Edit.\n\nOnly review.', 'plan,grade'],
    plain,
    plain,
    ['strict', 1, 'Edit.\n\nBe terse.\n\nOnly review.\n\nIn French.', 'plan,grade'],
    plain,
  ]);
  expect(mock.requests.at(-1).body.messages).toHaveLength((await session.messages()).length);

  const unknown = { code: 'unknown_mode' };
  await expect(session.enterMode('nope')).rejects.toMatchObject(unknown);
  await expect(session.send('x', { mode: 'nope' })).rejects.toMatchObject(unknown);
  await expect(session.rules.add({ name: 'r', when: always(), do: enterMode('nope') })).rejects.toMatchObject(unknown);
});

test('a rule that enters a mode the agent lacks is refused by name', () => {
  const rules = [{ name: 'slip', when: always(), do: enterMode('reveiw') }];
  expect(() => agent({ name: 'a', model: scripted([]), modes: { review: {} }, rules })).toThrow(
    'Rule "slip": there is no mode "reveiw". The modes are: review.',
  );
});

test('a mode keeps the tools that it lists, and may not keep one that the agent lacks', () => {
  const define = (mode) => agent({ name: 'a', model: scripted([]), tools: [plan, write], modes: { mode } });
  expect(define({ tools: [plan], keepTools: [] }).data.modes).toMatchObject([{ keepTools: ['plan'] }]);
  expect(() => define({ keepTools: ['wirte'] })).toThrow('keeps the tool "wirte"');
});
