import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Explanation, Page, RuleInfo } from '../../index';
import { sessionPath } from '../api/request';
import { useQuery } from '../api/use-query';
import { count, number } from '../lib/format';
import type { View } from '../session/view';
import { Icon } from '../ui/icon';
import { Empty, Loaded } from '../ui/states';
import { ConditionTree } from './condition-tree';

interface RulesProps {
  readonly view: View;
  /** The rule that is explained. */
  readonly open?: string;
  readonly onOpen: (rule?: string) => void;
}

export function RulesPanel({ view, open, onOpen }: RulesProps): VNode {
  const rules = useQuery<Page<RuleInfo>>(sessionPath(view.id, 'rules'), {}, { version: view.head });
  const item = (name: string, note: string): VNode => (
    <section key={name} class="disclosure rule" aria-label={name}>
      <button class="summary" aria-expanded={name === open} onClick={() => onOpen(name === open ? undefined : name)}>
        <Icon name="rule" />
        <strong>{name}</strong>
        <span class="brief">{note}</span>
        <Icon name="right" />
      </button>
      {name === open && <Why view={view} rule={name} />}
    </section>
  );
  return (
    <div class="scroll">
      <Loaded query={rules}>
        {({ items }) => (
          <>
            {items.map(({ name, enabled, firings }) => item(name, enabled ? count(firings, 'firing') : 'disabled'))}
            {open !== undefined && !items.some(({ name }) => name === open) && item(open, 'not in force now')}
            {open === undefined && items.length === 0 && (
              <Empty icon="rule" title="No rules">
                A rule reads the store before each model call, and steers the model when its condition holds.
              </Empty>
            )}
          </>
        )}
      </Loaded>
    </div>
  );
}

function Why({ view: { id, at, head }, rule }: { view: View; rule: string }): VNode {
  const why = useQuery<Explanation>(sessionPath(id, 'rules', rule, 'explain'), { at }, { version: at ?? head });
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void box.current?.scrollIntoView({ block: 'nearest' }), [why.data === undefined]);
  return (
    <div class="details" ref={box} aria-busy={why.stale}>
      <Loaded query={why}>
        {({ fired, summary, condition, seq, firings }) => (
          <>
            <p role="status">
              <span class={fired ? 'tag fired' : 'tag'}>{fired ? 'Fired' : 'Did not fire'}</span> {summary}
            </p>
            <ul class="conditions" aria-label="Condition">
              <ConditionTree node={condition} />
            </ul>
            {seq !== undefined && (
              <p class="hint">
                Evaluated at event {number(seq)}. It had {firings > 0 ? `fired ${count(firings, 'time')}` : 'not fired'}{' '}
                before.
              </p>
            )}
          </>
        )}
      </Loaded>
    </div>
  );
}
