import { randomBytes } from 'node:crypto';
import { Option, type Command } from 'commander';
import { agent, type Session } from '../../index';
import { attendTurn } from '../ask-approvals';
import { findSession, withClient, withEngine } from '../connection';
import { UsageError } from '../exit';
import { handOver } from '../hand-over';
import { agentsArgument, chooseAgent, loadFile, type AgentFile } from '../load';
import { jsonOption, messageFrom, traceOption, type JsonOption } from '../options';
import { note, paint, sendConsoleToProgress, warn } from '../output';
import { showTurn } from '../show-turn';
import { interruption, signalExitCode } from '../signals';
import { commandLine } from '../text';

interface RunOptions extends JsonOption {
  readonly session?: string;
  readonly agent?: string;
  readonly model?: string;
  readonly detach?: boolean;
  readonly trace?: boolean;
}

export function runCommand(program: Command): void {
  program
    .command('run')
    .description('run a turn and show it as it happens, or resume one')
    .argument('<FILE>', agentsArgument)
    .argument('[PROMPT]', 'the message, or - to read standard input; leave it out to resume --session')
    .option('--session <ID>', 'the session to make, continue or resume (default: a new one)')
    .option('--agent <NAME>', 'which agent, if the file exports several')
    .option('--model <M>', 'the model for this turn, such as anthropic:claude-sonnet-4-5')
    .addOption(new Option('--detach', 'save the turn for a worker, and print the session id').conflicts('trace'))
    .addOption(traceOption())
    .addOption(jsonOption())
    .action(run);
}

async function run(file: string, prompt: string | undefined, options: RunOptions): Promise<void> {
  checkUsage(prompt, options);
  const { model, session: id = randomBytes(6).toString('hex') } = options;
  const message = prompt === undefined ? undefined : await messageFrom(prompt);
  sendConsoleToProgress();
  const loaded = await loadFile(file);
  // Where the choice does not depend on a session, a wrong one is refused before any server starts.
  if (options.agent !== undefined || options.session === undefined) chooseAgent(loaded, options.agent);

  await withClient(async (client) => {
    const existing = message === undefined ? await client.open(id) : await findSession(client, id);
    const session = client.session(chooseAgent(loaded, options.agent ?? existing?.agent), id);
    if (message !== undefined && options.detach)
      return handOver(client, session, await session.send(message, { model }), { ...options, file });
    await serve(loaded, session, message, options);
  });
}

function checkUsage(prompt: string | undefined, { session, model, detach }: RunOptions): void {
  if (prompt === undefined && session === undefined)
    throw new UsageError('Give a PROMPT to start a turn, or --session ID to resume one.');
  if (prompt === undefined && (model !== undefined || detach))
    throw new UsageError(`${detach ? '--detach' : '--model'} applies to a new turn. Give a PROMPT, or leave it out.`);
  // Defining an agent checks the model's name.
  if (model !== undefined) agent({ name: 'check', model });
}

/** Works until the session's turns, old and new, have ended. The last of them gives the result. */
async function serve(
  { file, agents, services }: AgentFile,
  session: Session,
  message: string | undefined,
  options: RunOptions,
): Promise<void> {
  const after = (await session.info())?.seq;
  const unfinished = (await session.pendingTurns()).length;
  if (message === undefined && unfinished === 0) return showLastResult(session, { ...options, after });

  await withEngine({ agents, services, grace: '3s' }, async (engine) => {
    const served = engine.session(session.agent, session.id);
    const signal = interruption((name) => {
      process.exitCode = signalExitCode(name);
      warn('\nInterrupted. Nothing is lost. To resume the turn:');
      note(`  ${commandLine('run', file, '--session', session.id)}`);
    });
    const turn = message === undefined ? await served.lastTurn() : await served.send(message, { model: options.model });
    note(paint('dim', `${message === undefined ? 'Resuming session' : 'Session'} ${session.id} · ${session.agent}`));
    if (message !== undefined && unfinished > 0) warn('This message waits for the unfinished work of the session.');
    if (turn) await attendTurn(served, turn, { ...options, sessionId: session.id, after, signal });
  });
}

async function showLastResult(session: Session, options: RunOptions & { readonly after?: number }): Promise<void> {
  const turn = await session.lastTurn();
  if (!turn) throw new UsageError(`Session ${session.id} has no turn to resume. Give a PROMPT.`);
  note(paint('dim', 'There is nothing to resume. This is the result of the last turn.'));
  await showTurn(turn, { ...options, sessionId: session.id });
}
