import type { Agent, AgentData } from '../core/agent';
import { RailsError } from '../core/errors';
import { show } from '../core/options';
import { initialState, type SessionState } from '../core/session/state';
import { hasWork } from '../core/session/turns';
import { dropEmptyHead, ensureHead, findHead, unknownSession, type Head } from '../storage/heads';
import { bestRoutes } from '../storage/routes';
import type { Build, SessionLog } from '../storage/session-log';
import { stateAt } from '../storage/snapshots';
import type { Backend } from './backend';
import { seqOf, type Point } from './points';

/** Finds one session in the database, afresh for each operation, since it may be made or deleted at any time. */
export class Handle {
  constructor(
    readonly backend: Backend,
    readonly id: string,
    readonly agentName: string,
    /** Known when the caller gave the agent itself, or this process serves it. */
    readonly agent?: Agent,
  ) {}

  /** Undefined before the first write. */
  async find(): Promise<Head | undefined> {
    const head = await findHead(this.backend.storage.db, this.id);
    return head && !this.isLeftOver(head) ? this.own(head) : undefined;
  }

  async head(): Promise<Head> {
    const head = await this.find();
    if (!head) throw unknownSession(this.id);
    return head;
  }

  /** The log of a session that must exist. */
  async log(): Promise<SessionLog> {
    return this.backend.storage.log(await this.head());
  }

  /** The log for a write, which makes the session if need be. */
  async logForWrite(): Promise<SessionLog> {
    const { storage } = this.backend;
    if (!this.agent && !(await this.find())) await this.deployed();
    const ensure = (): Promise<Head> => ensureHead(storage.db, this.id, this.agentName);
    const head = await ensure();
    return storage.log(this.own(this.isLeftOver(head) ? await dropEmptyHead(storage.db, head).then(ensure) : head));
  }

  /** Commits input from this client, and wakes the workflow if that leaves it work. */
  async submit<T>(log: SessionLog, build: Build<T>): Promise<T> {
    const result = await log.commit(build, { wake: true });
    await this.wake(log);
    return result;
  }

  async wake(log: SessionLog): Promise<void> {
    if (hasWork(log.state)) await this.backend.wake(log.session);
  }

  /** The state now, or as of an event or a checkpoint. */
  async state(at?: Point): Promise<{ head?: Head; state: SessionState }> {
    const { storage } = this.backend;
    const head = await this.find();
    const seq = at === undefined ? undefined : await seqOf(storage.db, this.id, head, at);
    if (!head) return { state: initialState };
    return { head, state: seq === undefined ? (await storage.log(head)).state : await stateAt(storage.db, head, seq) };
  }

  /** The definition in force. Between turns, the agent that the caller gave counts as the latest. */
  async definition(state: SessionState): Promise<AgentData | undefined> {
    if (!state.turn && !state.speaker && this.agent) return this.agent.data;
    return this.backend.storage.definitionOf(this.agentName, state);
  }

  /** Refuses a name that no worker has ever served, which is most likely a slip. */
  private async deployed(): Promise<void> {
    const known = (await bestRoutes(this.backend.storage.db)).map(({ agent }) => agent);
    if (known.includes(this.agentName)) return;
    const others =
      known.length > 0 ? `The known agents are: ${known.join(', ')}.` : 'No worker has run against this database yet.';
    throw new RailsError(
      'unknown_agent',
      `There is no agent ${show(this.agentName)}. ${others} Start a worker that serves it, or pass the agent itself.`,
    );
  }

  /** Another agent's first write was refused, which gives it no claim on the id. */
  private isLeftOver({ seq, agent, parent }: Head): boolean {
    return seq === 0 && agent !== this.agentName && parent === undefined;
  }

  private own(head: Head): Head {
    if (head.agent === this.agentName) return head;
    throw new RailsError(
      'agent_mismatch',
      `Session ${show(this.id)} belongs to agent ${show(head.agent)}, not ${show(this.agentName)}. Use another id, or client.open(id).`,
    );
  }
}
