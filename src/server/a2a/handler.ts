import type {
  AgentCard,
  CancelTaskRequest,
  GetTaskRequest,
  SendMessageRequest,
  StreamResponse,
  SubscribeToTaskRequest,
  Task,
} from '@a2a-js/sdk';
import {
  A2AError,
  PushNotificationNotSupportedError,
  RequestMalformedError,
  TaskNotCancelableError,
  TaskNotFoundError,
  UnsupportedOperationError,
} from '@a2a-js/sdk/errors';
import type { A2ARequestHandler } from '@a2a-js/sdk/server';
import type { Problem } from '../problem';
import { followTurn, standingOf } from '../standing';
import { isOpen, taskOf } from './shapes';
import type { Tasks } from './tasks';
import { updatesOf } from './updates';

interface Connection {
  /** Takes a slot for a request that stays open. */
  readonly hold: () => AbortSignal;
  readonly problem: (error: unknown) => Problem;
}

const noPush = (): Promise<never> =>
  Promise.reject(
    new PushNotificationNotSupportedError('There are no push notifications. Subscribe to the task, or poll it.'),
  );

/** The protocol's methods, for one request to one agent. */
export class Handler implements A2ARequestHandler {
  readonly createTaskPushNotificationConfig = noPush;
  readonly getTaskPushNotificationConfig = noPush;
  readonly listTaskPushNotificationConfigs = noPush;
  readonly deleteTaskPushNotificationConfig = noPush;

  constructor(
    private readonly tasks: Tasks,
    private readonly card: AgentCard,
    private readonly connection: Connection,
  ) {}

  getAgentCard(): Promise<AgentCard> {
    return Promise.resolve(this.card);
  }

  getAuthenticatedExtendedAgentCard(): Promise<never> {
    return Promise.reject(new UnsupportedOperationError('There is no extended card.'));
  }

  listTasks(): Promise<never> {
    return Promise.reject(new UnsupportedOperationError('Tasks are not listed. GET /v1/sessions lists the contexts.'));
  }

  sendMessage({ message, configuration }: SendMessageRequest): Promise<Task> {
    return this.run(async () => {
      if (configuration?.taskPushNotificationConfig) return noPush();
      const signal = configuration?.returnImmediately ? undefined : this.connection.hold();
      const task = await this.tasks.accept(message);
      if (!signal) return taskOf(task, await standingOf(task), configuration?.historyLength);
      for (const events = followTurn(task, signal, task.seq); ;) {
        const { done, value } = await events.next();
        if (done) return taskOf(task, value, configuration?.historyLength);
      }
    });
  }

  sendMessageStream({ message, configuration }: SendMessageRequest): AsyncGenerator<StreamResponse, void> {
    return this.stream(async (signal) => {
      if (configuration?.taskPushNotificationConfig) return noPush();
      const task = await this.tasks.accept(message);
      return updatesOf(task, { status: 'running' }, signal, configuration?.historyLength);
    });
  }

  resubscribe({ id }: SubscribeToTaskRequest): AsyncGenerator<StreamResponse, void> {
    return this.stream(async (signal) => {
      const task = await this.tasks.find(id);
      const standing = await standingOf(task);
      if (!isOpen(standing)) throw new UnsupportedOperationError('The task has ended. Get it instead.');
      return updatesOf(task, standing, signal);
    });
  }

  getTask({ id, historyLength }: GetTaskRequest): Promise<Task> {
    return this.run(async () => {
      const task = await this.tasks.find(id);
      return taskOf(task, await standingOf(task), historyLength);
    });
  }

  cancelTask({ id }: CancelTaskRequest): Promise<Task> {
    return this.run(async () => {
      const task = await this.tasks.find(id);
      await task.turn.cancel();
      const standing = await standingOf(task);
      if (standing.status !== 'cancelled') throw new TaskNotCancelableError('The task had already ended.');
      return taskOf(task, standing);
    });
  }

  /** The SDK would pass on the message of any error, so it is given only those that are meant for the caller. */
  translate(error: unknown): Error {
    if (error instanceof A2AError) return error;
    const { status, code, message } = this.connection.problem(error);
    if (code === 'unknown_session' || code === 'unknown_turn') return new TaskNotFoundError('There is no such task.');
    if (code === 'forbidden') return new UnsupportedOperationError(message);
    return status >= 500 || status === 429 ? new A2AError(message) : new RequestMalformedError(message);
  }

  private run<T>(work: () => Promise<T>): Promise<T> {
    return work().catch((error: unknown) => Promise.reject(this.translate(error)));
  }

  private async *stream(
    open: (signal: AbortSignal) => Promise<AsyncIterable<StreamResponse>>,
  ): AsyncGenerator<StreamResponse, void> {
    try {
      yield* await open(this.connection.hold());
    } catch (error) {
      throw this.translate(error);
    }
  }
}
