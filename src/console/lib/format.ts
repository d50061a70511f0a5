import type { Usage } from '../../index';

const exact = new Intl.NumberFormat('en-US', { maximumFractionDigits: 6 });
const short = new Intl.NumberFormat('en-US', { notation: 'compact', maximumFractionDigits: 1 });
const cents = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
const fine = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD', minimumFractionDigits: 4 });
const clock = new Intl.DateTimeFormat('en-US', { timeStyle: 'medium', hourCycle: 'h23' });
const calendar = new Intl.DateTimeFormat('en-US', { dateStyle: 'medium' });

export const number = (value: number): string => exact.format(value);
export const compact = (value: number): string => short.format(value);
export const count = (amount: number, noun: string): string => `${number(amount)} ${noun}${amount === 1 ? '' : 's'}`;
export const time = (iso: string): string => clock.format(new Date(iso));
export const moment = (iso: string): string => `${calendar.format(new Date(iso))}, ${time(iso)}`;
export const tokensOf = (usage: Usage): number => usage.input + usage.output + usage.cacheRead + usage.cacheWrite;

/** Always with four decimals, so that they line up. */
export const columnDollars = (amount: number): string =>
  amount > 0 && amount < 0.00005 ? '<$0.0001' : fine.format(amount);
export const dollars = (amount: number): string =>
  amount === 0 || amount >= 1 ? cents.format(amount) : columnDollars(amount);

export function duration(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))} ms`;
  if (ms < 60_000) return `${(ms / 1000).toFixed(1)} s`;
  return ms < 3_600_000 ? `${Math.round(ms / 60_000)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

export function ago(iso: string): string {
  const minutes = Math.floor((Date.now() - Date.parse(iso)) / 60_000);
  if (minutes < 1) return 'just now';
  if (minutes < 60) return `${minutes} min ago`;
  return minutes < 24 * 60 ? `${Math.floor(minutes / 60)} h ago` : calendar.format(new Date(iso));
}

const unseen = /[\p{Default_Ignorable_Code_Point}\x7f-\x9f\u2028\u2029]/gu;
/** Emoji, and scripts such as Persian, need one selector or joiner after a character. */
const shaping =
  /(?<=\p{Emoji})\ufe0f|(?<=\p{Extended_Pictographic}\ufe0f?|[\p{Emoji_Modifier}\u0620-\u0dff])[\u200c\u200d]/uy;

/** Spells out the characters that are invisible or that reorder a line, so that what is read is what is there. */
export function plain(text: string): string {
  return text.replace(unseen, (found, place: number) => {
    shaping.lastIndex = place;
    if (shaping.test(text)) return found;
    return found.split('').reduce((all, unit) => `${all}\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`, '');
  });
}

/** Any value on one line of at most `width` characters. */
export function brief(value: unknown, width = 200): string {
  const text = typeof value === 'string' ? value : (JSON.stringify(value) ?? '');
  return plain(text.slice(0, width).replace(/\s+/g, ' ')) + (text.length > width ? '…' : '');
}

/** Like `brief`, with an object as its `key: value` pairs. */
export function fields(value: unknown): string {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return brief(value);
  const pairs = Object.entries(value).slice(0, 12);
  return brief(pairs.map(([key, item]) => `${key}: ${brief(JSON.stringify(item))}`).join(', '));
}
