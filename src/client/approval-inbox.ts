import { RailsError } from '../core/errors';
import { checkOptions, checkType } from '../core/options';
import type { Approval } from '../core/session/approvals';
import { listHeads } from '../storage/heads';
import { listApprovals } from './approvals';
import type { Backend } from './backend';
import { Handle } from './handle';
import { pageOf, parsePage, type Page, type PageOptions } from './paging';

export interface ApprovalsOptions extends PageOptions {
  /** Only in sessions whose ids begin with this. */
  readonly prefix?: string;
}

export type AgentApproval = Approval & { readonly agent: string };

const headsAtOnce = 100;

/** An approval's id is its session's sid and the seq of its request. */
const placeOf = (id: string): number[] => id.split('-').map(Number);
const seqOf = ({ id }: Approval): number => placeOf(id)[1] ?? 0;

export async function approvalInbox(backend: Backend, options: ApprovalsOptions): Promise<Page<AgentApproval>> {
  checkOptions('approvals()', options, ['prefix', 'limit', 'cursor']);
  const { prefix } = options;
  checkType('prefix', prefix, 'string');
  const { limit, cursor } = parsePage('approvals()', options, /^\d{1,15}-\d{1,10}$/);
  const [lastSid, lastSeq = 0] = cursor === undefined ? [] : placeOf(cursor);

  async function* open(): AsyncGenerator<AgentApproval> {
    for (let before = lastSid === undefined ? undefined : lastSid + 1; ;) {
      // A session that still runs other calls may hold some too.
      const heads = await listHeads(backend.storage.db, { open: true, prefix, before, limit: headsAtOnce });
      for (const { sid, id, agent } of heads) {
        const all = await listApprovals(new Handle(backend, id, agent)).catch(noneIfDeleted);
        const own = all.filter((each) => each.sessionId === id && (sid !== lastSid || seqOf(each) > lastSeq));
        for (const approval of own.sort((a, b) => seqOf(a) - seqOf(b))) yield { ...approval, agent };
      }
      before = heads[headsAtOnce - 1]?.sid;
      if (before === undefined) return;
    }
  }
  return pageOf(open(), limit, ({ id }) => id);
}

function noneIfDeleted(error: unknown): Approval[] {
  if (error instanceof RailsError && ['unknown_session', 'agent_mismatch'].includes(error.code)) return [];
  throw error;
}
