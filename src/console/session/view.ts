import type { Feed } from './feed';

/** What every part of a session's page shares: the session, and the moment that is shown. */
export interface View {
  readonly id: string;
  readonly feed: Feed;
  /** The last seq of the log. */
  readonly head: number;
  /** The event shown, or undefined for live. */
  readonly at?: number;
  /** Rises each time the reader asks for live, which also scrolls to the end. */
  readonly returns: number;
  readonly seek: (at?: number) => void;
  readonly explain: (rule: string, at: number) => void;
}
