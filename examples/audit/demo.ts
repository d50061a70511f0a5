// `npm start`: audits a folder, kills the worker halfway, and finishes on another.
import { randomBytes } from 'node:crypto';
import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { Command } from 'commander';
import { connect, type Event, type Session, type Turn } from 'durable-rails';
import { auditor } from './auditor';
import { Folder } from './folder';
import { heading, line, paint, row, showEvent, showStore } from './screen';
import { script } from './script';
import { startWorker } from './workers';

async function main(given: string | undefined, { model }: { model?: string }): Promise<void> {
  const path = given === undefined ? resolve(__dirname, '../..') : resolve(process.env.INIT_CWD ?? '', given);
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`There is no folder ${path}. Try: npm start -- FOLDER`);
  const root = realpathSync(path);
  if ((await new Folder(root).list()).length === 0)
    throw new Error(`${root} has no file to audit. Try another folder.`);
  // The agent's name is new too, so these workers never resume, and pay for, an earlier run that was interrupted.
  const id = `audit-${randomBytes(3).toString('hex')}`;
  const agent = auditor(id, model ?? script);

  heading('durable-rails: an agent audits a folder, and survives kill -9');
  line(paint('dim', 'Folder '), paint(undefined, root));
  line(
    paint('dim', 'Model  '),
    paint(undefined, model ?? 'scripted: no key, no cost. For a real one: npm start -- --model NAME'),
  );
  line(paint('dim', 'Servers'), 'real Postgres and Temporal (the first start takes longer)');
  // That the turn has no worker for a while is the point here, and no cause for a warning.
  const client = await connect({ onWarning: (text) => /no worker/.test(text) || line(paint('yellow', text)) });
  try {
    const session = client.session(agent, id);
    const turn = await session.send('Audit the folder.', { model });
    const runs: string[] = [];
    const atKill = await crashAndResume(session, turn, [id, root], runs);
    const result = await turn.result();
    heading('Result');
    line(paint(undefined, result.status === 'completed' ? result.text : `${result.status}: ${result.reason}`));
    if (result.costUsd) line(paint('dim', `Cost: $${result.costUsd.toFixed(4)}`));
    heading('Store, read from Postgres with no worker running');
    showStore(await session.store());
    if (atKill) await showRepeats(session, atKill, runs);
    heading('Look inside');
    for (const command of ['store', 'messages', 'events']) line(paint('cyan', `npx durable-rails ${command} ${id}`));
    console.log();
  } finally {
    await client.close();
  }
}

interface AtKill {
  readonly seq: number;
  /** The tool calls that had run and were not stalled. */
  readonly finished: readonly string[];
}

/** Gives nothing if the turn ended before halfway, as a real model may choose. */
async function crashAndResume(
  session: Session,
  turn: Turn,
  args: string[],
  runs: string[],
): Promise<AtKill | undefined> {
  let seq = 0;
  async function watch(signal?: AbortSignal): Promise<undefined> {
    for await (const event of turn.stream({ after: seq, signal })) {
      if ('seq' in event) seq = event.seq;
      showEvent(event);
    }
  }

  const first = startWorker([...args, 'doomed'], runs);
  heading(`1. A worker (pid ${first.pid}) starts the audit`);
  const stop = new AbortController();
  const watching = watch(stop.signal);
  const stalled = await Promise.race([first.halfway, first.failure, watching]).finally(first.kill);
  stop.abort();
  await watching;
  if (!stalled) return undefined;
  for await (const event of session.events({ after: seq })) {
    seq = event.seq;
    showEvent(event);
  }
  const atKill = { seq, finished: runs.slice(0, -1) };
  heading(`2. kill -9 ${first.pid}`);
  line(paint('red', `✗ The worker died inside ${stalled}, with its work done but not committed.`));

  const second = startWorker(args, runs);
  heading(`3. A new worker (pid ${second.pid}) takes over, once Temporal misses the old one`);
  await Promise.race([watch(), second.failure]).finally(second.kill);
  return atKill;
}

async function showRepeats(session: Session, { seq, finished }: AtKill, runs: readonly string[]): Promise<void> {
  const requests: Event<'model.requested'>[] = [];
  let [committed, answered] = [0, 0];
  for await (const event of session.events({ types: ['model.requested', 'model.replied', 'tool.finished'] })) {
    if (event.type === 'model.requested') requests.push(event);
    else if (event.seq <= seq) committed++;
    if (event.type === 'model.replied' && event.seq <= seq) answered = requests.at(-1)?.data.step ?? 0;
  }
  const asked = new Set(requests.filter((each) => each.seq <= seq).map(({ data }) => data.step));
  const modelRepeats = requests.filter((each) => each.seq > seq && asked.has(each.data.step));
  const toolRepeats = runs.filter((key, index) => runs.indexOf(key) < index);
  const redone =
    toolRepeats.filter((key) => finished.includes(key)).length +
    modelRepeats.filter(({ data }) => data.step <= answered).length;
  const { counters, state } = await session.store();
  heading('What the crash cost');
  row('Calls committed before the kill', committed);
  row('Committed calls that ran again', redone, redone === 0 ? 'green' : 'red');
  row('Interrupted calls that ran again', toolRepeats.length + modelRepeats.length - redone);
  row('Files counted', `${counters.files} of ${state.listed}`, counters.files === state.listed ? 'green' : 'red');
}

process.stdout.on('error', () => process.exit());
await new Command('npm start --')
  .argument('[FOLDER]', 'the folder to audit (default: this repository)')
  .option('--model <NAME>', 'a real model, such as anthropic:claude-sonnet-4-5; it needs a key, and costs money')
  .action(main)
  .parseAsync()
  .catch((error: Error) => {
    console.error(`\n${paint('red', 'error:')} ${paint(undefined, error.message)}`);
    process.exitCode = 1;
  });
