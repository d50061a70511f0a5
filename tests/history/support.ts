import { z } from 'zod';
import { agent, tool, type Session } from 'durable-rails';
import { startMockProvider, type MockProvider } from '../support/mock-provider';
import { collect, gate, useWorld } from '../support/world';

/** An agent on the strict mock provider, which answers "OK" unless a test has queued replies. */
export function useClerk(more = {}) {
  const world = useWorld();
  const own = { mock: undefined as unknown as MockProvider, gate: gate(), aborted: 0 };
  const note = tool({
    name: 'note',
    description: 'Files a note',
    input: z.object({ text: z.string() }),
    run({ text }, { store, user }) {
      store.set('last', text);
      store.push('notes', text);
      if (text === 'bad') throw new Error('Cannot file that');
      return { filed: store.increment('notes'), by: user?.id };
    },
  });
  const wait = tool({
    name: 'wait',
    description: 'Waits for the test',
    input: z.object({}),
    async run(_input, { store, signal }) {
      signal.addEventListener('abort', () => own.aborted++);
      await own.gate.wait();
      store.increment('waited');
    },
  });
  beforeAll(async () => void (own.mock = await startMockProvider()));
  const shared = world.share(() => [agent({ name: 'clerk', model: own.mock.model(), tools: [note, wait], ...more })]);
  beforeEach(() => void (own.gate = gate()));
  afterEach(() => expect(own.mock.requests.flatMap(({ refusal }) => refusal ?? [])).toEqual([]));
  afterAll(() => own.mock.close());

  return Object.assign(own, {
    world,
    shared,
    session: (id?: string) => shared.client.session('clerk', id),
    lastRequest: () => own.mock.requests.at(-1)!.raw,
    file(session: Session, text: string, options = {}) {
      own.mock.reply({ toolCalls: [{ name: 'note', input: { text } }] }, `Filed ${text}`);
      return session.ask(`File ${text}`, options);
    },
    /** Leaves a turn with one call answered and one running. */
    async hold(session: Session) {
      own.mock.reply({ toolCalls: [{ name: 'wait' }, { name: 'note', input: { text: 'held' } }] });
      const turn = await session.send('Hold on');
      await own.gate.reached;
      for await (const event of turn.stream()) if (event.type === 'tool.finished') break;
      return turn;
    },
    /** Every SQL relation says of the session what the client says. */
    async expectSqlToAgree(session: Session) {
      const rows = (columns: string, relation: string, order: string) =>
        world.sql(`select ${columns} from rails.${relation} where session_id = $1 order by ${order}`, [session.id]);
      const byKey = async (relation: string) =>
        Object.fromEntries((await rows('key, value', relation, 'key')).map(({ key, value }) => [key, value]));
      const { counters, state, queues } = await session.store();
      expect(await byKey('counters')).toEqual(counters);
      expect(await byKey('state')).toEqual(state);
      expect((await rows('value', 'queue_items', 'key, position')).map(({ value }) => value)).toEqual(
        Object.values(queues).flat(),
      );
      const said = ({ role, content }) => `${role}: ${content}`;
      expect((await rows('role, content', 'messages', 'seq')).map(said).sort()).toEqual(
        (await session.messages()).map(said).sort(),
      );
      const events = await collect(session.events());
      expect(events.map(({ seq }) => seq)).toEqual(events.map((_, index) => index + 1));
      expect(await rows('seq, type', 'events', 'seq')).toEqual(events.map(({ seq, type }) => ({ seq, type })));
    },
  });
}

export async function roles(session: Session) {
  return (await session.messages()).map(({ role }) => role).join();
}
