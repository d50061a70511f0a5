import { isList } from '../json';
import { checkChoice, checkOptions } from '../options';
import { guardrail, type Guardrail } from './guardrail';
import { filter, type Cleaner, type FilterOptions } from './text';

export type PiiKind = 'email' | 'iban' | 'card' | 'ssn' | 'phone' | 'ip';

// Each takes linear time. Every repetition is bounded, but for an address's first part, which starts only where a run does.
const detectors: Readonly<Record<PiiKind, { shape: RegExp; confirm?: (match: string) => boolean }>> = {
  email: {
    shape: /(?<![\w.%+\u00c0-\u024f-])[\w.%+\u00c0-\u024f-]+@(?:[a-zA-Z\d\u00c0-\u024f-]{1,63}\.){1,8}[a-zA-Z]{2,24}/g,
  },
  iban: { shape: /\b[A-Z]{2}\d\d(?: ?[A-Z\d]{4}){2,7}(?: ?[A-Z\d]{1,3})?\b/g, confirm: passesMod97 },
  card: {
    shape: /(?<!\d\.?)[2-6]\d{3}(?:\d{9,15}|(?:[ -]\d{4}){3}|[ -]\d{6}[ -]\d{4,5})(?!\d)/g,
    confirm: passesLuhn,
  },
  ssn: { shape: /(?<!\d-?)\d{3}-\d\d-\d{4}(?!-?\d)/g },
  phone: { shape: /(?<!\w)(?:\+[1-9](?:[ ()-]{0,2}\d){7,14}|(?:\(\d{3}\) ?|\d{3}[ .-])\d{3}[ .-]\d{4})(?!\d)/g },
  ip: {
    shape: /(?<!\d\.?)\d{1,3}(?:\.\d{1,3}){3}(?!\.?\d)/g,
    confirm: (match) => match.split('.').every((part) => Number(part) < 256),
  },
};

const allKinds = Object.keys(detectors) as PiiKind[];

/** Finds personal data by its shape. By default it redacts every kind, in input and output. */
export function pii(options: FilterOptions & { readonly kinds?: readonly PiiKind[] } = {}): Guardrail {
  const code = 'invalid_definition';
  checkOptions('pii()', options, ['name', 'on', 'action', 'kinds'], code);
  const { name = 'pii', on = ['input', 'output'], action = 'redact', kinds = allKinds } = options;
  checkChoice('pii(): action', action, ['block', 'warn', 'redact'], code);
  for (const kind of isList(kinds) && kinds.length > 0 ? kinds : [null])
    checkChoice('pii(): each of the list of kinds', kind, allKinds, code);
  const chosen = allKinds.filter((kind) => kinds.includes(kind));
  const clean: Cleaner = (text, found) =>
    chosen.reduce((rest, kind) => {
      const { shape, confirm } = detectors[kind];
      const label = `[${kind.toUpperCase()}]`;
      return rest.replace(shape, (match) => (confirm?.(match) === false ? match : (found.add(kind), label)));
    }, text);
  return guardrail({ name, on, check: filter(clean, action) });
}

function passesLuhn(match: string): boolean {
  const digits = [...match.replace(/\D/g, '')].reverse().map(Number);
  const sum = digits.reduce((total, digit, at) => total + (at % 2 ? 2 * digit - (digit > 4 ? 9 : 0) : digit), 0);
  return sum % 10 === 0;
}

/** The shape may have taken in a short word that follows, such as a currency, so it is tried without that too. */
function passesMod97(match: string): boolean {
  return [match, match.replace(/ \w{1,4}$/, '')].some((candidate) => {
    const compact = candidate.replaceAll(' ', '');
    const values = [...compact.slice(4), ...compact.slice(0, 4)].map((character) => parseInt(character, 36));
    return values.reduce((rest, value) => (rest * (value > 9 ? 100 : 10) + value) % 97, 0) === 1;
  });
}
