exports.restored = ({ calls }) => ({
  replies: [calls('count'), 'One.', calls('count'), 'Two.'],
  async play(session) {
    await session.ask('First');
    await session.checkpoint('first');
    await session.ask('Second');
    const fork = await session.fork({ id: 'saved-fork' });
    await fork.ask('In the fork');
    await fork.hide(({ content }) => content === 'First');
    // The last fork keeps rows of a session that is gone.
    const middle = await fork.fork({ id: 'saved-deleted' });
    await middle.clearHistory();
    await middle.fork({ id: 'saved-orphan' });
    await middle.delete();
    await session.restore('first');
    await session.clearHistory();
  },
});

exports.compacted = ({ script }) => {
  const tooLong = { status: 400, error: 'prompt is too long: 210000 tokens > 200000 maximum' };
  const replies = ['Word after word. '.repeat(300), tooLong];
  return {
    remote: () => replies.shift(),
    agent: { context: { keepMessages: 0, model: script(['They talked.']) } },
    async play(session) {
      await session.ask('Talk');
      await session.ask('Go on');
    },
  };
};

const embedding = { id: 'lengths', embed: async (texts) => texts.map(({ length }) => [length, 1]) };

/** What the saved memories and documents are found by. */
const search = async (client) => ({
  memories: (await client.memory('user:u1').recall('tea')).map(({ text }) => text),
  passages: (await client.knowledge('manual', { embedding }).search('kettle')).map(({ text }) => text),
});

exports.searchable = () => ({
  async play(session, { client }) {
    await session.ask('Go');
    await client.memory('user:u1').remember('Prefers green tea.', { kind: 'core', idempotencyKey: 'tea' });
    await client.knowledge('manual', { embedding }).ingest({ source: 'tea.md', text: '# Tea\nBoil the kettle.' });
  },
  search,
});

exports.informed = ({ calls, define }) => {
  const metered = { embedding: 'ollama:embedder' };
  return {
    replies: [calls('look')],
    agent: {
      memory: 'everyone',
      tools: [define('look', (_, { knowledge }) => knowledge('notes', metered).search('tea'))],
    },
    async play(session, { client }) {
      await client.memory('everyone').remember('The shop closes at six.', { kind: 'core' });
      await client.knowledge('notes', metered).ingest({ source: 'note.txt', text: 'Tea is upstairs.' });
      await session.ask('Go');
    },
  };
};
