export { guardrail, type Guardrail, type GuardrailContext, type GuardrailOptions, type Verdict } from './guardrail';
export { canary, markUntrusted, normalize } from './injection';
export { pii, type PiiKind } from './pii';
export { maxLength, pattern, type FilterOptions } from './text';
