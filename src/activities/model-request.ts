import type { ModelConfig } from '../core/model';
import type { ModelRequest } from '../core/model-call';
import { resolveModel } from '../core/model-ref';
import type { Model } from '../core/model';
import { pairCalls } from '../core/pairing';
import { applyShape } from '../core/rules/shape';
import { factsOf, withFacts } from '../core/session/facts';
import type { OpenTurn } from '../core/session/state';
import { loadContext, messagesOf } from './context';
import { guardRequest } from './guard';
import type { Scope } from './runtime';
import { outputSchema } from './structured-output';

/** A rule's choice for this call, or else the turn's, or else the agent's. */
export function chooseModel({ pinned, agent }: Scope, turn: OpenTurn): ModelConfig {
  const chosen = turn.request.model;
  if (!chosen) return resolveModel(turn.model ?? pinned.model, agent.options.model);
  return resolveModel(chosen.model, agent.rules.get(chosen.rule)?.locals[chosen.ref ?? -1] as Model | undefined);
}

/** The same for every attempt, on any worker, since all of it comes from the log. */
export async function buildRequest(scope: Scope, turn: OpenTurn): Promise<ModelRequest> {
  const messages = messagesOf((await loadContext(scope))());
  const { shape } = turn.request;
  return guardRequest(scope, {
    instructions: withFacts(scope.pinned.instructions, factsOf(scope.pinned, scope.log.state)),
    messages: shape ? pairCalls(applyShape(messages, shape)) : messages,
    tools: scope.pinned.tools,
    output: outputSchema(scope, turn),
    step: scope.log.state.replies,
  });
}
