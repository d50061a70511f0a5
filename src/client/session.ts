import { RailsError } from '../core/errors';
import type { Event, EventType } from '../core/events';
import type { Input } from '../core/input';
import type { Json } from '../core/json';
import { checkName } from '../core/limits';
import type { Message, Role } from '../core/messages';
import { metricsOf, type Metrics } from '../core/metrics';
import { checkChoice, checkCount, checkOptions } from '../core/options';
import type { Explanation } from '../core/replay/explain';
import type { Parsed, Schema } from '../core/schema';
import type { Approval } from '../core/session/approvals';
import { cancelTasks } from '../core/session/tasks';
import { addEntry, messageOf, type Entry, type MessageEvent } from '../core/session/transcript';
import { cancelTurn, pendingTurnIds, type SessionStatus } from '../core/session/turns';
import { snapshotOf, type Snapshot, type Store } from '../core/store/store';
import type { Tasks } from '../core/tasks/tasks';
import { counterSeries, type CounterSeries } from '../storage/counter-series';
import { lastEvent } from '../storage/read-events';
import { readTranscript } from '../storage/transcript';
import { approve, deny, listApprovals, type ApproveOptions, type DenyOptions } from './approvals';
import type { SessionInfo } from './client';
import { explain } from './explain';
import { callTool, type CallToolOptions } from './call-tool';
import { emit } from './emit';
import { followEvents, type EventsOptions } from './follow';
import { Handle } from './handle';
import { History, type ForkOptions, type MessageChoice } from './history';
import type { Page } from './paging';
import type { Point } from './points';
import { send, type SendOptions } from './send';
import { SessionFacts } from './session-facts';
import { SessionFlow } from './session-flow';
import { SessionMembers } from './session-members';
import { setMode } from './session-modes';
import { SessionRules } from './session-rules';
import { sessionTasks } from './session-tasks';
import { transcriptPage, type LoggedMessage, type TranscriptOptions } from './transcript-page';
import { Turn, type TurnResult } from './turn';
import { transact } from './update';

export interface AsOf {
  /** An event's seq, or a checkpoint's name. */
  readonly at?: Point;
}

type OutputOf<O, Default> = O extends Schema ? Parsed<O, Json> : Default;
type WithOutput<O> = Omit<SendOptions, 'output'> & { readonly output?: O };

/** One conversation with its store. It takes one turn at a time, in order. The first write creates it. */
export class Session<Output = unknown> {
  readonly id: string;
  readonly agent: string;
  readonly rules: SessionRules;
  /** Background work on this session's store. It runs on a worker, and outlives both turns and crashes. */
  readonly tasks: Tasks;
  readonly facts: SessionFacts;
  readonly flow: SessionFlow;
  readonly members: SessionMembers;
  private readonly history: History;

  /** @internal */
  constructor(private readonly handle: Handle) {
    this.id = handle.id;
    this.agent = handle.agentName;
    this.rules = new SessionRules(handle);
    this.tasks = sessionTasks(handle);
    this.facts = new SessionFacts(handle);
    this.flow = new SessionFlow(handle);
    this.members = new SessionMembers(handle);
    this.history = new History(handle);
  }

  /** Resolves once the input is durable. From then on the turn will finish, whichever process is killed. */
  async send<O extends Schema | undefined = undefined>(
    input: Input,
    options: WithOutput<O> = {},
  ): Promise<Turn<OutputOf<O, Output>>> {
    return new Turn(this.handle, await send(this.handle, input, options), options.output);
  }

  async ask<O extends Schema | undefined = undefined>(
    input: Input,
    options: WithOutput<O> = {},
  ): Promise<TurnResult<OutputOf<O, Output>>> {
    return (await this.send(input, options)).result();
  }

  turn(id: string): Turn<Output> {
    checkName('A turn id', id);
    return new Turn(this.handle, id);
  }

  /** The running turn and then the queued ones. */
  async pendingTurns(): Promise<Turn<Output>[]> {
    return pendingTurnIds((await this.handle.state()).state).map((id) => this.turn(id));
  }

  /** The turn that was requested last, ended or not. */
  async lastTurn(): Promise<Turn<Output> | undefined> {
    const head = await this.handle.find();
    const requested = head && (await lastEvent(this.handle.backend.storage.db, head, ['turn.requested']));
    return requested?.turnId === undefined ? undefined : this.turn(requested.turnId);
  }

  /** Its row in `client.sessions()`. Undefined before the first write. */
  async info(): Promise<SessionInfo | undefined> {
    const head = await this.handle.find();
    if (!head?.seq) return undefined;
    const { sid: _sid, inherited: _inherited, ...info } = head;
    return info;
  }

  async status(): Promise<SessionStatus> {
    return (await this.handle.find())?.status ?? 'idle';
  }

  async store(options: AsOf = {}): Promise<Snapshot> {
    checkOptions('store()', options, ['at']);
    const { state } = await this.handle.state(options.at);
    return snapshotOf(state.store, state.stats);
  }

  /** Counts of rules, evaluations, firings, keys and events, in the shape that in-process rails give. */
  async metrics(): Promise<Metrics> {
    const { state } = await this.handle.state();
    return metricsOf((await this.handle.definition(state))?.rules ?? [], state);
  }

