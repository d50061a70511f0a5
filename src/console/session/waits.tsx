import type { VNode } from 'preact';
import type { Approval, Event, Page } from '../../index';
import { post, sessionPath } from '../api/request';
import { useAction } from '../api/use-action';
import { useQuery } from '../api/use-query';
import { ApprovalCard } from '../approvals/approval-card';
import { Icon } from '../ui/icon';
import { Some } from '../ui/paging';
import { Problem } from '../ui/states';
import { useNode } from './use-last-event';
import type { View } from './view';

/** What the session waits for from a person: decisions on calls, and the events of a flow. */
export function Waits({ view, flow }: { view: View; flow: boolean }): VNode {
  const { data } = useQuery<Page<Approval>>(sessionPath(view.id, 'approvals'), {}, { version: view.head });
  return (
    <div class="waits">
      <Some of={data?.items ?? []} first={5}>
        {(approval, place) => <ApprovalCard key={approval.id} approval={approval} place={place} within={view.id} />}
      </Some>
      {flow && <FlowWait view={view} />}
    </div>
  );
}

function FlowWait({ view }: { view: View }): VNode | null {
  const entered = useNode({ ...view, at: undefined });
  return entered?.data.waitFor ? <EventButtons key={entered.seq} entered={entered} id={view.id} /> : null;
}

function EventButtons({ entered: { seq, data }, id }: { entered: Event<'node.entered'>; id: string }): VNode {
  const action = useAction();
  // One key for each visit to the node, so that a second click is not kept for the next visit.
  const emit = (event: string): void => action.run(() => post(sessionPath(id, 'emit'), { event }, `console-${seq}`));
  return (
    <section class="card" aria-label={`${data.node} waits for an event`}>
      <header>
        <Icon name="clock" />
        <strong>{data.node}</strong>
        <span class="muted">waits for an event</span>
        <div class="actions">
          {data.waitFor?.map((event) => (
            <button key={event} class="button" aria-disabled={action.busy} onClick={() => emit(event)}>
              {event}
            </button>
          ))}
        </div>
      </header>
      <Problem message={action.error} />
    </section>
  );
}
