import { Option, type Command } from 'commander';
import { RailsError, type Agent, type BacktestResult, type Client } from '../../index';
import { withClient } from '../connection';
import { chooseAgent, loadFile } from '../load';
import { jsonOption, wholeNumber, type JsonOption } from '../options';
import { note, paint, print, printResult, printTable } from '../output';
import { count, json } from '../text';

interface Options extends JsonOption {
  readonly agent?: string;
  readonly session?: readonly string[];
  readonly limit: number;
}

export function backtestCommand(program: Command): void {
  program
    .command('backtest <FILE>')
    .description("try the rules of a file's agents on recorded sessions")
    .option('--agent <NAME>', "only this agent's rules")
    .option('--session <ID>', 'only this session; may be repeated', (id, ids: string[] = []) => [...ids, id])
    .addOption(
      new Option('--limit <N>', "how many of each agent's latest sessions")
        .argParser(wholeNumber(1))
        .default(100)
        .conflicts('session'),
    )
    .addOption(jsonOption())
    .action(async (file: string, options: Options) => {
      const loaded = await loadFile(file);
      const agents = options.agent === undefined ? loaded.agents : [chooseAgent(loaded, options.agent)];
      // People are shown only the totals, so no firing need be kept for them.
      const limit = options.json ? undefined : 0;
      const results = await withClient(async (client) => {
        const all: BacktestResult[] = [];
        for (const [agent, id] of await pairsOf(client, agents, options))
          all.push(...(await client.backtest({ rules: [...agent.rules.values()], sessions: [id], limit })));
        return all;
      });
      printResult(options, results, printResults);
    });
}

/** Each session with the agent whose rules it is tried with: its own, unless `--agent` names another. */
async function pairsOf(client: Client, agents: readonly Agent[], options: Options): Promise<[Agent, string][]> {
  const pairs: [Agent, string][] = [];
  for (const id of options.session ?? []) {
    const { agent: name } = await client.open(id);
    const agent = agents.find((each) => each.name === (options.agent ?? name));
    const problem = `Session ${json(id)} belongs to agent ${json(name)}, which the file does not export.`;
    if (!agent) throw new RailsError('unknown_agent', `${problem} Choose whose rules to try with --agent.`);
    pairs.push([agent, id]);
  }
  for (const agent of options.session ? [] : agents) {
    const { items, cursor } = await client.sessions({ agent: agent.name, limit: options.limit });
    for (const { id, seq } of items) if (seq > 0) pairs.push([agent, id]);
    if (cursor) note(`Trying the latest ${count(options.limit, 'session')} of ${agent.name}. Raise --limit for more.`);
  }
  return pairs;
}

function printResults(results: readonly BacktestResult[]): void {
  if (results.length === 0) return note('No sessions.');
  const names = (rules: readonly string[]): string => rules.join(', ') || 'nothing';
  for (const { sessionId, evaluations, totals, firstDifference: first } of results) {
    const verdict = first
      ? `first differs at event ${first.seq} (step ${first.step}): ${names(first.recorded)} fired, and now ${names(first.replayed)} would`
      : `the same in ${count(evaluations, 'evaluation')}`;
    print(paint('bold', sessionId), '  ', paint(first ? 'yellow' : 'green', verdict));
    if (!first) continue;
    printTable(
      totals.map(({ rule, recorded, replayed }) => [`  ${rule}`, String(recorded), String(replayed)]),
      ['  RULE', 'RECORDED', 'REPLAYED'],
    );
  }
  const changed = results.filter(({ firstDifference }) => firstDifference).length;
  print(`\n${changed} of ${count(results.length, 'session')} would differ. ${results[0]?.note}`);
}
