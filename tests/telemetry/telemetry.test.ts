import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { context, metrics, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import {
  BasicTracerProvider,
  BatchSpanProcessor,
  InMemorySpanExporter,
  ParentBasedSampler,
  SamplingDecision,
} from '@opentelemetry/sdk-trace-base';
import { agent, connect, flow, pii, scripted, tool } from 'durable-rails';
import { serve } from 'durable-rails/server';
import { Meters } from '../../src/telemetry/meters';
import { propagator } from '../../src/telemetry/trace-context';
import { cliPath, launch, root } from '../cli/support';
import { startMockProvider } from '../support/mock-provider';
import { calls, collect, gate, until, useWorld } from '../support/world';

const world = useWorld();

/** Each span as the path of names from its root. A parent that is missing shows as "?". */
function paths(spans: { name: string; id: string; parent?: string }[]) {
  const pathOf = (span) =>
    !span ? '?' : span.parent ? `${pathOf(spans.find(({ id }) => id === span.parent))} > ${span.name}` : span.name;
  return spans.map(pathOf).sort();
}

describe("with the program's own SDK", () => {
  const exporter = new InMemorySpanExporter();
  const reader = new (class extends MetricReader {
    async onShutdown() {}
    async onForceFlush() {}
  })();
  const shouldSample = (_context, _traceId, name: string) => ({
    decision: name.endsWith('unsampled') ? SamplingDecision.NOT_RECORD : SamplingDecision.RECORD_AND_SAMPLED,
  });
  let broken = false;
  const fail = () => {
    if (broken) throw new Error('A broken processor');
  };
  const provider = new BasicTracerProvider({
    sampler: new ParentBasedSampler({ root: { shouldSample } }),
    spanProcessors: [
      { onStart: fail, onEnd: fail, forceFlush: async () => undefined, shutdown: async () => undefined },
      new BatchSpanProcessor(exporter, { scheduledDelayMillis: 3_600_000 }),
    ],
  });
  beforeAll(() => {
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    propagation.setGlobalPropagator(propagator);
    trace.setGlobalTracerProvider(provider);
    metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  });
  const tracer = provider.getTracer('tests');
  afterEach(() => exporter.reset());
  afterAll(() => [context, propagation, trace, metrics].forEach((api) => api.disable()));

  const named = (name: string) => exporter.getFinishedSpans().filter((span) => span.name === name);
  const tree = () =>
    paths(
      exporter
        .getFinishedSpans()
        .map((span) => ({ name: span.name, id: span.spanContext().spanId, parent: span.parentSpanContext?.spanId })),
    );
  async function points(name: string) {
    const all = (await reader.collect()).resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
    return all.find(({ descriptor }) => descriptor.name === name)?.dataPoints ?? [];
  }

  const lookup = tool({
    name: 'lookup',
    description: 'Look up',
    cost: 0.5,
    run: () => (tracer.startSpan('query').end(), 'a secret result'),
  });
  const faulty = tool({ name: 'faulty', description: 'Fail', run: () => Promise.reject(new Error('a secret fault')) });

  test("a turn joins its sender's trace, with no content, and closing flushes it", async () => {
    const mock = await startMockProvider([
      { status: 529, headers: { 'retry-after': '0' } },
      { ...calls('lookup', 'faulty', 'a_secret_name', ['helper', { task: 'a secret task' }]), usage: { cacheRead: 7 } },
      'a secret answer',
    ]);
    world.defer(mock.close);
    const helper = agent({ name: 'helper', model: scripted(['a secret hint']) });
    const lead = agent({ name: 'lead', model: mock.model(), tools: [lookup, faulty], agents: [helper] });
    const engine = await tracer.startActiveSpan('start-up', () => world.start(lead));
    const result = await tracer.startActiveSpan('request', (span) =>
      engine
        .session(lead, 'joined')
        .ask('a secret question')
        .finally(() => span.end()),
    );
    await until(async () => (await points('durable_rails.turn.queue_lag')).length === 2);
    expect(tree()).toEqual([]);
    await engine.close();

    const turn = 'request > invoke_agent lead';
    expect(tree()).toEqual([
      'request',
      turn,
      ...Array(3).fill(`${turn} > chat claude-sonnet-4-5`),
      `${turn} > execute_tool`,
      `${turn} > execute_tool faulty`,
      `${turn} > execute_tool helper`,
      `${turn} > execute_tool helper > invoke_agent helper`,
      expect.stringMatching(/> execute_tool helper > invoke_agent helper > chat /),
      `${turn} > execute_tool lookup`,
      `${turn} > execute_tool lookup > query`,
    ]);
    const spans = exporter.getFinishedSpans();
    expect(new Set(spans.map((span) => span.spanContext().traceId)).size).toBe(1);
    expect(JSON.stringify(spans.map(({ attributes, status, events }) => [attributes, status, events]))).not.toMatch(
      /secret/,
    );
    const [refused, answered] = named('chat claude-sonnet-4-5');
    expect(refused).toMatchObject({ kind: SpanKind.CLIENT, status: { code: SpanStatusCode.ERROR } });
    const billed = mock.requests[1].billed!;
    expect(answered.attributes).toMatchObject({
      'gen_ai.provider.name': 'anthropic',
      'gen_ai.conversation.id': 'joined',
      'gen_ai.usage.input_tokens': billed.input + 7 + billed.cacheWrite,
      'gen_ai.usage.cache_read.input_tokens': 7,
      'gen_ai.response.finish_reasons': ['tool_call'],
    });
    expect(named('execute_tool faulty')[0].attributes['error.type']).toBe('error');

    const sum = async (name: string) =>
      (await points(name)).reduce((all, { value }) => all + (value.count ?? value), 0);
    expect(await sum('durable_rails.spend')).toBeCloseTo(result.costUsd!, 9);
    expect(result.costUsd).toBeGreaterThan(0.5);
    expect(await sum('gen_ai.client.inference.usage.output_tokens')).toBe(result.usage.output);
    expect(await sum('gen_ai.client.inference.duration')).toBe(4);
    expect(await sum('gen_ai.execute_tool.duration')).toBe(3);
    expect(await sum('gen_ai.invoke_agent.duration')).toBe(2);
    expect(await sum('durable_rails.step.duration')).toBeGreaterThan(8);
    expect(await sum('durable_rails.step.queue_lag')).toBeGreaterThan(0);
  });

  describe('and content', () => {
    const held = gate();
    const wait = tool({ name: 'wait', description: 'Wait', run: held.wait });
    const script = scripted([calls(['lookup', { q: 'sky' }]), 'Blue.']);
    const [teller, unsampled] = ['teller', 'unsampled'].map((name) => agent({ name, model: script, tools: [lookup] }));
    const careful = agent({
      name: 'careful',
      model: scripted(['ada@example.com']),
      guardrails: [pii({ action: 'redact' })],
    });
    const waiter = agent({ name: 'waiter', model: scripted([calls('wait')]), tools: [wait] });
    const steps = flow({
      name: 'steps',
      start: 'tell',
      nodes: { tell: { agent: careful }, note: { run: () => tracer.startSpan('note').end() } },
      edges: [{ from: 'tell', to: 'note' }],
    });
    const shared = world.share([teller, unsampled, waiter, steps], { telemetry: { content: true } });
    const withoutChats = () => tree().filter((path) => !path.includes('> chat'));

    test('it is shown when asked for, but not a reply that guardrails have yet to see', async () => {
      await shared.engine.session(teller).ask('Why?');
      await shared.engine.session(steps).ask('Write to bob@example.com');
      await provider.forceFlush();
      expect(withoutChats()).toEqual([
        'invoke_agent teller',
        'invoke_agent teller > execute_tool lookup',
        'invoke_agent teller > execute_tool lookup > query',
        'invoke_workflow steps',
        'invoke_workflow steps > invoke_agent careful',
        'invoke_workflow steps > note',
      ]);
      expect(named('execute_tool lookup')[0].attributes).toMatchObject({
        'gen_ai.tool.call.arguments': '{"q":"sky"}',
        'gen_ai.tool.call.result': 'a secret result',
      });
      const of = (name: string) =>
        exporter.getFinishedSpans().filter((s) => s.attributes['gen_ai.agent.name'] === name);
      const { attributes } = of('teller').findLast(({ name }) => name.startsWith('chat'))!;
      expect(JSON.parse(attributes['gen_ai.input.messages'] as string)).toMatchObject([
        { role: 'user', parts: [{ type: 'text', content: 'Why?' }] },
        { role: 'assistant', parts: [{ type: 'tool_call', name: 'lookup', arguments: { q: 'sky' } }] },
        { role: 'tool', parts: [{ type: 'tool_call_response', response: 'a secret result' }] },
      ]);
      expect(attributes['gen_ai.output.messages']).toContain('Blue.');
      expect(of('careful')).toHaveLength(2);
      expect(JSON.stringify(of('careful').map((span) => span.attributes))).not.toContain('@example.com');
    });

    test('whoever cancels a turn exports it, and a fork of it exports nothing', async () => {
      const session = shared.client.session(waiter);
      await session.send('Wait');
      await held.reached;
      await session.fork();
      await session.cancel();
      await provider.forceFlush();
      expect(withoutChats()).toEqual(['invoke_agent waiter', 'invoke_agent waiter > execute_tool wait']);
      expect(named('invoke_agent waiter')[0].attributes['durable_rails.turn.status']).toBe('cancelled');
    });

    test("the sampler's decision holds for the whole turn, and a broken SDK fails nothing", async () => {
      await shared.engine.session(unsampled).ask('Why?');
      await provider.forceFlush();
      expect(tree()).toEqual([]);
      broken = true;
      world.defer(() => (broken = false));
      expect(await shared.engine.session(teller).ask('Why?')).toMatchObject({ text: 'Blue.' });
      expect(world.warnings).toContainEqual(expect.stringMatching(/A broken processor/));
    });

    test("over HTTP a turn joins the request's traceparent, and starts its own trace if that is malformed", async () => {
      const server = await serve(shared.client, { port: 0 });
      world.defer(() => server.close());
      const [traceId, spanId] = ['ab'.repeat(16), 'cd'.repeat(8)];
      for (const [id, traceparent] of [`00-${traceId}-${spanId}-01`, `00-${'0'.repeat(32)}-${spanId}-01`].entries()) {
        await fetch(`${server.url}/v1/sessions/http-${id}/messages`, {
          method: 'POST',
          headers: { 'content-type': 'application/json', traceparent, tracestate: 'vendor=1' },
          body: JSON.stringify({ agent: 'teller', input: 'Why?', wait: true }),
        });
      }
      await until(async () => (await provider.forceFlush(), named('invoke_agent teller').length === 2));
      const [joined, alone] = named('invoke_agent teller');
      expect(joined.parentSpanContext).toMatchObject({ traceId, spanId });
      expect(joined.spanContext().traceState?.get('vendor')).toBe('1');
      expect(alone.parentSpanContext).toBeUndefined();
    });

    test('telemetry: false sends no trace along', async () => {
      const client = await connect({ ...world.connection, telemetry: false });
      world.defer(() => client.close());
      const session = client.session(unsampled);
      await tracer.startActiveSpan('request', () => session.ask('Why?'));
      const [requested] = await collect(session.events({ types: ['turn.requested'] }));
      expect(requested.data).toEqual({ input: 'Why?' });
    });
  });

  test('a label takes a bounded number of values', async () => {
    const meters = new Meters();
    for (let n = 0; n < 500; n++) meters.spent(1, { label: `value ${n}` });
    const labelled = (await points('durable_rails.spend')).filter(({ attributes }) => attributes.label);
    expect(labelled).toHaveLength(201);
    expect(labelled.at(-1)).toMatchObject({ attributes: { label: '_OTHER' }, value: 300 });
  });
});

describe('from the environment', () => {
  test('a turn that two workers share is one trace, in which each span arrives once', async () => {
    const spans: { name: string; id: string; parent?: string; traceId: string; service: string }[] = [];
    const bodies: string[] = [];
    const collector = createServer(async (request, response) => {
      // A worker may be killed in the middle of a request.
      const body = await text(request).catch(() => undefined);
      if (body === undefined) return;
      bodies.push(`${request.url} ${request.headers['content-type']} ${request.headers['x-key']} ${body}`);
      for (const { resource, scopeSpans } of request.url === '/v1/traces' ? JSON.parse(body).resourceSpans : []) {
        const service = resource.attributes.find(({ key }) => key === 'service.name').value.stringValue;
        for (const span of scopeSpans.flatMap((scope) => scope.spans))
          spans.push({ ...span, id: span.spanId, parent: span.parentSpanId, service });
      }
      response.end();
    });
    await once(collector.listen(0, '127.0.0.1'), 'listening');
    world.defer(() => collector.close().closeAllConnections());
    function worker(name: string, delayMs: number) {
      const env = {
        ...world.env(),
        OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${(collector.address() as AddressInfo).port}`,
        OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: 'http/json',
        OTEL_EXPORTER_OTLP_HEADERS: 'x-key=open',
        OTEL_BSP_SCHEDULE_DELAY: String(delayMs),
        OTEL_SERVICE_NAME: name,
      };
      const running = launch(process.execPath, [cliPath, 'worker', join(__dirname, 'agents.js')], { env });
      world.defer(() => (running.child.kill('SIGKILL'), running.done));
      return running;
    }

    const first = worker('first', 10);
    await until(() => first.seen.stderr.includes('ready'));
    const turn = await (await world.connect()).session('shared').send('a secret question');
    await until(() => spans.some(({ name }) => name === 'attempt 1'));
    first.child.kill('SIGKILL');
    const second = worker('second', 3_600_000);
    expect(await turn.result()).toMatchObject({ text: 'Done.' });
    second.child.kill('SIGTERM');
    expect(await second.done).toMatchObject({ code: 0 });

    expect(paths(spans).map((path) => path.replace(/chat .*/, 'chat'))).toEqual([
      'invoke_agent shared',
      ...Array(3).fill('invoke_agent shared > chat'),
      'invoke_agent shared > execute_tool helper',
      'invoke_agent shared > execute_tool helper > invoke_agent helper',
      'invoke_agent shared > execute_tool helper > invoke_agent helper > chat',
      'invoke_agent shared > execute_tool slow',
      'invoke_agent shared > execute_tool slow > attempt 1',
      'invoke_agent shared > execute_tool slow > attempt 2',
    ]);
    expect(new Set(spans.map(({ traceId }) => traceId)).size).toBe(1);
    expect(spans.filter(({ service }) => service === 'first')).toHaveLength(2);
    expect(bodies).toContainEqual(expect.stringMatching(/^\/v1\/metrics application\/x-protobuf open .*queue_lag/s));
    expect(bodies.join()).not.toContain('secret');
  });

  test('nothing of OpenTelemetry loads while it is off, and a setting that cannot work is a warning', async () => {
    const program = `(async () => {
      const { connect } = require('durable-rails');
      await (await connect()).close();
      console.log(Object.keys(require.cache).filter((path) => path.includes('@opentelemetry')).length);
      process.env.OTEL_EXPORTER_OTLP_ENDPOINT = 'collector:4318';
      await (await connect()).close();
    })()`;
    expect(await launch(process.execPath, ['-e', program], { cwd: root, env: world.env() }).done).toEqual({
      code: 0,
      stdout: '0\n',
      stderr: expect.stringMatching(/OpenTelemetry is off.*must be a URL/),
    });
  });
});
