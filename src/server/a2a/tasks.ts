import { Role, type Message } from '@a2a-js/sdk';
import { RequestMalformedError, TaskNotFoundError, UnsupportedOperationError } from '@a2a-js/sdk/errors';
import { z } from 'zod';
import type { AgentDetails, Event, Session, Turn } from '../../index';
import type { Access } from '../access';
import { parse } from '../problem';
import { name } from '../schemas/requests';
import { standingOf } from '../standing';
import { inputOf } from './parts';
import { isOpen, type LoggedTask } from './shapes';

const decision = z.union(
  [
    z.strictObject({ approve: name, input: z.unknown().optional() }),
    z.strictObject({ deny: name, reason: z.string().optional() }),
    z.strictObject({ event: name, payload: z.unknown().optional() }),
  ],
  'An open task takes data parts: { approve: ID }, { deny: ID } or { event: NAME }. To say more, leave out taskId',
);

const encode = (id: string): string => Buffer.from(id).toString('base64url');

/** One agent's tasks. A context is a session and a task is a turn, and a task's id names both. */
export class Tasks {
  constructor(
    private readonly access: Access,
    private readonly agent: AgentDetails,
  ) {}

  async find(id: string): Promise<LoggedTask> {
    const [sessionId, turnId, extra] = id.split('.').map((each) => Buffer.from(each, 'base64url').toString());
    const session = sessionId && turnId && extra === undefined ? await this.access.open(sessionId) : undefined;
    if (!turnId || session?.agent !== this.agent.name) throw new TaskNotFoundError('There is no such task.');
    return this.read(session, session.turn(turnId));
  }

  /** Starts a task, or gives an open one what it waits for. */
  async accept(message: Message | undefined): Promise<LoggedTask> {
    if (!message?.messageId || message.role !== Role.ROLE_USER)
      throw new RequestMalformedError('Send a message with a messageId, and the role ROLE_USER.');
    if (message.taskId) return this.resume(message);
    const input = inputOf(message.parts);
    const session = await this.access.session(this.agent.name, message.contextId || undefined);
    const task = await this.read(session, await this.access.send(session, input, { id: message.messageId }));
    if (JSON.stringify(task.request.data.input) !== JSON.stringify(input))
      throw new RequestMalformedError('Another message in this context has that messageId, so nothing was sent.');
    return { ...task, seq: task.request.seq };
  }

  private async resume({ taskId, contextId, messageId, parts }: Message): Promise<LoggedTask> {
    const task = await this.find(taskId);
    const { session } = task;
    if (contextId && this.access.sessionId(contextId) !== session.id)
      throw new RequestMalformedError('That task is in another context.');
    if (!isOpen(await standingOf(task)))
      throw new UnsupportedOperationError('The task has ended. To go on, send its contextId and no taskId.');
    const data = parts.map(({ content }): unknown => (content?.$case === 'data' ? content.value : undefined));
    const decisions = parse('The message', z.array(decision).min(1), data);
    this.access.require('approver', 'decide for a task');
    const by = this.access.caller.user?.id;
    for (const [index, each] of decisions.entries()) {
      if ('approve' in each) await session.approve(each.approve, { by, input: each.input });
      else if ('deny' in each) await session.deny(each.deny, { by, reason: each.reason });
      else await session.emit(each.event, each.payload, { id: `${messageId}.${index}` });
    }
    return task;
  }

  private async read(session: Session, turn: Turn): Promise<LoggedTask> {
    const request = await requestOf(turn);
    return {
      id: `${encode(session.id)}.${encode(turn.id)}`,
      contextId: session.id.slice(this.access.prefix.length),
      session,
      turn,
      request,
      seq: (await session.info())?.seq ?? request.seq,
    };
  }
}

async function requestOf(turn: Turn): Promise<Event<'turn.requested'>> {
  for await (const event of turn.stream()) if (event.type === 'turn.requested') return event;
  throw new TaskNotFoundError('There is no such task.');
}
