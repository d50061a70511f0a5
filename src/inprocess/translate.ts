import type { Message } from '../core/messages';
import { pairCalls } from '../core/pairing';

/** How a framework's messages look to rules, and back. */
export interface Codec<Native> {
  read(native: Native): Message;
  /** Called only for a message that a rule made, or changed from `original`. */
  write(message: Message, original?: Native): Native;
}

// A symbol survives `{ ...message, content }` and stays out of JSON.
const place = Symbol('place');
type Placed = Message & { readonly [place]?: number };

const signature = ({ role, content, toolCalls, toolCallId, isError, parts }: Message): string =>
  JSON.stringify([role, content, toolCalls, toolCallId, isError, parts]);

/** One request in both forms. A message that no rule changed goes back as the very object that came in. */
export class Translation<Native> {
  readonly messages: readonly Placed[];
  private signatures?: string[];

  constructor(
    private readonly codec: Codec<Native>,
    private readonly natives: readonly Native[],
  ) {
    this.messages = natives.map((native, index) => ({ ...codec.read(native), [place]: index }));
  }

  back(messages: readonly Placed[], edited: boolean): Native[] {
    // Where no call can be seen, a result's partner is unknown, and it must not be taken for a stray.
    const blind =
      this.messages.some(({ role }) => role === 'tool') && !this.messages.some(({ toolCalls }) => toolCalls?.length);
    return (edited && !blind ? pairCalls(messages) : messages).map((message) => this.native(message));
  }

  private native(placed: Placed): Native {
    const { [place]: given, ...message } = placed;
    const index = given ?? (message.rule === undefined ? this.find(message) : -1);
    const [before, original] = [this.messages[index], this.natives[index]];
    if (!before || original === undefined) return this.codec.write(message);
    const same = before === placed || (signature(before) === signature(message) && sameExtras(before, message));
    return same ? original : this.codec.write(message, original);
  }

  /** A function that copied its messages deeply has lost their places, but not what they say. */
  private find(message: Message): number {
    const index = (this.signatures ??= this.messages.map(signature)).indexOf(signature(message));
    if (index >= 0) this.signatures[index] = '';
    return index;
  }
}

function sameExtras(before: object, after: object): boolean {
  const extras = (message: object): [string, unknown][] =>
    Object.entries(message).filter(([key]) => key !== 'toolCalls' && key !== 'parts');
  const known = new Map(extras(before));
  return extras(after).length === known.size && extras(after).every(([key, value]) => known.get(key) === value);
}
