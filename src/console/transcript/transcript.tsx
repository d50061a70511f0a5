import type { VNode } from 'preact';
import type { Event } from '../../index';
import { useCell } from '../lib/cell';
import { LogView, type Presented } from '../log/log-view';
import type { Draft } from '../session/draft';
import type { View } from '../session/view';
import { Icon } from '../ui/icon';
import { Markdown } from '../ui/markdown';
import { Empty } from '../ui/states';
import { CallRow } from './call-row';
import { readTranscript, transcriptTypes, type Entry } from './entries';
import { EndRow, MessageRow, NoteRow, RuleRow } from './rows';

export function Transcript({ view }: { view: View }): VNode {
  function draw(entry: Entry): VNode {
    switch (entry.kind) {
      case 'message':
        return <MessageRow message={entry.message} at={entry.event.at} />;
      case 'call':
        return <CallRow call={entry} />;
      case 'rule':
        return <RuleRow firing={entry} onExplain={() => view.explain(entry.rule, entry.event.seq)} />;
      case 'end':
        return <EndRow outcome={entry.outcome} />;
      case 'note':
        return <NoteRow note={entry.note} />;
    }
  }
  function present(events: readonly Event[]): Presented {
    const { entries, queued } = readTranscript(events);
    const rows = entries.map((entry) => ({ key: entry.key, event: entry.event, content: draw(entry) }));
    const end = (
      <div class="upcoming">
        <DraftRow draft={view.feed.draft} />
        {queued.map((message) => (
          <MessageRow message={message} />
        ))}
      </div>
    );
    return { rows, end, empty: queued.length > 0 ? undefined : empty };
  }
  return <LogView view={view} label="Transcript" types={transcriptTypes} present={present} />;
}

const empty = (
  <Empty icon="sessions" title="No messages yet">
    Write one below. Changes to the store are under Events.
  </Empty>
);

function DraftRow({ draft }: { draft: Draft }): VNode | null {
  const text = useCell(draft.text);
  if (text === undefined) return null;
  return (
    <div aria-busy>
      {text && <Markdown text={text} />}
      <p class="note">
        <Icon name="spinner" /> {text ? 'Writing…' : 'Waiting for the model…'}
      </p>
    </div>
  );
}
