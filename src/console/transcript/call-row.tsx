import type { VNode } from 'preact';
import { brief, duration, fields } from '../lib/format';
import { sessionLink } from '../lib/route';
import { Disclosure } from '../ui/disclosure';
import { Icon, type IconName } from '../ui/icon';
import { Value } from '../ui/value';
import type { CallEntry } from './entries';

function stateOf({ result, startedAt, awaitsApproval }: CallEntry): [icon: IconName, tone: string, text: string] {
  if (!result && awaitsApproval) return ['shield', 'warning', 'needs approval'];
  if (!result) return startedAt ? ['spinner', 'muted', 'running'] : ['clock', 'muted', 'pending'];
  if (result.outcome === 'cancelled') return ['dash', 'muted', result.outcome];
  if (result.outcome !== 'ok') return ['cross', 'danger', result.outcome];
  return ['check', 'success', startedAt ? duration(Date.parse(result.at) - Date.parse(startedAt)) : 'done'];
}

export function CallRow({ call }: { call: CallEntry }): VNode {
  const { name, input, result, child } = call;
  const [icon, tone, text] = stateOf(call);
  const summary = (
    <>
      <span class={tone}>
        <Icon name={icon} />
      </span>
      <strong>{name}</strong>
      {child && <span class="tag">agent</span>}
      <span class="brief">
        {fields(input)}
        {tone === 'danger' && <span class="danger">{brief(result?.output)}</span>}
      </span>
      <span class={`outcome ${tone === 'success' ? 'muted' : tone}`}>{text}</span>
    </>
  );
  return (
    <Disclosure class="call" summary={summary} stop>
      {() => (
        <>
          {input !== undefined && <Part title="Input" value={input} />}
          {result && <Part title="Result" value={result.output} />}
          {child && (
            <a class="link" href={sessionLink(child)}>
              Open its session
            </a>
          )}
        </>
      )}
    </Disclosure>
  );
}

function Part({ title, value }: { title: string; value: unknown }): VNode {
  return (
    <div>
      <p class="caption">{title}</p>
      <Value value={value} />
    </div>
  );
}
