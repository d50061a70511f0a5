import type { Message } from '../messages';
import { addEntry, type Entry, type MessageEvent } from '../session/transcript';

const blank: Message = { role: 'user', content: '' };
/** Entries kept beyond the context's size, and messages kept of each rule however old they are. */
const kept = { beyondContext: 256, perRule: 64 };

/** Just enough of the transcript that other rules would have left to tell whether their guidance is a repeat. */
export class ShadowTranscript {
  entries: Entry[] = [];
  private pruneAt = 0;

  /** Only its place matters, so its content is dropped. */
  addRecorded(event: MessageEvent): void {
    addEntry(this.entries, event, blank);
  }

  addGuidance(seq: number, message: Message): void {
    this.entries.push({ seq, message });
  }

  dropThrough(through: number): void {
    this.entries = this.entries.filter(({ seq }) => seq > through);
  }

  copy(): ShadowTranscript {
    return Object.assign(new ShadowTranscript(), { entries: [...this.entries] });
  }

  /** Keeps memory bounded, at a constant cost for each entry. */
  prune(maxMessages = 0): void {
    if (this.entries.length < this.pruneAt) return;
    const recent = maxMessages + kept.beyondContext;
    const counts = new Map<string, number>();
    const keep = ({ message: { rule } }: Entry, age: number): boolean => {
      const count = rule === undefined ? Infinity : (counts.get(rule) ?? 0) + 1;
      if (rule !== undefined) counts.set(rule, count);
      return age < recent || count <= kept.perRule;
    };
    this.entries = this.entries.toReversed().filter(keep).reverse();
    this.pruneAt = 2 * Math.max(recent, this.entries.length);
  }
}
