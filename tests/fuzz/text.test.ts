import fc from 'fast-check';
import { canary, maxLength, normalize, pattern, pii } from 'durable-rails';
import { markdownRows, settledLength } from '../../src/cli/chat/markdown';
import { csvLine } from '../../src/cli/csv';
import { textOf as shown } from '../../src/cli/output';
import { widthOf } from '../../src/cli/terminal/layout';
import { brief, json } from '../../src/cli/text';
import { redact } from '../../src/providers/faults';
import { wireJson } from '../../src/providers/text';
import { fromColumn, toColumn } from '../../src/storage/text';
import { fuzz, textOf } from './support';

const obeyed = /[\p{Cc}\u202a-\u202e]/u;
const check = (guardrail, text) => guardrail.check(text, { on: 'input', canary: 'token' });
const after = (guardrail, text) => check(guardrail, text)?.text ?? text;

describe('guardrails', () => {
  const noise = textOf([...'0149 .-+()@aZ', 'DE', 'com'], 12);
  const secrets = [
    'ann@example.com',
    '4111 1111 1111 1111',
    '078-05-1120',
    '+47 22 12 34 56',
    'GB82 WEST 1234 5698 7654 32',
  ];
  fuzz('personal data is found among any text', fc.tuple(noise, fc.constantFrom(...secrets), noise), (parts) =>
    expect(after(pii(), parts.join(', '))).not.toContain(parts[1]),
  );

  fuzz(
    'normalized text has nothing invisible',
    textOf(['\u200b', '\u200d', '\u{e0041}', 'ａ', '\u0301', 'a']),
    (text) => expect(after(normalize(), text)).not.toMatch(/[\0\u200b\u202e\u{e0041}ａ]|a\u200d/u),
  );

  const literal = textOf([...'\\^$.*+?()[]{}|/-'], 6).filter((text) => text && text.isWellFormed());
  fuzz('text as a pattern matches as it is written', literal, (text) =>
    expect(check(pattern(text), `\n${text}\n`)).toMatchObject({ action: 'block' }),
  );

  fuzz('truncating splits no character', fc.tuple(fc.string({ unit: 'binary' }), fc.nat(9)), ([text, limit]) =>
    expect(after(maxLength(limit + 1, { action: 'truncate' }), text).isWellFormed()).toBe(true),
  );

  test.each(['a', 'a@', 'a.', '1', '1.', '4111 ', '+1(', 'DE00 ', '\u0301\u0316', '\u200d', ' '])(
    'take %j over and over',
    (piece) => {
      const text = piece.repeat(300_000 / piece.length);
      for (const guardrail of [pii(), normalize(), canary()]) expect(check(guardrail, text)?.action).not.toBe('block');
      expect(redact(`Bearer ${text}`, []).length).toBeLessThan(1002);
    },
  );
});

describe('text on its way out', () => {
  const cells = fc.array(textOf([...'=+-@,"\n＝ '], 5), { minLength: 1 });
  fuzz('a CSV record gives back its cells, and none is a formula', cells, (given) => {
    const line = csvLine(given);
    const fields = line.match(/"(?:[^"]|"")*"/g);
    expect(fields.join(',')).toBe(line);
    fields.forEach((field, index) => {
      const cell = field.slice(1, -1).replaceAll('""', '"');
      expect([given[index], `'${given[index]}`]).toContain(cell);
      expect(cell).not.toMatch(/^\s*[=+@＝-]/);
    });
  });

  fuzz(
    'any string survives Postgres, a provider and a terminal',
    textOf(['\u{10f800}', '\u{10f801}', '\\ud800']),
    (text) => {
      expect(toColumn(text)).not.toMatch(/[\0\p{Surrogate}]/u);
      expect(fromColumn(toColumn(text))).toBe(text);
      expect(JSON.parse(wireJson(text))).toBe(text.toWellFormed());
      expect(JSON.parse(json(text))).toBe(text);
      expect(json(text) + brief(text)).not.toMatch(obeyed);
    },
  );

  fuzz('any secret is taken out of an error', textOf([], 4), (text) =>
    expect(redact(`Bad key: ZZ${text}ZZ.`, [`ZZ${text}ZZ`])).toBe('Bad key: [redacted].'),
  );

  const marks = [
    ...'*_`~[]()<>|\\!\n',
    '**',
    '```',
    '# ',
    '> ',
    '- ',
    '1. ',
    '- [x] ',
    '\n\n',
    '\n|-|:-:|\n',
    '&#27;',
    'word ',
  ];
  fuzz(
    'Markdown fits the screen, and cannot command it',
    fc.tuple(textOf(marks, 40), fc.integer({ min: 20, max: 80 })),
    ([text, width]) => {
      for (const row of markdownRows(text, width)) {
        expect(widthOf(row)).toBeLessThanOrEqual(width);
        expect(row.map(shown).join('')).not.toMatch(obeyed);
      }
      expect(settledLength(text)).toBeLessThanOrEqual(text.length);
    },
  );

  test.each([
    ['a table of 10,000 columns', `${'|a'.repeat(10_000)}\n${'|-'.repeat(10_000)}\n${'a\n'.repeat(10_000)}`],
    ['lists in quotes without end', `${'> - '.repeat(20_000)}a`],
    ['lists without end', `${'1. '.repeat(20_000)}a`],
  ])('Markdown with %s is shown as it is written', (_, text) => {
    const bare = (written: string) => written.replace(/\s/g, '');
    expect(bare(markdownRows(text, 80).flat().map(shown).join('')) === bare(text)).toBe(true);
  });
});
