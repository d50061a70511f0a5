import type { Key } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Event } from '../../index';
import { render } from '../output';
import { screenSize, takeTerminal, throttled } from '../terminal/terminal';
import { entryOf, type Entry } from './entry';
import { filterNames, filters, type Filter } from './filters';
import { screenRows, type Scene } from './screen';
import { Timeline } from './timeline';

export interface ViewOptions {
  readonly sessionId?: string;
  readonly filter: Filter;
  /** The seq to pause at. */
  readonly at?: number;
  /** Ends `events`. */
  readonly quit: () => void;
}

const steps: Record<string, number> = {
  ...{ up: -1, left: -1, k: -1, pageup: -10, home: -Infinity },
  ...{ down: 1, right: 1, j: 1, pagedown: 10, end: Infinity },
};

/** Shows events on the terminal's second screen. */
export class LiveView {
  private readonly timeline: Timeline;
  private readonly refresh = throttled(() => this.draw());
  private store?: { readonly of: Entry; readonly value: Scene['store'] };
  private loading = false;
  private open = true;

  constructor(
    private readonly client: Client,
    private readonly options: ViewOptions,
  ) {
    this.timeline = new Timeline(options.filter);
  }

  async show(events: AsyncIterable<Event>, signal: AbortSignal): Promise<void> {
    const { timeline, options } = this;
    const release = takeTerminal({
      // The second screen, with no cursor and no wrapping.
      enter: '\x1b[?1049h\x1b[?25l\x1b[?7l',
      leave: '\x1b[?7h\x1b[?25h\x1b[?1049l',
      key: (key) => this.onKey(key),
      redraw: this.refresh,
      suspend: (stop) => {
        stop();
        this.refresh();
      },
    });
    try {
      this.refresh();
      for await (const event of events) {
        while (timeline.isFull && !signal.aborted) await sleep(50);
        const entry = entryOf(event, options.sessionId === undefined);
        timeline.add(entry);
        if (entry.seq === options.at) timeline.selected = entry;
        this.refresh();
      }
    } finally {
      this.open = false;
      release();
    }
  }

  private onKey({ name = '', ctrl }: Key): void {
    const { timeline } = this;
    const step = steps[name];
    if (ctrl ? name === 'c' || name === 'd' : name === 'q') this.options.quit();
    else if (name === 'space') timeline.togglePause();
    else if (step !== undefined) timeline.step(step);
    else timeline.filter = filterNames.find((each) => filters[each].key === name) ?? timeline.filter;
    this.refresh();
  }

  private draw(): void {
    if (!this.open) return;
    const { timeline, store } = this;
    const { selected } = timeline;
    const current = store?.of === selected ? store : undefined;
    if (selected && !current && !this.loading) void this.load(selected);
    const { width, height } = screenSize();
    const rows = screenRows(
      { title: this.options.sessionId ?? 'all sessions', timeline, store: current?.value },
      width,
      height,
    );
    process.stdout.write(rows.map((row, at) => `\x1b[${at + 1}H\x1b[K${render(process.stdout, row)}`).join(''));
  }

  /** One at a time, so a key held down asks only for the store where it stops. */
  private async load(entry: Entry): Promise<void> {
    this.loading = true;
    const value = await this.client
      .open(entry.sessionId)
      .then((session) => session.store({ at: entry.seq }))
      .catch((error: Error) => error.message);
    this.store = { of: entry, value };
    this.loading = false;
    this.refresh();
  }
}
