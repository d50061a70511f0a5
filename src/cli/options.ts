import { text as readAll } from 'node:stream/consumers';
import { InvalidArgumentError, Option } from 'commander';
import { UsageError } from './exit';

export interface JsonOption {
  readonly json?: boolean;
}

export const jsonOption = (description = 'print the result as JSON'): Option => new Option('--json', description);

export const atOption = (): Option =>
  new Option('--at <N>', 'as it was just after event N, or at the checkpoint of that name').argParser((at) =>
    /^[-+\d.]*$/.test(at) ? wholeNumber(0)(at) : at,
  );

export const traceOption = (): Option => new Option('--trace', 'show every event, with its time');

export function wholeNumber(least: number, most = Infinity): (value: string) => number {
  return (value) => {
    if (/^\d{1,15}$/.test(value) && Number(value) >= least && Number(value) <= most) return Number(value);
    throw new InvalidArgumentError(`Give a whole number from ${least} ${most === Infinity ? 'up' : `to ${most}`}.`);
  };
}

/** The argument itself, or all of standard input for `-`. */
export async function messageFrom(argument: string): Promise<string> {
  const message = argument === '-' ? await readAll(process.stdin) : argument;
  if (!message.trim()) throw new UsageError('The message is empty. Give some text, or "-" to read standard input.');
  return message;
}
