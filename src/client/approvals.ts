import { RailsError } from '../core/errors';
import { cloneJson, toJson } from '../core/json';
import { checkName, checkSize, limits } from '../core/limits';
import { checkOptions, checkType, show } from '../core/options';
import { awaitingCall, openApprovals, type Approval, type ApprovalEvents } from '../core/session/approvals';
import { answerCall } from '../core/session/turns';
import { validate } from '../schemas/validate';
import { findHead } from '../storage/heads';
import { findByRef } from '../storage/read-events';
import type { SessionLog } from '../storage/session-log';
import type { Handle } from './handle';

export interface ApproveOptions {
  readonly by?: string;
  /** Runs the call with this in place of the model's input. It is validated again. */
  readonly input?: unknown;
}

export interface DenyOptions {
  readonly by?: string;
  /** The model is told this. */
  readonly reason?: string;
}

type Decision = Omit<ApprovalEvents['approval.decided'], 'id' | 'tool'>;

/** What waits for a decision in this session and in its sub-agents, each checked against the log that owns it. */
export async function listApprovals(handle: Handle): Promise<Approval[]> {
  const open: Approval[] = [];
  for (const approval of openApprovals((await handle.state()).state, handle.id)) {
    const owner = await ownerOf(handle, approval);
    if (owner && awaitingCall(owner.state, approval.id)) open.push({ ...approval, input: cloneJson(approval.input) });
  }
  return open;
}

export async function approve(handle: Handle, id: string, options: ApproveOptions): Promise<void> {
  checkOptions('approve()', options, ['by', 'input']);
  const input = options.input === undefined ? undefined : toJson(options.input, 'input', limits.message);
  return decide(handle, id, { decision: 'approved', by: options.by, input });
}

export async function deny(handle: Handle, id: string, options: DenyOptions): Promise<void> {
  checkOptions('deny()', options, ['by', 'reason']);
  checkType('reason', options.reason, 'string');
  checkSize('reason', options.reason?.length ?? 0, limits.resultExcerpt);
  return decide(handle, id, { decision: 'denied', by: options.by, reason: options.reason });
}

async function decide(handle: Handle, id: string, decision: Decision): Promise<void> {
  checkName("An approval's id", id);
  if (decision.by !== undefined) checkName('by', decision.by);
  const log = await handle.log();
  const approval = openApprovals(log.state, handle.id).find((each) => each.id === id);
  const owner = approval && (await ownerOf(handle, approval));
  if (approval && owner) {
    await checkEdit(handle, owner, approval.tool, decision);
    const decided = await handle.submit(owner, (batch) => {
      const call = awaitingCall(batch.state, id);
      if (!call) return false;
      batch.add('approval.decided', { id, tool: call.name, ...decision }, 'client');
      const why = decision.reason ? `: ${decision.reason}` : '.';
      if (decision.decision === 'denied')
        answerCall(batch, call, 'denied', `A person denied this call${why}`, 'client');
      return true;
    });
    if (decided) return;
  }
  const earlier = await findByRef(handle.backend.storage.db, (owner ?? log).session, 'approval.decided', id);
  if (!earlier)
    throw new RailsError(
      'unknown_approval',
      `Session ${show(handle.id)} has no open approval ${show(id)}. List them with "durable-rails approvals".`,
    );
  throw new RailsError(
    'approval_decided',
    `Approval ${show(id)} was already ${earlier.decision}${earlier.by ? ` by ${show(earlier.by)}` : ''}.`,
  );
}

/** None once an agent above it has stopped waiting: until a worker passes that cancel down, the call only looks open. */
async function ownerOf({ backend: { storage } }: Handle, { sessionId }: Approval): Promise<SessionLog | undefined> {
  const load = (key: string | number): Promise<SessionLog | undefined> =>
    findHead(storage.db, key).then((head) => head && storage.log(head));
  const owner = await load(sessionId);
  for (let link = owner?.state.turn?.parent; link;) {
    const { child } = link;
    const above = (await load(link.sid))?.state;
    if (above && !above.children.some(({ key, turn }) => key === child && turn === above.turn?.id)) return undefined;
    link = above?.turn?.parent;
  }
  return owner;
}

/** A bad edit is refused while it can still be put right. The worker checks it again, with the tool's own schema. */
async function checkEdit({ backend }: Handle, { state }: SessionLog, tool: string, { input }: Decision): Promise<void> {
  if (input === undefined || state.definition === undefined) return;
  const { tools } = await backend.storage.definitions.load(state.definition);
  const { problem } = await validate(tools.find(({ name }) => name === tool)?.inputSchema ?? {}, input);
  if (problem !== undefined)
    throw new RailsError(
      'invalid_argument',
      `That input is not valid for ${show(tool)}, so the call still waits: ${problem}`,
    );
}
