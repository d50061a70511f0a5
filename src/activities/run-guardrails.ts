import { createHash } from 'node:crypto';
import { describeError } from '../core/errors';
import type { GuardrailContext, GuardrailData, Stage, Verdict } from '../core/guardrails/guardrail';
import { isRecord, toJson, type Json } from '../core/json';
import { checkSize, limits } from '../core/limits';
import { show } from '../core/options';
import type { GuardrailFinding } from '../core/session/guardrails';
import { untilAborted } from './attempts';
import type { Scope } from './runtime';

export type GuardScope = Omit<Scope, 'isOpen'>;

interface Content {
  readonly text: string;
  readonly value?: Json;
}

export type Subject = Content & Pick<GuardrailContext, 'on' | 'tool' | 'toolCalls' | 'user'>;

const longestReason = 1000;

export function guards({ pinned }: Pick<Scope, 'pinned'>, stage: Stage): boolean {
  return pinned.guardrails?.some(({ on }) => on.includes(stage)) ?? false;
}

/** The same for a session and its forks, on every worker, and stored nowhere. */
export function canaryOf({ runtime, log: { session } }: GuardScope): string {
  const root = session.inherited[0]?.sid ?? session.sid;
  return createHash('sha256').update(`canary:${runtime.storage.installation}:${root}`).digest('hex').slice(0, 20);
}

/** Runs the stage's guardrails in order, each on what the one before left, until one blocks. Any fault blocks. */
export async function runGuardrails(
  scope: GuardScope,
  subject: Subject,
): Promise<Content & { readonly findings: GuardrailFinding[] }> {
  const { on, tool } = subject;
  const findings: GuardrailFinding[] = [];
  let content: Content = { text: subject.text, value: subject.value };
  for (const data of scope.pinned.guardrails?.filter((each) => each.on.includes(on)) ?? []) {
    const { name } = data;
    try {
      const verdict = await ask(scope, data, { ...subject, ...content });
      if (verdict === undefined || verdict === true) continue;
      const { action, reason } = verdict === false ? ({ action: 'block', reason: undefined } as const) : verdict;
      if (!['block', 'warn', 'rewrite'].includes(action)) throw new Error(`${show(verdict)} is not a verdict.`);
      if (verdict && verdict.action === 'rewrite') content = rewritten(verdict, on);
      findings.push({ name, on, action, reason: reason?.slice(0, longestReason), tool });
    } catch (error) {
      // Another worker will check again. After a cancel the step has ended, and the block below is never logged.
      if (scope.runtime.abandoned.aborted) scope.signal.throwIfAborted();
      // The error may quote the text, so it stays out of the log.
      if (!scope.signal.aborted)
        scope.runtime.warn(`Guardrail ${show(name)} failed, and so it blocks: ${describeError(error)}`);
      findings.push({ name, on, action: 'block', reason: 'Its check failed.', tool });
    }
    if (findings.at(-1)?.action === 'block') break;
  }
  return { ...content, findings };
}

async function ask(scope: GuardScope, data: GuardrailData, { text, ...subject }: Subject): Promise<Verdict> {
  const { pinned, agent, runtime, log } = scope;
  // Guardrails may share a name, as two lengths do, and are then told apart by their order.
  const namesake = ({ name }: { readonly name: string }): boolean => name === data.name;
  const own = agent.options.guardrails?.filter(namesake)[pinned.guardrails?.filter(namesake).indexOf(data) ?? 0];
  if (!own?.data.on.includes(subject.on)) throw new Error('This worker does not have it.');
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(new Error(`It took more than ${data.timeout} ms.`)), data.timeout);
  const abort = (): void => late.abort(scope.signal.reason);
  scope.signal.addEventListener('abort', abort);
  try {
    scope.signal.throwIfAborted();
    const { signal } = late;
    const { services } = runtime;
    const context = {
      ...structuredClone(subject),
      canary: canaryOf(scope),
      sessionId: log.session.id,
      services,
      signal,
    };
    return await untilAborted(signal, () => own.check(text, context));
  } finally {
    clearTimeout(timer);
    scope.signal.removeEventListener('abort', abort);
  }
}

function rewritten(verdict: Extract<Verdict, { action: 'rewrite' }>, on: Stage): Content {
  const given = 'value' in verdict ? verdict.value : on === 'tool' ? (JSON.parse(verdict.text) as unknown) : undefined;
  if (on === 'tool' && !isRecord(given)) throw new Error("A tool's arguments must stay an object.");
  if (given !== undefined) {
    const value = toJson(given, 'The rewrite', limits.message);
    return { text: JSON.stringify(value), value };
  }
  if (!('text' in verdict) || typeof verdict.text !== 'string') throw new Error('A rewrite needs a text or a value.');
  checkSize('The rewrite', verdict.text.length, limits.message);
  return { text: verdict.text, value: undefined };
}
