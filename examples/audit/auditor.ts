// The agent: three tools that write to the store, and three rules that read it.
import { agent, all, counter, queue, rule, state, system, template, tool } from 'durable-rails';
import type { Agent, Model, ToolContext } from 'durable-rails';
import { inspect, kinds, type Finding } from './checks';
import { mostFiles, type Folder } from './folder';

type Context = ToolContext<{ folder: Folder }>;

const batches = 8;
const findingsKept = 20;

const listFiles = tool({
  name: 'list_files',
  description: "Queue the folder's files for the audit, in batches. Call it once, first.",
  async run(_input, { store, services }: Context) {
    const files = await services.folder.list();
    const size = Math.ceil(files.length / batches);
    store.clearQueue('batches');
    for (let from = 0; from < files.length; from += size) store.push('batches', files.slice(from, from + size));
    store.set('listed', files.length);
    const limit = files.length === mostFiles ? ' (the limit)' : '';
    return `${files.length} files${limit} in ${store.length('batches')} batches`;
  },
});

const auditBatch = tool({
  name: 'audit_batch',
  description: `Check the next batch of files for: ${kinds.join(', ')}.`,
  async run(_input, { store, services: { folder } }: Context) {
    const paths = (await store.pop<string[]>('batches')) ?? [];
    const findings: Finding[] = [];
    let lineCount = 0;
    for (const path of paths) {
      const lines = (await folder.read(path))?.trimEnd().split('\n');
      if (!lines) store.increment('skipped');
      else for (const finding of await inspect(folder, path, lines)) findings.push(finding);
      lineCount += lines?.length ?? 0;
    }
    store.increment('files', paths.length);
    store.increment('lines', lineCount);
    store.increment('findings', findings.length);
    for (const { kind, at } of findings) if (store.increment(kind) <= findingsKept) store.push(kind, at);
    return `files: ${paths.length}, lines: ${lineCount}, findings: ${findings.length}`;
  },
});

const summarize = tool({
  name: 'summarize',
  description: 'Give the totals, and the first findings of each kind.',
  run: (_input, { store }) => ({
    files: store.counter('files') - store.counter('skipped'),
    lines: store.counter('lines'),
    findings: kinds.map((kind) => ({ kind, count: store.counter(kind), first: store.items(kind) })),
  }),
});

export function auditor(name: string, model: Model): Agent {
  return agent({
    name,
    model,
    instructions:
      'You audit a folder. Call list_files, then audit_batch, one call at a time, until you are told that all ' +
      'is checked. Then call summarize, and write a short report in plain text.',
    tools: [listFiles, auditBatch, summarize],
    maxSteps: 20,
    rules: [
      rule({
        name: 'first-findings',
        when: counter('findings').gte(1),
        fire: 'once',
        do: template('Findings so far: {findings}. Go on, and report them by kind.'),
      }),
      rule({
        name: 'secrets-first',
        when: counter('secret').gte(1),
        fire: 'once',
        do: system('A file may hold a secret. Lead the report with that.'),
      }),
      rule({
        name: 'wrap-up',
        when: all(state('listed').exists(), queue('batches').isEmpty()),
        fire: 'once',
        do: template('Files checked: {files} of {listed}. Summarize, and write the report.'),
      }),
    ],
  });
}
