import { violates } from './database';

/** `log_turns` holds each turn's id once, and `log_refs` each id that `refOf` gives. */
type UniqueIndex = 'log_turns' | 'log_refs';

/** Catches the refusal of a commit whose id is in the log already. The whole commit is void, and `instead` runs. */
export function onRepeat(index: UniqueIndex, instead?: () => Promise<void>): (error: unknown) => Promise<void> {
  return async (error) => {
    if (!violates(error, index)) throw error;
    await instead?.();
  };
}
