const { Command, InvalidArgumentError } = require('commander');
const contestants = require('../contestants');

function positive(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a positive whole number.');
  return Number(text);
}

function oneOf(choices, name) {
  if (!choices.includes(name)) throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
  return name;
}

function readOptions(rows) {
  const sizes = Object.entries(rows).flatMap(([row, { sizes }]) =>
    Object.entries(sizes).map(([key, size]) => ({ key: `${row}.${key}`, ...size })),
  );
  const keys = sizes.map(({ key }) => key);
  const addSize = (text, earlier) => {
    const [key, value] = text.split('=');
    return { ...earlier, [oneOf(keys, key)]: positive(value) };
  };
  const listing = Object.entries(rows).map(([name, { about }]) => `  ${name.padEnd(12)}${about}`);
  const command = new Command('npm run bench --')
    .argument('[row...]', 'the rows to run (default: all)', (name, all = []) => [
      ...all,
      oneOf(Object.keys(rows), name),
    ])
    .option('--runs <n>', 'runs of each contestant (default: 3)', positive)
    .option('--slow-runs <n>', 'runs of the peers whose long sessions are quadratic', positive, 1)
    .option('--only <peers>', 'the peers to run beside ours, with commas between', (text) =>
      text.split(',').map((name) => oneOf(Object.keys(contestants), name)),
    )
    .option('--size <row.name=n>', 'change one size; may be repeated', addSize)
    .option('--quick', 'tiny sizes and one run: shows that the rows work, and measures nothing')
    .option('--profile', 'take CPU profiles of ours, and list where the time went')
    .addHelpText(
      'after',
      `\nRows:\n${listing.join('\n')}\n\nSizes:\n${sizes.map((s) => `  ${s.key}=${s.full}`).join('\n')}`,
    )
    .parse();
  const { size, ...options } = command.opts();
  const [chosen] = command.processedArgs;
  return {
    runs: options.quick ? 1 : 3,
    ...options,
    rows: chosen?.length ? [...new Set(chosen)] : Object.keys(rows),
    sizes: { ...Object.fromEntries(sizes.map(({ key, full, quick }) => [key, options.quick ? quick : full])), ...size },
  };
}

module.exports = { readOptions };
