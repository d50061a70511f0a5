import type { VNode } from 'preact';
import type { Event, Message } from '../../index';
import { brief, compact, dollars, moment, time, tokensOf } from '../lib/format';
import { sessionLink } from '../lib/route';
import { Icon } from '../ui/icon';
import { Markdown } from '../ui/markdown';
import { Clipped } from '../ui/value';
import type { RuleEntry } from './entries';
import type { Note } from './notes';

/** Without a time, it is still queued. */
export function MessageRow({ message, at }: { message: Message; at?: string }): VNode {
  const { role, content, rule, parts = [] } = message;
  if (role === 'assistant' && rule === undefined) return <Markdown text={content} />;
  const speaker = rule === undefined ? (role === 'user' ? 'User' : 'System') : `Rule ${rule}`;
  return (
    <div class={at ? 'message' : 'message queued'}>
      <header>
        <strong>{speaker}</strong>
        {at ? <time title={moment(at)}>{time(at)}</time> : <span>Queued</span>}
      </header>
      <Clipped text={content} />
      {parts.map(
        (part) =>
          part.type !== 'text' && (
            <p class="note">
              <Icon name="file" /> {brief(part.name ?? part.url ?? part.mediaType)}
            </p>
          ),
      )}
    </div>
  );
}

export function RuleRow({ firing, onExplain }: { firing: RuleEntry; onExplain: () => void }): VNode {
  return (
    <div class="firing">
      <button class="summary" aria-label={`Rule ${firing.rule} fired. Why?`} data-stop onClick={onExplain}>
        <Icon name="rule" />
        <strong>{firing.rule}</strong>
        <span class="tag fired">rule</span>
        <span class="brief">{firing.actions.map((action) => `${action}()`).join(', ')}</span>
        <span class="why">Why?</span>
      </button>
      {firing.guidance.map((text) => (
        <p>
          <Clipped text={text} limit={600} />
        </p>
      ))}
    </div>
  );
}

export function EndRow({ outcome }: { outcome: Event<'turn.finished'>['data'] }): VNode {
  const { status, reason, error, usage, costUsd } = outcome;
  const why = error?.message ?? (reason === status ? undefined : reason);
  return (
    <div class={`end ${status}`}>
      <p class="ruled">
        <span>Turn {status}</span>
        <span>{compact(tokensOf(usage))} tokens</span>
        <span>{costUsd === null ? 'price unknown' : dollars(costUsd)}</span>
      </p>
      {why && (
        <p class={error ? 'problem' : 'muted'}>
          <Clipped text={why} limit={600} />
        </p>
      )}
    </div>
  );
}

export function NoteRow({ note: { icon, text, detail, tone, session } }: { note: Note }): VNode {
  return (
    <p class={`note ${tone ?? ''}`}>
      <Icon name={icon} />
      <span>
        <strong>{text}</strong> {detail && brief(detail, 400)}
        {session && (
          <a class="link" href={sessionLink(session)}>
            {session}
          </a>
        )}
      </span>
    </p>
  );
}
