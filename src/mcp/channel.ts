import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';

/**
 * What became of a request that failed. `unsent` never ran, and may work on a new connection. `lost` may have run.
 * `final` would fail the same way again.
 */
export type Fate = 'unsent' | 'lost' | 'final';

export class McpFault extends Error {
  constructor(
    readonly fate: Fate,
    message: string,
  ) {
    super(message);
  }
}

/** A transport that can say what went wrong with it. */
export interface Channel {
  readonly transport: Transport;
  /** Why the other end went away, once it has. */
  readonly ending?: string;
  /** The latest of what the server printed outside the protocol. */
  readonly printed?: string;
  /** The fault behind an error, if that error is this transport's own. */
  faultOf(error: unknown): McpFault | undefined;
  /** Resolves once nothing of the server's session is left. Never rejects. */
  end(): Promise<void>;
}
