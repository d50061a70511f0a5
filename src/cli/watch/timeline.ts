import type { Entry } from './entry';
import type { Filter } from './filters';

export const eventsKept = 10_000;

/** The latest events, and the place of the person among them. */
export class Timeline {
  /** The event that the view is paused at. */
  selected?: Entry;
  private readonly entries: Entry[] = [];

  constructor(
    public filter: Filter,
    private readonly capacity = eventsKept,
  ) {}

  /** True when more events would push out those just before the selected one. They then wait in the log. */
  get isFull(): boolean {
    const { entries, selected, capacity } = this;
    return selected !== undefined && entries.length >= capacity && entries.indexOf(selected) < capacity / 2;
  }

  /** The events that the filter passes. The selected one always does, so a change of filter keeps the place. */
  get visible(): Entry[] {
    return this.entries.filter((entry) => entry === this.selected || entry.filters.includes(this.filter));
  }

  add(entry: Entry): void {
    if (this.entries.push(entry) > this.capacity) this.entries.shift();
  }

  togglePause(): void {
    this.selected = this.selected ? undefined : (this.visible.at(-1) ?? this.entries.at(-1));
  }

  /** Moves by that many events. The first step only pauses, at the newest. */
  step(by: number): void {
    const pausing = !this.selected;
    if (pausing) this.togglePause();
    const { visible, selected } = this;
    if (!selected || (pausing && Math.abs(by) === 1)) return;
    this.selected = visible[Math.max(0, Math.min(visible.length - 1, visible.indexOf(selected) + by))];
  }
}
