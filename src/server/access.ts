import { randomUUID } from 'node:crypto';
import {
  RailsError,
  type AgentApproval,
  type AgentDetails,
  type AgentInfo,
  type ApprovalsOptions,
  type Client,
  type ForkOptions,
  type Input,
  type Page,
  type SendOptions,
  type Session,
  type SessionInfo,
  type SessionsOptions,
  type Turn,
  type UsageOptions,
  type UsageRow,
} from '../index';
import type { Caller, ServerContext } from './context';
import { hasCode } from './problem';
import { prefixOf } from './settings';

/** No request chooses its user, nor a model, which would spend the server's keys on an address of its choice. */
export type RequestOptions = Omit<SendOptions, 'user' | 'model'>;

const adminOptions = ['instructions', 'mode', 'temperature', 'maxTokens', 'output'] as const;

/** What one caller may reach and do. Every route and protocol goes through it. */
export class Access {
  /** How the ids of the caller's sessions begin. An admin's may begin with anything. */
  readonly prefix: string;
  private readonly client: Client;

  constructor(
    { client }: Pick<ServerContext, 'client'>,
    readonly caller: Caller,
  ) {
    this.client = client;
    this.prefix = caller.admin ? '' : prefixOf(caller.user);
  }

  /** Any id names one of the caller's own sessions, so it can neither find nor claim another's. */
  sessionId(id: string = randomUUID()): string {
    return id.startsWith(this.prefix) ? id : this.prefix + id;
  }

  async agents(): Promise<AgentInfo[]> {
    return (await this.client.agents()).filter(({ name }) => this.mayUse(name));
  }

  async agent(name: string): Promise<AgentDetails> {
    const found = this.mayUse(name) ? await this.client.agent(name) : undefined;
    if (found) return found;
    const names = (await this.agents()).map((each) => each.name).join(', ') || 'none';
    throw new RailsError('unknown_agent', `There is no agent ${JSON.stringify(name)}. The agents are: ${names}.`);
  }

  /** An existing session. */
  async open(id: string): Promise<Session> {
    const session = await this.client.open(this.sessionId(id));
    if (await this.reaches(session.agent, session.id)) return session;
    throw forbidden("reach that agent's sessions");
  }

  async sessions({ parent, ...options }: Omit<SessionsOptions, 'prefix'>): Promise<Page<SessionInfo>> {
    const { prefix } = this;
    const page = await this.client.sessions({ ...options, parent: parent && this.sessionId(parent), prefix });
    return only(page, ({ agent, id }) => this.reaches(agent, id));
  }

  async approvals(options: Omit<ApprovalsOptions, 'prefix'>): Promise<Page<AgentApproval>> {
    const page = await this.client.approvals({ ...options, prefix: this.prefix });
    return only(page, ({ agent, sessionId }) => this.reaches(agent, sessionId));
  }

  /** Everyone's for an admin, and otherwise the caller's own. */
  usage({ sessionId, ...options }: Omit<UsageOptions, 'user'>): Promise<UsageRow[]> {
    const user = this.caller.admin ? undefined : this.caller.user?.id;
    return this.client.usage({ ...options, sessionId: sessionId && this.sessionId(sessionId), user });
  }

  /** A fork has no parent, and could take the id that a sub-agent is about to be given. */
  async fork(id: string, options: ForkOptions): Promise<Session> {
    const session = await this.open(id);
    if (!this.mayUse(session.agent)) throw forbidden(`fork a session of agent ${JSON.stringify(session.agent)}`);
    return session.fork({ ...options, id: this.sessionId(options.id) });
  }

  /** The newest of the caller's sessions that saved this checkpoint. */
  async checkpointed(checkpoint: string, limit: number): Promise<Session[]> {
    const { items } = await this.client.sessions({ checkpoint, prefix: this.prefix, limit });
    return items.map(({ agent, id }) => this.client.session(agent, id));
  }

  /** A session of that agent, which the first write creates. */
  async session(agent: string, id?: string): Promise<Session> {
    await this.agent(agent);
    return this.client.session(agent, this.sessionId(id));
  }

  /** Sends as the caller's user. */
  async send(session: Session, input: Input, options: RequestOptions = {}): Promise<Turn> {
    if (!this.mayUse(session.agent)) throw forbidden(`send to agent ${JSON.stringify(session.agent)}`);
    const privileged = adminOptions.find((name) => options[name] !== undefined);
    if (privileged) this.require('admin', `set ${privileged}`);
    // A provider inside the server's network would fetch it from there.
    if (hasUrl(input) || options.history?.some(({ content }) => hasUrl(content)))
      throw new RailsError('invalid_argument', 'An attachment cannot be a URL here. Send its content in base64.');
    return session.send(input, { ...options, model: undefined, user: this.caller.user });
  }

  require(right: 'admin' | 'approver', action: string): void {
    if (!this.caller.admin && !this.caller[right]) throw forbidden(`${action}: that takes an ${right}`);
  }

  private mayUse(agent: string): boolean {
    return this.caller.agents?.includes(agent) ?? true;
  }

  /** Whether it is a session of one of the caller's agents, or of a sub-agent at work for one. */
  private async reaches(agent: string, id: string, below: readonly string[] = []): Promise<boolean> {
    if (this.mayUse(agent)) return true;
    if (below.includes(id)) return false;
    const parent = (await this.client.session(agent, id).info())?.parent;
    const above = parent === undefined ? undefined : await this.client.open(parent).catch(noneIfDeleted);
    return above !== undefined && this.reaches(above.agent, above.id, [...below, id]);
  }
}

async function only<T>(page: Page<T>, test: (item: T) => Promise<boolean>): Promise<Page<T>> {
  const items: T[] = [];
  for (const item of page.items) if (await test(item)) items.push(item);
  return { ...page, items };
}

function noneIfDeleted(error: unknown): undefined {
  if (hasCode(error, 'unknown_session')) return undefined;
  throw error;
}

function hasUrl(input: Input): boolean {
  return typeof input !== 'string' && input.some((part) => part.type !== 'text' && part.url !== undefined);
}

function forbidden(action: string): RailsError {
  return new RailsError('forbidden', `This credential may not ${action}.`);
}
