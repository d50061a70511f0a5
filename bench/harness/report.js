const { cpus, loadavg, totalmem, type, arch } = require('node:os');
const contestants = require('../contestants');
const { dependencies } = require('../peers/package.json');

const header = '| Measure | Figures: median (least–most, runs) | Ratio | Target | Verdict |\n|---|---|---|---|---|';

const tableLine = ({ measure, figures, ratio = '', target = '', verdict = '' }) =>
  `| ${[measure, figures, ratio, target, verdict].map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const count = (value) => value.toLocaleString('en-US');
const number = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
const megabytes = (bytes) => `${number(bytes / 1e6)} MB`;
const verdictOf = (met) => (met ? 'met' : 'missed');

function spread(values, unit) {
  const ends = `${number(Math.min(...values))}–${number(Math.max(...values))}, ${values.length}`;
  return `${number(median(values))}${unit} (${values.length > 1 ? ends : '1 run'})`;
}

/** A line that sets ours against each peer. `targets` are `{ peer, atMost }` or `{ peer, atLeast }`. */
function comparison({ measure, samples, figure, unit, targets }) {
  const values = Object.entries(samples).map(([name, runs]) => [name, runs.map(figure)]);
  const medians = Object.fromEntries(values.map(([name, runs]) => [name, median(runs)]));
  const title = (name) => contestants[name].title;
  const ratio = (peer) => medians.ours / medians[peer];
  const judge = ({ peer, atMost = Infinity, atLeast = -Infinity }) =>
    `${title(peer)}: ${peer in medians ? verdictOf(ratio(peer) <= atMost && ratio(peer) >= atLeast) : 'not run'}`;
  const bound = ({ peer, atMost, atLeast }) =>
    `${atMost ? `at most ${atMost}` : `at least ${atLeast}`} × ${title(peer)}`;
  return {
    measure,
    figures: values.map(([name, runs]) => `${title(name)} ${spread(runs, unit)}`).join('; '),
    ratio: Object.keys(medians)
      .filter((name) => name !== 'ours')
      .map((name) => `${number(ratio(name))} × ${title(name)}`)
      .join('; '),
    target: targets.map(bound).join('; '),
    verdict: targets.map(judge).join('; '),
  };
}

async function describeMachine(rig) {
  const { server_version: postgres } = (await rig.admin.query('show server_version')).rows[0];
  const { serverVersion } = await rig.temporal.workflowService.getSystemInfo({});
  return (
    `${cpus().length} × ${cpus()[0]?.model}, ${number(totalmem() / 2 ** 30)} GiB, ${type()} ${arch()}, ` +
    `load ${number(loadavg()[0])} at the start. Node ${process.versions.node}, Postgres ${postgres} with fsync and ` +
    `synchronous_commit on, Temporal dev server ${serverVersion}, DBOS ${dependencies['@dbos-inc/dbos-sdk']}, ` +
    `LangGraph.js ${dependencies['@langchain/langgraph']}.`
  );
}

module.exports = {
  comparison,
  count,
  describeMachine,
  header,
  median,
  megabytes,
  number,
  spread,
  tableLine,
  verdictOf,
};