  /** The transcript, whole, however little of it the model is shown. */
  async messages(options: AsOf & { readonly role?: Role } = {}): Promise<Message[]> {
    checkOptions('messages()', options, ['at', 'role']);
    checkChoice('role', options.role, ['system', 'user', 'assistant', 'tool']);
    const { head, state } = await this.handle.state(options.at);
    const events: MessageEvent[] = [];
    if (head) for await (const event of readTranscript(this.handle.backend.storage.db, head, state)) events.push(event);
    const entries: Entry[] = [];
    for (const event of events.reverse()) addEntry(entries, event, messageOf(event));
    return entries.map(({ message }) => message).filter(({ role }) => role === (options.role ?? role));
  }

  /** The same messages a page at a time, in the log's order, each with its seq. */
  transcript(options: TranscriptOptions = {}): Promise<Page<LoggedMessage>> {
    return transcriptPage(this.handle, options);
  }

  /** Each counter's values over the log, thinned to at most `points` (default 200), for plotting. */
  async counterSeries(options: { readonly points?: number } = {}): Promise<CounterSeries> {
    checkOptions('counterSeries()', options, ['points']);
    checkCount('points', options.points, 3);
    const head = await this.handle.find();
    return head ? counterSeries(this.handle.backend.storage.db, head, options.points ?? 200) : {};
  }

  events<T extends EventType = EventType>(options: EventsOptions<T> = {}): AsyncGenerator<Event<T>> {
    return followEvents(this.handle, options);
  }

  /** Why a rule did or did not fire in its latest evaluation, or in the latest that had begun by event `at`. */
  async explain(rule: string, options: AsOf = {}): Promise<Explanation> {
    checkOptions('explain()', options, ['at']);
    return explain(this.handle, rule, options.at);
  }

  /** Changes the store atomically and serializably, idle or not. `change` may run twice, so give it no other effect. */
  async update<T>(change: (store: Store) => T | Promise<T>): Promise<T> {
    if (typeof change !== 'function')
      throw new RailsError('invalid_argument', 'update() takes a function of the store.');
    return transact(this.handle, ({ store }) => change(store));
  }

  /** Names the end of the log, idle or not, and gives its seq. Using a name again moves it. */
  checkpoint(name: string): Promise<number> {
    return this.history.checkpoint(name);
  }

  /** Puts the store, the transcript and the rules back to how they were, by appending events. Spend stays. */
  restore(to: Point): Promise<void> {
    return this.history.restore(to);
  }

  /** A new, idle session whose log begins with this one's. Neither is touched by what then happens to the other. */
  async fork(options: ForkOptions = {}): Promise<Session<Output>> {
    const { backend, agentName, agent } = this.handle;
    return new Session(new Handle(backend, await this.history.fork(options), agentName, agent));
  }

  /** Has a worker run the tool as if the model had asked, and gives what it returned. An error result rejects. */
  callTool(name: string, input: unknown = {}, options: CallToolOptions = {}): Promise<Json> {
    return callTool(this.handle, name, input, options);
  }

  /** Empties the transcript. The store and the log stay. */
  clearHistory(): Promise<void> {
    return this.history.clear();
  }

  /** Takes messages out of the transcript, each call together with its results, and gives how many left. */
  hide(messages: MessageChoice): Promise<number> {
    return this.history.hide(messages);
  }

  /** Stops its work and erases it for good. The id is then free. */
  delete(): Promise<void> {
    return this.history.delete();
  }

  /** From the next model call on, until it is left. Modes nest. */
  async enterMode(name: string): Promise<void> {
    checkName("A mode's name", name);
    await setMode(this.handle, name);
  }

  /** Leaves the mode that was entered last. */
  leaveMode(): Promise<void> {
    return setMode(this.handle, undefined);
  }

  /** The modes that it is in, in the order entered. */
  async modes(): Promise<string[]> {
    return [...(await this.handle.state()).state.modes];
  }

  /** The calls that wait for a person, those of sub-agents too. */
  approvals(): Promise<Approval[]> {
    return listApprovals(this.handle);
  }

  /** Needs no worker: the call runs when there is one. A second decision rejects with `approval_decided`. */
  approve(id: string, options: ApproveOptions = {}): Promise<void> {
    return approve(this.handle, id, options);
  }

  /** The model gets an error result with the reason, and the turn goes on. */
  deny(id: string, options: DenyOptions = {}): Promise<void> {
    return deny(this.handle, id, options);
  }

  /** Sends an event to a flow. One that comes before its wait node is kept. The same `id` again does nothing. */
  emit(event: string, payload?: unknown, options: { readonly id?: string } = {}): Promise<void> {
    return emit(this.handle, event, payload, options);
  }

  /** Cancels the running turn and all queued ones, even if their sends were not awaited, and all unfinished tasks. */
  async cancel(): Promise<void> {
    const { handle } = this;
    await handle.backend.inOrder(this.id, async () => {
      const head = await handle.find();
      if (!head) return;
      await handle.submit(await handle.backend.storage.log(head), (batch) => {
        for (const id of pendingTurnIds(batch.state)) cancelTurn(batch, id, 'cancelled', 'client');
        cancelTasks(batch, 'client');
      });
    });
  }
}
