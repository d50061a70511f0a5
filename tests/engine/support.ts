import { randomUUID } from 'node:crypto';
import { agent, scripted, tool, type AgentOptions, type ScriptContext, type ScriptedReply } from 'durable-rails';
import type { Client, ToolContext, ToolOptions } from 'durable-rails';
import { calls } from '../support/world';

type Step = ScriptedReply | ((context: ScriptContext) => ScriptedReply | Promise<ScriptedReply>);

const steps = new Map<string, Step>();
const jobs = new Map<string, (context: ToolContext) => unknown>();

/** A tool that runs whichever function a test gave to `job`. */
export function runner(name = 'run', options: Partial<ToolOptions> = {}) {
  const run = ({ job }, context) => jobs.get(job)!(context);
  return tool({ name, description: 'Runs a job', input: { properties: { job: { type: 'string' } } }, run, ...options });
}

export function job(run: (context: ToolContext) => unknown, name = 'run'): [string, { job: string }] {
  const id = randomUUID();
  jobs.set(id, run);
  return [name, { job: id }];
}

/** A message that makes a puppet play these steps and then say "done". */
export function play(...script: Step[]): string {
  const id = randomUUID();
  script.forEach((step, index) => steps.set(`${id}/${index}`, step));
  return `play ${id}`;
}

/** A message that makes a puppet run these functions as one batch of calls. */
export const batch = (...runs: ((context: ToolContext) => unknown)[]) => play(calls(...runs.map((run) => job(run))));

/** An agent that each test directs through its messages, so one engine serves a file. It echoes any other message. */
export function puppet(name = 'puppet', options: Partial<AgentOptions> = {}) {
  const model = scripted((context) => {
    const { messages } = context;
    const asked = messages.findLastIndex(({ role }) => role === 'user');
    const [, id] = /^play (.+)/.exec(messages[asked].content) ?? [];
    if (!id) return `re: ${messages[asked].content.slice(0, 100)}`;
    const step = steps.get(`${id}/${messages.slice(asked).filter(({ role }) => role === 'assistant').length}`);
    return typeof step === 'function' ? step(context) : (step ?? 'done');
  });
  return agent({ name, model, tools: [runner()], ...options });
}

export async function contents(session: ReturnType<Client['session']>, role: 'user' | 'assistant' | 'tool') {
  return (await session.messages({ role })).map(({ content }) => content);
}

export const range = (length: number) => Array.from({ length }, (_, index) => index);

export const aborted = (signal: AbortSignal) =>
  new Promise((resolve) =>
    signal.aborted ? resolve(signal.reason) : signal.addEventListener('abort', () => resolve(signal.reason)),
  );

export const refusal = (code: string, message: RegExp) => ({ code, message: expect.stringMatching(message) });
