import type { AgentData } from '../agent';
import { jsonText, type Json, type JsonObject } from '../json';
import type { Evolvers, SessionState } from './state';

export interface FactEvents {
  'fact.changed': { readonly key: string; readonly value: Json; readonly deleted?: true };
}

export const factEvolvers: Evolvers<keyof FactEvents> = {
  'fact.changed'({ facts }, { data: { key, value, deleted } }) {
    const { [key]: _old, ...others } = facts;
    return { facts: deleted ? others : { ...facts, [key]: value } };
  },
};

/** The agent's own, then what its parent passed down, then the session's: the later wins. */
export function factsOf(pinned: Pick<AgentData, 'facts'> | undefined, { turn, facts }: SessionState): JsonObject {
  return { ...pinned?.facts, ...turn?.facts, ...facts };
}

export function withFacts(instructions: string, facts: JsonObject): string {
  const lines = Object.entries(facts).map(([key, value]) => `- ${key}: ${jsonText(value)}`);
  return lines.length === 0 ? instructions : `${instructions}\n\nFacts:\n${lines.join('\n')}`.trimStart();
}
