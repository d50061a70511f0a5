/** Control characters other than tab and newline, and the marks that reorder a line. */
const unsafe = /(?![\t\n])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Text that a terminal can only display. What it would obey is spelled out, as in JSON. */
export function safe(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(unsafe, escape);
}

/** JSON that parses to exactly `value`, and that a terminal can only display. */
export function json(value: unknown, indent?: number): string {
  return safe(JSON.stringify(value, undefined, indent));
}

/** One line of at most `width` characters. */
export function brief(value: unknown, width = 100): string {
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const head = text.slice(0, width * 4);
  const characters = [...safe(head).replace(/\s+/g, ' ').trim()];
  const whole = head === text && characters.length <= width;
  return whole ? characters.join('') : `${characters.slice(0, width - 1).join('')}…`;
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;
}

export function dollars(amount: number): string {
  return `$${amount.toFixed(amount === 0 || amount >= 1 ? 2 : 4)}`;
}

/** A command of this program that a shell reads back as exactly these arguments. */
export function commandLine(...words: string[]): string {
  return ['npx', 'durable-rails', ...words.map(quote)].join(' ');
}

function quote(word: string): string {
  if (/^[\w@%+:,./-][\w@%+:,./=-]*$/.test(word)) return word;
  if (safe(word) === word && !/[\t\n]/.test(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  const bytes = [...Buffer.from(word)].map((byte) =>
    /[\w .-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `\\x${byte.toString(16).padStart(2, '0')}`,
  );
  return `$'${bytes.join('')}'`;
}
