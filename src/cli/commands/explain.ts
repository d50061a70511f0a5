import type { Command } from 'commander';
import type { ConditionTrace, Explanation } from '../../index';
import { withSession } from '../connection';
import { jsonOption, wholeNumber, type JsonOption } from '../options';
import { paint, print, printResult } from '../output';
import { brief, json } from '../text';

export function explainCommand(program: Command): void {
  program
    .command('explain <SESSION> <RULE>')
    .description('show why a rule did or did not fire')
    .option('--at <N>', 'in the latest evaluation that had begun by event N', wholeNumber(0))
    .addOption(jsonOption())
    .action(async (id: string, rule: string, options: JsonOption & { readonly at?: number }) => {
      const told = await withSession(id, (session) => session.explain(rule, { at: options.at }));
      printResult(options, told, printExplanation);
    });
}

function printExplanation({ rule, fired, reason, summary, condition, seq, at }: Explanation): void {
  const where = seq === undefined ? `as of event ${at}` : `at event ${seq}`;
  print(paint('bold', json(rule)), fired ? ` fired ${where}.` : ` did not fire ${where} (${reason}).`, ` ${summary}`);
  printTrace(condition, '');
}

function printTrace(node: ConditionTrace, indent: string): void {
  const verdict =
    node.holds === null ? paint('dim', 'not run') : paint(node.holds ? 'green' : 'red', String(node.holds).padEnd(7));
  const saw = 'key' in node ? `  saw ${node.seen === undefined ? 'nothing' : brief(json(node.seen), 60)}` : '';
  print('  ', verdict, ` ${indent}${sourceOf(node)}`, paint('dim', saw));
  for (const part of 'of' in node ? node.of : []) printTrace(part, `${indent}  `);
}

/** The node as its builder spells it. */
function sourceOf(node: ConditionTrace): string {
  if (!('key' in node)) return node.type;
  const [key, value] = [json(node.key), node.value === undefined ? '' : brief(json(node.value), 60)];
  if (node.type === 'head') return `queue(${key}).head(${value})`;
  if (node.type === 'items') return `queue(${key}).contains(${value})`;
  return `${node.type === 'length' ? `queue(${key}).length` : `${node.type}(${key})`}.${node.op}(${value})`;
}
