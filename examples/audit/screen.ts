import { styleText } from 'node:util';
import type { Snapshot, StreamEvent } from 'durable-rails';

type Style = Parameters<typeof styleText>[0];

const colour = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

/** File names and a model's words may hold escape sequences, so all text passes through here. */
export function paint(style: Style | undefined, text: string): string {
  const plain = text.replace(/(?!\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, ' ');
  return style && colour ? styleText(style, plain) : plain;
}

export const heading = (text: string): void => console.log(`\n${paint('bold', text)}`);
export const line = (...parts: string[]): void => console.log(parts.join(' ').replace(/^/gm, '  '));
export const row = (label: string, value: unknown, style?: Style): void =>
  line(paint('dim', label.padEnd(34)), paint(style, String(value)));

export function showEvent({ type, data }: StreamEvent): void {
  if (type === 'tool.started' && data.attempt > 1)
    line(paint('yellow', `↻ ${data.name.padEnd(12)} had not committed, so it runs again`));
  if (type === 'tool.finished') {
    const mark = data.isError ? paint('red', '✗') : paint('green', '✓');
    line(
      mark,
      paint(undefined, data.name.padEnd(12)),
      paint('dim', typeof data.output === 'string' ? data.output : ''),
    );
  }
  if (type === 'message.added' && data.message.rule)
    line(paint('magenta', `◆ rule ${data.message.rule} fired:`), paint(undefined, data.message.content));
  if (type === 'model.retried') line(paint('yellow', `! ${data.error.message}`));
}

export function showStore({ counters, state, queues }: Snapshot): void {
  const lengths = Object.entries(queues).map(([key, items]) => [key, items.length]);
  const parts = { counters, state, 'queue lengths': Object.fromEntries(lengths) };
  for (const [label, values] of Object.entries(parts)) {
    const pairs = Object.entries(values).map(([key, value]) => `${key} ${JSON.stringify(value)}`);
    line(paint('dim', label.padEnd(14)), paint(undefined, pairs.join(' · ') || 'none'));
  }
}
