import { randomBytes } from 'node:crypto';
import { InvalidArgumentError, type Command } from 'commander';
import { agent } from '../../index';
import { Conversation } from '../chat/conversation';
import { callFactory } from '../chat/factory';
import { findSession, withEngine } from '../connection';
import { UsageError } from '../exit';
import { agentsArgument, chooseAgent, folderOf, loadFile, type AgentFile } from '../load';
import { note, paint, sendConsoleToProgress } from '../output';
import { commandLine } from '../text';

interface ChatOptions {
  readonly session?: string;
  readonly agent?: string;
  readonly model?: string;
  readonly temperature?: number;
  readonly factory?: string;
  /** JSON. */
  readonly args?: string;
}

export function chatCommand(program: Command): void {
  program
    .command('chat')
    .description('talk with an agent; when piped, each line is a message')
    .argument('<FILE>', agentsArgument)
    .option('--session <ID>', 'the session to make or resume (default: a new one)')
    .option('--agent <NAME>', 'which agent, if there are several')
    .option('--model <M>', 'the model for these turns, such as anthropic:claude-sonnet-4-5')
    .option('--temperature <T>', 'the temperature for these turns', parseTemperature)
    .option('--factory <NAME>', 'an exported function that makes the agent')
    .option('--args <JSON>', "the factory's argument, or a list of them", checkJson)
    .action(chat);
}

async function chat(file: string, options: ChatOptions): Promise<void> {
  const { model, temperature, session: id = randomBytes(6).toString('hex') } = options;
  // Defining an agent checks the model's name.
  if (model !== undefined) agent({ name: 'check', model });
  sendConsoleToProgress();
  const loaded = await load(file, options);
  // Where the choice does not depend on a session, a wrong one is refused before any server starts.
  if (options.agent !== undefined || options.session === undefined) chooseAgent(loaded, options.agent);

  await withEngine({ agents: loaded.agents, services: loaded.services, grace: '3s' }, async (engine) => {
    const existing = await findSession(engine, id);
    const session = engine.session(chooseAgent(loaded, options.agent ?? existing?.agent), id);
    process.exitCode = await new Conversation(session, { model, temperature }).hold();
    if (!(await session.info())) return;
    const flags = Object.entries({ ...options, session: id }).flatMap(([name, value]) => [`--${name}`, String(value)]);
    note(paint('dim', 'To resume: '), commandLine('chat', file, ...flags));
  });
}

function load(file: string, { factory, args }: ChatOptions): Promise<AgentFile> {
  if (factory === undefined && args === undefined) return loadFile(file);
  if (folderOf(file) !== undefined)
    throw new UsageError(`--factory and --args need a TypeScript or JavaScript module, which ${file} is not.`);
  const values: unknown = args === undefined ? undefined : JSON.parse(args);
  return loadFile(file, (exported) => callFactory(file, exported, factory ?? 'default', values));
}

function parseTemperature(text: string): number {
  if (/^(\d+\.?\d*|\.\d+)$/.test(text) && Number(text) <= 2) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 2, such as 0.7.');
}

function checkJson(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch {
    throw new InvalidArgumentError(`Give JSON, such as '{"city": "Oslo"}' or '["Oslo", 3]'.`);
  }
}
