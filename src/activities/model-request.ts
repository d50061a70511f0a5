import { marksUntrusted } from '../core/guardrails/injection';
import type { Message } from '../core/messages';
import type { ModelConfig } from '../core/model';
import type { ModelRequest } from '../core/model-call';
import { resolveModel } from '../core/model-ref';
import type { Model } from '../core/model';
import { pairCalls } from '../core/pairing';
import { applyShape } from '../core/rules/shape';
import type { Batch } from '../core/session/batch';
import { factsOf, withFacts } from '../core/session/facts';
import { withMemories } from '../core/session/memories';
import { instructionsOf, modelInModes, offeredTools } from '../core/session/modes';
import type { OpenTurn, SessionState } from '../core/session/state';
import type { Entry } from '../core/session/transcript';
import { loadContext, messagesOf } from './context';
import { guardRequest } from './guard';
import { cheaperModel } from './model-budget';
import type { Scope } from './runtime';
import { outputSchema } from './structured-output';

const wrapUp: Message = {
  role: 'system',
  content:
    'The budget for this work is nearly spent. Give your final answer now, briefly, and say what is left undone.',
};

/** A budget's cheaper model, or else a rule's choice for this call, or else the turn's, a mode's or the agent's. */
export function chooseModel(scope: Scope, turn: OpenTurn, state: SessionState): ModelConfig {
  const { pinned, agent } = scope;
  if (turn.switched) return cheaperModel(scope, turn.switched);
  const chosen = turn.request.model;
  if (chosen)
    return resolveModel(chosen.model, agent.rules.get(chosen.rule)?.locals[chosen.ref ?? -1] as Model | undefined);
  const { model, mode } = modelInModes(pinned, state);
  return resolveModel(model, mode === undefined ? agent.options.model : agent.options.modes?.[mode]?.model);
}

/** The same for every attempt, on any worker, since all of it comes from the log. */
export async function buildRequest(scope: Scope, turn: OpenTurn): Promise<ModelRequest> {
  const context = await loadContext(scope);
  return requestOf(scope, scope.log.state, turn, context());
}

/** What `buildRequest` will give once a batch, with whatever the rules have added to it, has committed. */
export async function foreseeRequest(scope: Scope): Promise<(batch: Batch, turn: OpenTurn) => ModelRequest> {
  const context = await loadContext(scope);
  return ({ events, state }, turn) => {
    const guidance = events.flatMap(({ type, data }) => (type === 'message.added' ? [data.message] : []));
    return requestOf(scope, state, turn, context(guidance));
  };
}

function requestOf(scope: Scope, state: SessionState, turn: OpenTurn, entries: readonly Entry[]): ModelRequest {
  const { shape } = turn.request;
  const messages = shape ? pairCalls(applyShape(messagesOf(entries), shape)) : messagesOf(entries);
  const instructions = withFacts(instructionsOf(scope.pinned, state), factsOf(scope.pinned, state));
  return guardRequest(scope, {
    instructions: withMemories(instructions, state.memories, marksUntrusted(scope.pinned.guardrails)),
    messages: turn.lastReply ? [...messages, wrapUp] : messages,
    tools: turn.lastReply ? [] : offeredTools(scope.pinned, state.modes, turn),
    output: outputSchema(scope, turn),
    step: state.replies,
  });
}
