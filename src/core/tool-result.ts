import type { Json } from './json';
import type { Attachment } from './messages';

/** Returned by a tool whose result has images for the model to look at. */
export class WithAttachments {
  constructor(
    readonly output: Json,
    readonly attachments: readonly Attachment[],
  ) {}
}

/** Thrown by a tool that handed its call on, and cannot tell whether it ran. */
export class OutcomeUnknown extends Error {}

export function unknownOutcome(why: string): string {
  return `The outcome of this call is unknown: ${why}. It may or may not have had its effect, so check before calling it again.`;
}
