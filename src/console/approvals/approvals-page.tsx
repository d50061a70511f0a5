import type { VNode } from 'preact';
import type { AgentApproval, Page } from '../../index';
import { useQuery } from '../api/use-query';
import { useTitle } from '../lib/route';
import { Pager, usePages } from '../ui/paging';
import { Empty, Loaded } from '../ui/states';
import { ApprovalCard } from './approval-card';

export function ApprovalsPage(): VNode {
  const pages = usePages();
  const open = useQuery<Page<AgentApproval>>('v1/approvals', { limit: 20, cursor: pages.cursor }, { everyMs: 3000 });
  useTitle('Approvals');
  return (
    <>
      <header class="bar">
        <h1>Approvals</h1>
      </header>
      <div class="scroll" aria-busy={open.stale}>
        <Loaded query={open}>
          {({ items }) =>
            items.length === 0 ? (
              <Empty icon="inbox" title="Nothing waits for you">
                A call appears here when its tool or a rule asks for approval. Its session waits for as long as you
                take.
              </Empty>
            ) : (
              <div class="inbox">
                {items.map((approval, place) => (
                  <ApprovalCard key={approval.id} approval={approval} place={place} />
                ))}
              </div>
            )
          }
        </Loaded>
      </div>
      <Pager pages={pages} next={open.data?.cursor} />
    </>
  );
}
