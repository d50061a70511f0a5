import { randomUUID } from 'node:crypto';
import { isAgent, type Agent } from '../core/agent';
import { RailsError } from '../core/errors';
import type { Event } from '../core/events';
import type { Knowledge, KnowledgeOptions } from '../core/knowledge';
import { checkName } from '../core/limits';
import type { Memory, MemoryOptions } from '../core/memory';
import { checkChoice, checkOptions, checkType, show } from '../core/options';
import type { BacktestResult } from '../core/replay/comparison';
import type { SessionStatus } from '../core/session/turns';
import { openKnowledge } from '../knowledge/knowledge';
import { openMemory } from '../memory/memory';
import { findHead, listHeads, unknownSession, type SessionInfo } from '../storage/heads';
import type { Dimension, UsageRow } from '../storage/usage';
import { findAgent, listAgents, type AgentDetails, type AgentInfo } from './agents';
import { approvalInbox, type AgentApproval, type ApprovalsOptions } from './approval-inbox';
import { audit, type Audit, type AuditOptions } from './audit';
import type { Backend } from './backend';
import { backtest, type BacktestOptions } from './backtest';
import { followAll, type WatchOptions } from './follow-all';
import { Handle } from './handle';
import { pageOf, parsePage, type Page, type PageOptions } from './paging';
import { prune, type PruneOptions } from './prune';
import { prompts, runs, type PromptVersion, type Run, type RunsOptions } from './runs';
import { Schedules } from './schedules';
import { Session } from './session';
import { usage, type UsageOptions } from './usage';

export type { SessionInfo };

export interface SessionsOptions extends PageOptions {
  readonly agent?: string;
  readonly status?: SessionStatus;
  /** Only the sub-agents of the session with this id. */
  readonly parent?: string;
  /** Leaves out the sessions of sub-agents. */
  readonly topLevel?: boolean;
  /** Only those whose ids begin with this. */
  readonly prefix?: string;
  /** Only those that saved a checkpoint of this name. A fork that inherited it did not. */
  readonly checkpoint?: string;
}

/** Sends to sessions and reads them. Reading needs no worker. */
export class Client {
  readonly schedules: Schedules;

  /** @internal */
  constructor(
    /** @internal */
    protected readonly backend: Backend,
    private readonly known: ReadonlyMap<string, Agent> = new Map(),
  ) {
    this.schedules = new Schedules(backend);
  }

  /** Does no I/O: the first write creates the session. Without an id it gets a random one. */
  session<Output = unknown>(agent: Agent<Output> | string, id: string = randomUUID()): Session<Output> {
    if (typeof agent !== 'string' && !isAgent(agent))
      throw new RailsError('invalid_argument', `session() takes an agent or its name, not ${show(agent)}.`);
    const name = typeof agent === 'string' ? agent : agent.name;
    checkName("An agent's name", name);
    checkName('A session id', id);
    return new Session(new Handle(this.backend, id, name, typeof agent === 'string' ? this.known.get(name) : agent));
  }

  /** An existing session, whatever its agent. */
  async open(id: string): Promise<Session> {
    checkName('A session id', id);
    const head = await findHead(this.backend.storage.db, id);
    if (!head?.seq) throw unknownSession(id);
    return this.session(head.agent, id);
  }

  /** Newest first. Pass a page's `cursor` back for the next page. */
  async sessions(options: SessionsOptions = {}): Promise<Page<SessionInfo>> {
    const filters = ['agent', 'status', 'parent', 'topLevel', 'prefix', 'checkpoint'];
    checkOptions('sessions()', options, [...filters, 'limit', 'cursor']);
    const { agent, status, parent, topLevel, prefix, checkpoint } = options;
    checkType('topLevel', topLevel, 'boolean');
    for (const [name, value] of Object.entries({ agent, parent, prefix, checkpoint })) checkType(name, value, 'string');
    checkChoice('status', status, ['idle', 'running', 'waiting']);
    const { limit, cursor } = parsePage('sessions()', options);
    const before = cursor === undefined ? undefined : Number(cursor);
    const heads = await listHeads(this.backend.storage.db, {
      agent,
      status,
      parent,
      topLevel,
      prefix,
      checkpoint,
      before,
      limit: limit + 1,
    });
    const page = await pageOf(heads, limit, ({ sid }) => sid);
    return { ...page, items: page.items.map(({ sid: _sid, inherited: _inherited, ...info }) => info) };
  }

  /** The calls that wait for a person, each once, with the newest session's first. */
  approvals(options: ApprovalsOptions = {}): Promise<Page<AgentApproval>> {
    return approvalInbox(this.backend, options);
  }

  /** The events of all sessions from now on, each once, and in order within its session. */
  watch(options: WatchOptions = {}): AsyncGenerator<Event> {
    return followAll(this.backend, options, new Date());
  }

  /** Every agent that a worker has served from this database. */
  agents(): Promise<AgentInfo[]> {
    return listAgents(this.backend.storage);
  }

  /** One of those, as it was last deployed. */
  agent(name: string): Promise<AgentDetails | undefined> {
    return findAgent(this.backend.storage, name);
  }

  /** Turns across sessions, newest first. Pass a page's `cursor` back for the next page. */
  runs(options: RunsOptions = {}): Promise<{ items: Run[]; cursor?: string }> {
    return runs(this.backend.storage, options);
  }

  /** Every version of the agent's instructions that a turn has started with, newest first. */
  prompts(agent: string): Promise<PromptVersion[]> {
    return prompts(this.backend.storage, agent);
  }

  /** The version whose hash a run gives as its `prompt`. */
  async prompt(agent: string, hash: string): Promise<PromptVersion | undefined> {
    return (await this.prompts(agent)).find((version) => version.hash === hash);
  }

  /** The memories of one scope, such as `'user:ada'`. Does no I/O. */
  memory(scope: string, options?: MemoryOptions): Memory {
    return openMemory(this.backend.storage.db, scope, options);
  }

  /** Does no I/O: the first ingest creates the knowledge base. */
  knowledge(name: string, options?: KnowledgeOptions): Knowledge {
    return openKnowledge(this.backend.storage.db, name, options);
  }

  /** Runs other rules over recorded sessions. It calls no model or tool, and writes nothing. */
  backtest(options: BacktestOptions): Promise<BacktestResult[]> {
    return backtest(this.backend.storage, options);
  }

  /** Tokens and cost, summed for each combination of `by`. */
  usage<By extends Dimension = never>(options: UsageOptions<By> = {}): Promise<UsageRow<By>[]> {
    return usage(this.backend.storage.db, options);
  }

  /** Every action and policy decision, session by session, with its user, cost, latency and lineage. */
  audit(options: AuditOptions = {}): Audit {
    return audit(this.backend.storage.db, options);
  }

  /** Deletes the idle sessions that have had no event for that long, and gives their ids. */
  prune(options: PruneOptions): Promise<string[]> {
    return prune(this.backend.storage, options);
  }

  close(): Promise<void> {
    return this.backend.close();
  }
}
