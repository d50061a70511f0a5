import { scripted } from 'durable-rails';

interface Summary {
  readonly files: number;
  readonly lines: number;
  readonly findings: readonly { kind: string; count: number; first: string[] }[];
}

const call = (name: string) => ({ toolCalls: [{ name }] });

/** Stands in for a model. It sees only the transcript, and audits until a rule tells it to stop. */
export const script = scripted(({ messages, step }) => {
  if (step === 0) return call('list_files');
  if (!messages.some(({ rule }) => rule === 'wrap-up')) return call('audit_batch');
  if (!messages.some(({ toolCalls }) => toolCalls?.[0]?.name === 'summarize')) return call('summarize');
  return report(JSON.parse(messages.findLast(({ role }) => role === 'tool')?.content ?? ''));
});

function report({ files, lines, findings }: Summary): string {
  const clean = findings.filter(({ count }) => count === 0).map(({ kind }) => kind);
  return [
    `Text files read: ${files}, with ${lines.toLocaleString('en-US')} lines.`,
    ...findings
      .filter(({ count }) => count > 0)
      .flatMap(({ kind, count, first }) => [
        `${kind}: ${count}`,
        ...first.slice(0, 3).map((at) => `  ${at}`),
        ...(count > 3 ? [`  and ${count - 3} more`] : []),
      ]),
    ...(clean.length > 0 ? [`None found: ${clean.join(', ')}.`] : []),
  ].join('\n');
}
