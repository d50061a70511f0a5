// Runs one scenario against both a `Rails` and a durable session.
import { agent, scripted, start, tool, type Agent, type AgentOptions, type Engine, type Session } from 'durable-rails';
import { createAdapter, Rails, RailsStopped } from 'durable-rails/inprocess';
import type { Message, RailsContext, Rules, Snapshot, Store } from 'durable-rails/inprocess';
import { collect, useWorld } from '../support/world';

type Act = (context: RailsContext) => unknown;
/** One reply's calls: a function runs as the tool `act`, and `{ risky }` as the tool `risky`. */
type Step = Act | { risky: Act } | (Act | { risky: Act })[];
type Setup = Pick<AgentOptions, 'rules' | 'queues' | 'middleware'>;
type Outcome = { status: string; reason?: string };

export interface Subject {
  /** One turn, in which the model takes these steps and then says "Done". */
  ask(...steps: Step[]): Promise<Outcome>;
  update<T>(change: (store: Store) => T): Promise<Awaited<T>>;
  store(): Promise<Snapshot>;
  events(): Promise<{ type: string; cause: string; at: string; data: unknown }[]>;
  rules: { [K in keyof Rules]: (...args: Parameters<Rules[K]>) => Promise<ReturnType<Rules[K]>> };
  play: Play;
}

/** The model and the tools of one scenario, and what the model was sent. */
class Play {
  readonly requests: Message[][] = [];
  steps: Step[] = [];
  private readonly acts: Act[] = [];

  reply(messages: readonly Message[]) {
    this.requests.push([...messages]);
    const toolCalls = [this.steps.shift() ?? []].flat().map((call) => {
      const [name, act] = 'risky' in call ? ['risky', call.risky] : ['act', call];
      if (!this.acts.includes(act)) this.acts.push(act);
      return { name, input: { act: this.acts.indexOf(act) } };
    });
    return { text: toolCalls.length ? '' : 'Done', toolCalls };
  }

  run = async (input: { act: number }, context: RailsContext) => (await this.acts[input.act](context)) ?? 'ok';

  /** For each request, what rules added at its end. */
  get told() {
    return this.requests.map((messages) =>
      messages.slice(messages.findLastIndex(({ rule }) => !rule) + 1).map(({ content }) => content),
    );
  }

  get last() {
    return this.requests.at(-1)!.map(({ role, content }) => `${role}: ${content}`);
  }
}

/** For `useModel`. It answers "Other", with no tool call. */
export const otherModel = scripted(() => 'Other');

function inProcess(setup: Setup): Subject {
  const [rails, play] = [new Rails(setup), new Play()];
  const adapter = createAdapter(rails, { name: 'driver', supports: ['blockTool', 'useModel', 'tokens', 'costUsd'] });
  const transcript: Message[] = [];

  async function step() {
    const { messages, model } = await adapter.request(transcript, { tools: ['act', 'risky'] });
    const reply = model ? { text: 'Other', toolCalls: [] } : play.reply(messages);
    const toolCalls = reply.toolCalls.map((call, index) => ({ ...call, id: `${transcript.length}.${index}` }));
    const blocked = await adapter.replied({ toolCalls, tokens: 10, costUsd: 0.01 });
    const results = toolCalls.map(async (call): Promise<Message> => {
      const run = () =>
        blocked.has(call.id) ? Promise.reject(new Error(blocked.get(call.id))) : play.run(call.input, rails);
      const result = { role: 'tool', toolCallId: call.id } as const;
      return adapter.runTool(call, run).then(
        (output) => ({ ...result, content: String(output) }),
        (error) => ({ ...result, content: error.message, isError: true }),
      );
    });
    transcript.push({ role: 'assistant', content: reply.text, toolCalls }, ...(await Promise.all(results)));
    return toolCalls.length === 0 && reply.text;
  }

  const { add, remove, enable, disable, list } = rails.rules;
  return {
    play,
    async ask(...steps) {
      play.steps = steps;
      transcript.push({ role: 'user', content: 'Go' });
      try {
        for (;;) {
          const text = await step();
          if (text) return { status: 'completed', text };
        }
      } catch (error) {
        if (error instanceof RailsStopped) return { status: 'stopped', reason: error.reason };
        throw error;
      }
    },
    update: async (change) => await change(rails.store),
    store: async () => rails.store.snapshot(),
    events: async () => rails.events(),
    rules: {
      add: async (rule) => add(rule),
      remove: async (name) => remove(name),
      enable: async (name) => enable(name),
      disable: async (name) => disable(name),
      list: async () => list(),
    },
  };
}

function agentOf(name: string, setup: Partial<AgentOptions>, play: Play) {
  const input = { type: 'object', properties: { act: { type: 'number' } } };
  return agent({
    name,
    model: { ...scripted(({ messages }) => play.reply(messages)), price: { input: 1, output: 1 } },
    tools: ['act', 'risky'].map((name) => tool({ name, description: name, input, run: play.run })),
    ...setup,
  });
}

/** Call once in a test file. Its scenarios share one engine. */
export function useScenarios() {
  const world = useWorld();
  const agents: Agent[] = [];
  let engine: Engine;
  beforeAll(async () => void (engine = await start({ agents, ...world.connection })));
  afterAll(() => engine?.close({ grace: 0 }));

  function durable(
    name: string,
    setup: Partial<AgentOptions>,
    check: (subject: Subject, session: Session) => Promise<void>,
  ) {
    const play = new Play();
    const defined = agentOf(`agent-${agents.length}`, setup, play);
    agents.push(defined);
    test(`durable: ${name}`, () => {
      const session = engine.session(defined);
      const subject: Subject = {
        play,
        ask: (...steps) => ((play.steps = steps), session.ask('Go')),
        update: async (change) => await session.update(change),
        store: () => session.store(),
        events: () => collect(session.events()),
        rules: session.rules,
      };
      return check(subject, session);
    });
  }

  return {
    durable,
    both(name: string, setup: Setup, check: (subject: Subject) => Promise<void>) {
      test(`in-process: ${name}`, () => check(inProcess(setup)));
      durable(name, setup, check);
    },
    /** Serves an agent of the test's own on the shared engine. */
    serve(own: Agent) {
      agents.push(own);
      return (id: string) => engine.session(own, id);
    },
  };
}

export type Scenarios = ReturnType<typeof useScenarios>;

export const idle: Act = () => undefined;
export const count =
  (key: string, by = 1): Act =>
  ({ store }) =>
    void store.increment(key, by);
export const fail: Act = () => {
  throw new Error('It failed');
};
