import { metrics, ValueType, type Attributes, type Counter, type Histogram } from '@opentelemetry/api';
import { noUsage, type Usage } from '../core/model-call';
import { tokenCounts } from './conventions';

type Labels = Readonly<Record<string, string | undefined>>;

/** Senders choose models, and MCP servers name tools, so each label takes only this many values. */
const valuesPerLabel = 200;

const doubling = (first: number, count: number): number[] => Array.from({ length: count }, (_, n) => first * 2 ** n);

const durations = {
  'gen_ai.client.inference.duration': ['One attempt at a model call', doubling(0.01, 14)],
  'gen_ai.execute_tool.duration': ['A tool call, with all its attempts', doubling(0.01, 14)],
  'gen_ai.invoke_agent.duration': ["An agent's turn", doubling(0.1, 18)],
  'gen_ai.invoke_workflow.duration': ['A turn of a flow or a team', doubling(0.1, 18)],
  'durable_rails.turn.queue_lag': ['From a message to the start of its turn', doubling(0.005, 18)],
  'durable_rails.step.queue_lag': ["A step's wait in Temporal's queue", doubling(0.005, 18)],
  'durable_rails.step.duration': ['A step in a worker, with its call', doubling(0.001, 18)],
} satisfies Record<string, [description: string, buckets: number[]]>;

export class Meters {
  private readonly meter = metrics.getMeter('durable-rails');
  private readonly seen = new Map<string, Set<string>>();
  private readonly histograms = new Map<string, Histogram>();
  private readonly tokens = new Map<string, Counter>();
  private readonly spend = this.meter.createCounter('durable_rails.spend', {
    unit: '{USD}',
    description: 'What model and tool calls cost',
  });

  constructor() {
    for (const [name, [description, explicitBucketBoundaries]] of Object.entries(durations)) {
      const options = { unit: 's', description, advice: { explicitBucketBoundaries } };
      this.histograms.set(name, this.meter.createHistogram(name, options));
    }
    for (const kind of Object.keys(tokenCounts(noUsage))) {
      const options = { unit: '{token}', valueType: ValueType.INT };
      this.tokens.set(kind, this.meter.createCounter(`gen_ai.client.inference.usage.${kind}`, options));
    }
  }

  /** Two machines' clocks can make a wait look negative. */
  time(name: keyof typeof durations, ms: number, labels: Labels): void {
    this.histograms.get(name)?.record(Math.max(0, ms) / 1000, this.bounded(labels));
  }

  used(usage: Usage, labels: Labels): void {
    const attributes = this.bounded({ ...labels, 'gen_ai.token.modality': 'unknown' });
    for (const [kind, count] of Object.entries(tokenCounts(usage)))
      if (count > 0) this.tokens.get(kind)?.add(count, attributes);
  }

  spent(usd: number, labels: Labels): void {
    this.spend.add(usd, this.bounded(labels));
  }

  private bounded(labels: Labels): Attributes {
    const attributes: Attributes = {};
    for (const [name, value] of Object.entries(labels)) {
      if (value === undefined) continue;
      const values = this.seen.get(name) ?? new Set();
      this.seen.set(name, values);
      if (values.size < valuesPerLabel) values.add(value);
      attributes[name] = values.has(value) ? value : '_OTHER';
    }
    return attributes;
  }
}
