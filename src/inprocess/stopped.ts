import { RailsError } from '../core/errors';
import { show } from '../core/options';

/** A rule's `stop()` ended the turn. What the rules wrote up to then is kept. */
export class RailsStopped extends RailsError {
  override name = 'RailsStopped';

  constructor(
    readonly rule: string,
    readonly reason: string,
  ) {
    super('stopped', `Rule ${show(rule)} stopped the turn: ${reason}`);
  }
}
