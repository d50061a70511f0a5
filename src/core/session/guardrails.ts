import type { Stage } from '../guardrails/guardrail';
import type { Json } from '../json';
import type { Batch } from './batch';
import { changeTurn, type Evolvers } from './state';
import { finishTurn } from './turns';

/** What one guardrail did. It never holds the text that it objected to. */
export interface GuardrailFinding {
  readonly name: string;
  readonly on: Stage;
  readonly action: 'block' | 'warn' | 'rewrite';
  readonly reason?: string;
  readonly tool?: string;
}

export interface GuardrailEvents {
  /** On a tool, `call` is the call, and `input` what it runs with after a rewrite. */
  'guardrail.triggered': GuardrailFinding & { readonly call?: number; readonly input?: Json };
}

/** A turn's result reports this many, the latest. The log has them all. */
const reported = 100;

export const guardrailEvolvers: Evolvers<keyof GuardrailEvents> = {
  'guardrail.triggered': (state, { data: { call, input, ...finding } }) =>
    changeTurn(state, ({ guardrails = [], calls }) => ({
      guardrails: [...guardrails, finding].slice(-reported),
      calls: calls.map((open) => (open.index === call ? { ...open, input: input ?? open.input, guarded: true } : open)),
    })),
};

export function blockOf(findings: readonly GuardrailFinding[]): GuardrailFinding | undefined {
  return findings.find(({ action }) => action === 'block');
}

export function logFindings(batch: Batch, findings: readonly GuardrailEvents['guardrail.triggered'][]): void {
  for (const finding of findings) batch.add('guardrail.triggered', finding, `guardrail:${finding.name}`);
}

/** Logs the findings, and stops the turn if one of them blocks. True if it did. */
export function stopIfBlocked(batch: Batch, findings: readonly GuardrailFinding[] = []): boolean {
  logFindings(batch, findings);
  const block = blockOf(findings);
  if (block) finishTurn(batch, { status: 'stopped', reason: `guardrail:${block.name}` }, `guardrail:${block.name}`);
  return block !== undefined;
}
