import type { HttpBindings } from '@hono/node-server';
import type { Client, User } from '../index';
import type { Problem } from './problem';
import type { Limits } from './settings';
import type { Slots } from './slots';

/** Who is calling. It comes from the credential alone. */
export interface Caller {
  /** Whom its turns run as. A caller that is no admin must have one, and reaches only that user's sessions. */
  readonly user?: User;
  /** Reaches every session, and may do everything. */
  readonly admin?: boolean;
  /** May decide approvals and emit events in its own sessions. */
  readonly approver?: boolean;
  /** The only agents that it may see and send to, and whose sessions it reaches. By default, all. */
  readonly agents?: readonly string[];
}

export interface ServerEnv {
  Bindings: HttpBindings;
  Variables: {
    caller: Caller;
    /** For a response that goes on. It throws once the credential no longer gives the same caller. */
    confirmCaller: () => Promise<void>;
  };
}

/** Routes reach agents and sessions through `new Access(context, caller)`, never through `client`. */
export interface ServerContext {
  readonly client: Client;
  /** Aborts when the server begins to close. */
  readonly closing: AbortSignal;
  readonly limits: Limits;
  readonly slots: Slots;
  /** Whether callers need a credential. */
  readonly secured: boolean;
  /** Where callers reach the server behind a proxy, with no slash at the end. */
  readonly publicUrl?: string;
  /** What a caller may be told of an error. The rest goes to the operator. */
  readonly problem: (error: unknown) => Problem;
}
