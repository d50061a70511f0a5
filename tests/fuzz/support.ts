// Every parser must end in a value or a clear error. FUZZ_SEED and FUZZ_RUNS change the seed and each property's runs.
// Nothing here is timed: the large inputs are sized so that a parser which is quadratic on them would not finish.
import fc from 'fast-check';
import { RailsError } from 'durable-rails';

const settings = { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: Number(process.env.FUZZ_RUNS ?? 100) };

export function fuzz<T>(name: string, input: fc.Arbitrary<T>, holds: (input: T) => unknown) {
  const property = fc.asyncProperty(input, async (value) => void (await holds(value)));
  test(name, () => fc.assert(property, { ...settings, includeErrorInReport: true }));
}

/** How the runtime words a fault of ours. Such a message tells a user nothing. */
export const slip =
  /Cannot (read|convert|destructure|use 'in')|is not (a function|iterable)|call stack|Invalid (string|array) length|\[object Object\]/;

export const refused = Symbol('refused');

/** What `parse` gives, or `refused` for a clear error. Any other error is thrown. */
export async function outcome<T>(parse: () => T | Promise<T>): Promise<T | typeof refused> {
  try {
    return await parse();
  } catch (error) {
    if (error instanceof RailsError && !slip.test(error.message)) return refused;
    throw error;
  }
}

export const inherited = ['__proto__', 'constructor', 'toString', 'toJSON', 'valueOf', 'hasOwnProperty', 'length'];
const awkward = [...'\0\t\n\r \x1b\x85\u2028\u202e\u200d\u0301\ufeff\ud800é日😀\\"\'$', '\udc00', '$&', ...inherited];

/** Text made mostly of a language's own pieces. */
export function textOf(pieces: readonly string[] = [], maxLength = 30) {
  const any = fc.oneof(fc.constantFrom(...awkward), fc.string({ unit: 'binary', maxLength: 2 }), fc.string());
  const piece = pieces.length > 0 ? fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 6 }, any) : any;
  return fc.array(piece, { maxLength, size: 'max' }).map((list) => list.join(''));
}

export function nested(depth: number, wrap: (inner: unknown) => unknown, inner: unknown = 1) {
  for (let level = 0; level < depth; level++) inner = wrap(inner);
  return inner;
}

/** Any value of JSON, and those near it that a program might pass. */
export const junk = fc.oneof(
  fc.constantFrom(undefined, null, true, 0, -1, 0.5, NaN, Infinity, 2 ** 53, '', [], {}, [null], [[]]),
  fc.constantFrom(...inherited).chain((key) => fc.constantFrom(key, { [key]: 1 }, { type: key })),
  textOf([], 3),
  fc.jsonValue({ maxDepth: 2 }),
);

/** A valid sample with up to three parts replaced, removed or added. New parts are junk, or taken from the samples. */
export function mutationsOf(...samples: unknown[]) {
  const isPlain = (value) => Array.isArray(value) || (value?.constructor === Object && !value.kind);
  const partsOf = (value) => [value, ...(isPlain(value) ? Object.values(value).flatMap(partsOf) : [])];
  const parts = samples.flatMap(partsOf);
  const keys = [...inherited, 'locals', 'ref', ...parts.filter(isPlain).flatMap(Object.keys)];
  const edit = fc.record({
    place: fc.noBias(fc.nat()),
    key: fc.option(fc.constantFrom(...keys), { freq: 2 }),
    part: fc.oneof(junk, fc.constantFrom(...parts)),
  });
  function apply(sample, { place, key, part }) {
    let left = place % partsOf(sample).length;
    function visit(value) {
      if (left-- === 0) return key && isPlain(value) && !Array.isArray(value) ? { ...value, [key]: part } : part;
      if (!isPlain(value)) return value;
      if (Array.isArray(value)) return value.map(visit);
      return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, visit(each)]));
    }
    return visit(sample);
  }
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }))
    .map(([sample, edits]) => edits.reduce(apply, sample));
}
