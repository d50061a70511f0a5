import type { CallToolRequest, CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { RailsError, type Session, type Turn } from '../../index';
import type { Access } from '../access';
import { parse } from '../problem';
import { followTurn } from '../standing';
import { latestTagged, newTurnId } from '../tags';
import { argumentsSchema, resultOf, toolName } from './tool';

export interface Call {
  /** What a cancel will know it by. */
  readonly tag?: string;
  readonly signal: AbortSignal;
  readonly report: (message: string) => void;
}

/** Well inside the minute after which clients give up on a quiet call. */
const heartbeatMs = 10_000;

const checkpointOf = (tag: string): string => `mcp:${tag}`;

/** Answers when the turn ends or needs a person, who may take longer than any client waits. */
export async function callAgent(
  access: Access,
  params: CallToolRequest['params'],
  { tag, signal, report }: Call,
): Promise<CallToolResult> {
  const agent =
    (await access.agents()).find(({ name }) => toolName(name) === params.name) ?? (await access.agent(params.name));
  const { message, session: id } = parse('The input', argumentsSchema, params.arguments ?? {});
  const session = await access.session(agent.name, id);
  const turn = await (message === undefined ? session.lastTurn() : send(access, session, message, tag));
  if (!turn) throw new RailsError('invalid_argument', 'Give a message, or a session that has had one.');

  const watched = { session, turn };
  const events = followTurn(watched, signal, message === undefined ? (await session.info())?.seq : undefined);
  report(`Session ${session.id}`);
  const heartbeat = setInterval(report, heartbeatMs, 'Working');
  try {
    for (;;) {
      const { done, value } = await events.next();
      if (done) return resultOf(watched, value);
      if (value.type === 'tool.started') report(`Calling ${value.data.name}`);
      if (value.type === 'node.entered') report(`Entering ${value.data.node}`);
    }
  } finally {
    clearInterval(heartbeat);
  }
}

async function send(access: Access, session: Session, message: string, tag?: string): Promise<Turn> {
  const turn = await access.send(session, message, { id: tag && newTurnId(tag) });
  if (tag) await session.checkpoint(checkpointOf(tag));
  return turn;
}

/** A client that reconnects may count its requests afresh, so several sessions can have the tag. */
export async function cancelCall(access: Access, tag: string): Promise<void> {
  const sessions = await access.checkpointed(checkpointOf(tag), 10);
  const requests = await Promise.all(sessions.map((session) => latestTagged(session, tag)));
  const [latest] = requests.filter((request) => request !== undefined).sort((a, b) => b.at.localeCompare(a.at));
  if (latest?.turnId) await (await access.open(latest.sessionId)).turn(latest.turnId).cancel();
}
