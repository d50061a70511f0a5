import { condition, continueAsNew, defineSignal, setHandler, workflowInfo } from '@temporalio/workflow';
import { decide, type Due } from '../core/decide';
import { stepKey, type Outline, type Position, type Step } from '../core/position';
import { Placement } from './placement';

/** Short histories replay quickly after a crash. */
const longestHistory = 1000;

/**
 * Runs a session until its log calls for nothing more. It keeps no state but the position, which it reads first, so
 * a new turn, a continue-as-new and a recovery from lost history all start the same way.
 * Saved histories replay this code: guard any change to the commands it issues with `patched`.
 */
export async function railsSession(session: number): Promise<void> {
  const placement = new Placement();
  const running = new Map<string, Promise<void>>();
  let position: Position = { seq: 0 };
  let outline: Outline | undefined;
  let unread = true;
  let changed: boolean;
  setHandler(defineSignal('wake'), () => void (unread = changed = true));

  async function take(step: Step, alone: boolean, quick: boolean): Promise<void> {
    const reached = (await placement.run(
      { session, seq: position.seq, outline: outline?.version, step, alone },
      quick && alone,
      position.loose,
    )) ?? {
      seq: Infinity,
    };
    if (reached.seq >= position.seq) position = reached;
    outline = position.rules?.outline ?? outline;
    running.delete(stepKey(step));
    changed = true;
  }

  /** Resolves once something has changed, or the first of these waits is over. */
  async function news(waits: readonly number[]): Promise<void> {
    if (waits.length === 0) return condition(() => changed);
    if (!(await condition(() => changed, Math.min(...waits)))) unread = true;
  }

  while (position.seq < Infinity) {
    changed = false;
    // A read is a regular activity, so that it can go straight on to a model call of any length.
    const due: Due[] = unread ? [{ step: { type: 'read' } as const, quick: false }] : decide(position, outline);
    if (due.length === 0 && running.size === 0) return;
    const waits = due.flatMap(({ waitMs }) => waitMs ?? []);
    const { historyLength, continueAsNewSuggested } = workflowInfo();
    if (historyLength < longestHistory && !continueAsNewSuggested) {
      const alone = due.length === 1 && waits.length === 0 && running.size === 0 && (unread || !position.turn?.shared);
      for (const { step, quick = false } of due.filter(({ step, waitMs }) => !waitMs && !running.has(stepKey(step)))) {
        if (step.type === 'read') unread = false;
        running.set(stepKey(step), take(step, alone, quick));
      }
      // It may move on to later steps. Reading the log meanwhile would show those as due, and start them twice.
      if (alone) {
        await Promise.all(running.values());
        continue;
      }
    } else if (running.size === 0) return continueAsNew<typeof railsSession>(session);
    await Promise.race([news(waits), ...running.values()]);
  }
}
