import {
  Client,
  Connection,
  isGrpcDeadlineError,
  isGrpcServiceError,
  ServiceError,
  WorkflowNotFoundError,
} from '@temporalio/client';
import { describeError, RailsError } from '../core/errors';
import type { SessionRef } from '../storage/heads';
import type { railsSession, railsTask } from '../workflows';
import type { Settings } from './settings';

const deadlineMs = 3000;
/** A server that has taken the connection is there, so on a busy machine it gets longer to answer at start. */
const greetingMs = 20_000;
/** The start and the first workflow task take at least four events of a history. */
const earliestRead = 5;

export interface RunningWorkflow {
  readonly queue: string;
  /** False if it is still to read the log for the first time, and so needs no signal. */
  readonly begun: boolean;
  terminate(reason: string): Promise<void>;
}

/** Sessions' workflows, by session. */
export class Workflows {
  private constructor(
    readonly client: Client,
    readonly installation: string,
  ) {}

  static async connect(
    { address, namespace, apiKey, tls }: Settings['temporal'],
    installation: string,
  ): Promise<Workflows> {
    let connection: Connection | undefined;
    try {
      // A restarted server is found again within a second, not after gRPC's two minutes.
      const channelArgs = { 'grpc.initial_reconnect_backoff_ms': 100, 'grpc.max_reconnect_backoff_ms': 1000 };
      const open = (connectTimeout: number): Promise<Connection> =>
        Connection.connect({ address, apiKey, tls, channelArgs, connectTimeout });
      connection = await open(deadlineMs).catch((error: unknown) => {
        if (!isGrpcDeadlineError(error)) throw error;
        return open(greetingMs);
      });
      const workflows = new Workflows(new Client({ connection, namespace }), installation);
      await connection.withDeadline(Date.now() + greetingMs, () =>
        workflows.client.workflowService.describeNamespace({ namespace }),
      );
      return workflows;
    } catch (error) {
      await connection?.close();
      const secured = Boolean(apiKey ?? tls);
      const remedy = `Check that it is running and that TEMPORAL_ADDRESS and TEMPORAL_NAMESPACE are right, ${secured ? 'and so are TEMPORAL_API_KEY and TEMPORAL_TLS_*' : 'or unset them to use a local one'}.`;
      // The SDK's own message leaves out what the server said, as when it refuses a key.
      const reason = error instanceof ServiceError && error.cause ? error.cause : error;
      throw new RailsError(
        'temporal_unreachable',
        `Cannot reach Temporal at ${address} (namespace "${namespace}"): ${describeError(reason)}. ${remedy}`,
        { cause: error },
      );
    }
  }

  /** Starts the session's workflow, or tells the running one to read the log. The signal carries nothing. */
  async wake(session: SessionRef, taskQueue: string): Promise<void> {
    await this.promptly(() =>
      this.client.workflow.signalWithStart<typeof railsSession>('railsSession', {
        workflowId: this.idOf(session),
        taskQueue,
        args: [session.sid],
        signal: 'wake',
        workflowTaskTimeout: '3s',
      }),
    );
  }

  /** Starts the workflow of the task that was requested at seq `key`, unless it is running. */
  async launch(session: SessionRef, key: number, taskQueue: string): Promise<void> {
    await this.promptly(() =>
      this.client.workflow.start<typeof railsTask>('railsTask', {
        workflowId: this.idOf(session, key),
        workflowIdConflictPolicy: 'USE_EXISTING',
        taskQueue,
        args: [session.sid, key],
        workflowTaskTimeout: '3s',
      }),
    );
  }

  /** The session's own workflow, or that of one of its tasks. */
  async running(session: SessionRef, task?: number): Promise<RunningWorkflow | undefined> {
    const id = this.idOf(session, task);
    try {
      const { status, taskQueue, runId, historyLength } = await this.promptly(() =>
        this.client.workflow.getHandle(id).describe(),
      );
      const terminate = async (reason: string): Promise<void> =>
        void (await this.promptly(() => this.client.workflow.getHandle(id, runId).terminate(reason)));
      return status.name === 'RUNNING'
        ? { queue: taskQueue, begun: historyLength >= earliestRead, terminate }
        : undefined;
    } catch (error) {
      if (error instanceof WorkflowNotFoundError) return undefined;
      throw error;
    }
  }

  async ping(): Promise<void> {
    const { workflowService, options } = this.client;
    await this.promptly(() => workflowService.describeNamespace({ namespace: options.namespace }));
  }

  close(): Promise<void> {
    return this.client.connection.close();
  }

  /** The sid makes it unique; the rest is for people. */
  private idOf({ sid, id }: SessionRef, task?: number): string {
    return `rails-${this.installation}-${sid}-${id.slice(0, 64).replace(/[^\w.-]/g, '_')}${task ? `/task-${task}` : ''}`;
  }

  promptly<T>(call: () => Promise<T>): Promise<T> {
    return this.client.withDeadline(Date.now() + deadlineMs, call).catch((error: unknown) => {
      // The SDK's message names only the call. The status says why, without details that differ each time.
      if (error instanceof ServiceError && isGrpcServiceError(error.cause))
        error.message += `: ${error.cause.message.replace(/^\d+ (\w+).*/s, '$1')}`;
      throw error;
    });
  }
}
