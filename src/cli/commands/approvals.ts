import { InvalidArgumentError, type Command } from 'commander';
import type { Approval, Client } from '../../index';
import { accountName, decideCommands } from '../ask-approvals';
import { withClient, withSession } from '../connection';
import { jsonOption, type JsonOption } from '../options';
import { note, print, printResult, printTable } from '../output';
import { json } from '../text';

interface Options extends JsonOption {
  readonly by?: string;
  readonly input?: unknown;
  readonly reason?: string;
}

export function approvalCommands(program: Command): void {
  program
    .command('approvals')
    .description('list the tool calls that wait for a decision')
    .argument('[SESSION]', 'only those of this session and its sub-agents')
    .addOption(jsonOption())
    .action(async (id: string | undefined, options: JsonOption) => {
      const open = await (id === undefined ? withClient(allApprovals) : withSession(id, (each) => each.approvals()));
      printResult(options, open, printApprovals);
    });

  decision(program, 'approve', 'let a waiting call run').option(
    '--input <JSON>',
    "run it with these arguments in place of the model's",
    parseJson,
  );
  decision(program, 'deny', 'refuse a waiting call').option('--reason <TEXT>', 'what the model is told');
}

function decision(program: Command, verb: 'approve' | 'deny', description: string): Command {
  return program
    .command(verb)
    .description(description)
    .argument('<SESSION>', 'the session id')
    .argument('<ID>', "the approval's id")
    .option('--by <NAME>', 'who decided, for the log (default: your account name)')
    .addOption(jsonOption())
    .action((sessionId: string, id: string, { json: asJson, by = accountName(), input, reason }: Options) =>
      withSession(sessionId, async (session) => {
        await (verb === 'approve' ? session.approve(id, { by, input }) : session.deny(id, { by, reason }));
        const result = { sessionId, id, decision: verb === 'approve' ? 'approved' : 'denied', by };
        printResult({ json: asJson }, result, () => print(`${verb === 'approve' ? 'Approved' : 'Denied'} ${id}.`));
      }),
    );
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError(`Give a JSON object, such as '{"usd": 5}'.`);
  }
}

async function allApprovals(client: Client): Promise<Approval[]> {
  const { items } = await client.approvals({ limit: Number.MAX_SAFE_INTEGER });
  return items.map(({ agent: _agent, ...approval }) => approval);
}

/** Inputs are shown whole: nobody should approve what they could not see. */
function printApprovals(open: readonly Approval[]): void {
  const [first] = open;
  if (!first) return note('Nothing waits for approval.');
  printTable(
    open.map(({ sessionId, id, tool, input }) => [sessionId, id, tool, json(input)]),
    ['SESSION', 'ID', 'TOOL', 'INPUT'],
  );
  note(`To decide${open.length > 1 ? ' the first' : ''}:\n${decideCommands(first.sessionId, first.id)}`);
}
