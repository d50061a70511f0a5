import { StreamResponse } from '@a2a-js/sdk';
import { followTurn, type Standing } from '../standing';
import { answerOf, artifactOf, isOpen, statusOf, taskOf, type LoggedTask } from './shapes';

/** The task, and then its news until it ends or needs input. The artifact holds the reply that is being written. */
export async function* updatesOf(
  task: LoggedTask,
  standing: Standing,
  signal: AbortSignal,
  historyLength?: number,
): AsyncGenerator<StreamResponse> {
  const ids = { taskId: task.id, contextId: task.contextId };
  const status = (now: Standing): StreamResponse =>
    StreamResponse.fromJSON({ statusUpdate: { ...ids, status: statusOf(task, now) } });
  const artifact = (artifact: object, flags: object): StreamResponse =>
    StreamResponse.fromJSON({ artifactUpdate: { ...ids, artifact, ...flags } });

  yield { payload: { $case: 'task', value: taskOf(task, standing, historyLength) } };
  if (standing.status === 'waiting') {
    // The subscriber knows of this wait, and wants what follows it.
    const types = ['approval.decided', 'event.emitted', 'turn.finished'] as const;
    const decisions = task.session.events({ after: task.seq, types, follow: true, signal });
    const { done } = await decisions.next().finally(() => decisions.return(undefined));
    if (!done) yield status({ status: 'running' });
  }

  const events = followTurn(task, signal, task.seq);
  let append = false;
  let drafted = false;
  try {
    let next = await events.next();
    for (; !next.done; next = await events.next()) {
      const { type, data } = next.value;
      if (type === 'text.delta') yield artifact(artifactOf({ text: data.text }), { append });
      if (type === 'text.reset') yield artifact(artifactOf({ text: '' }), { append: false });
      if (type === 'text.delta') append = drafted = true;
      if (type === 'model.replied') append = false;
    }
    if (next.value.status === 'running') signal.throwIfAborted();
    // Replaces whatever was streamed, so the artifact ends as what the log holds.
    const answer = answerOf(next.value) ?? (drafted ? artifactOf({ text: '' }) : undefined);
    if (answer) yield artifact(answer, { lastChunk: !isOpen(next.value) });
    yield status(next.value);
  } finally {
    await events.return(standing);
  }
}
