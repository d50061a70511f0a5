import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { McpError, ResultSchema, type Request, type Result } from '@modelcontextprotocol/sdk/types.js';
import { longestTimer } from '../core/duration';
import { describeError } from '../core/errors';
import { isHttpServer, type McpServer } from '../core/mcp';
import { McpFault, type Channel, type Fate } from './channel';
import { HttpChannel } from './http';
import { explain } from './secrets';
import { StdioChannel } from './stdio';

/** One session with a server, from its handshake to its end. Its faults are free of secrets. */
export class Link {
  /** False once it should take no new requests. */
  usable = true;
  readonly ready: Promise<void>;

  private readonly client = new Client({ name: 'durable-rails', version: '1' });
  private readonly channel: Channel;
  private inFlight = 0;
  private probing = false;
  private disconnected = false;
  private closed?: Promise<void>;

  constructor(
    private readonly server: McpServer,
    timeout: number,
    private readonly onClosed: () => void,
  ) {
    this.channel = isHttpServer(server) ? new HttpChannel(server) : new StdioChannel(server);
    this.client.onclose = () => {
      this.disconnected = true;
      this.retire();
    };
    this.ready = this.connect(timeout);
  }

  get hasTools(): boolean {
    return this.client.getServerCapabilities()?.tools !== undefined;
  }

  /** Rejects with an McpFault, or with the signal's reason after telling the server to stop. */
  async request(request: Request, signal: AbortSignal): Promise<Result> {
    signal.throwIfAborted();
    if (!this.usable) throw this.fault('unsent', this.channel.ending ?? 'its connection closed');
    // The SDK never takes its listener off a signal, and would cancel a request that is long answered.
    const own = new AbortController();
    const abort = (): void => own.abort(signal.reason);
    signal.addEventListener('abort', abort);
    this.inFlight++;
    try {
      return await this.client.request(request, ResultSchema, { signal: own.signal, timeout: longestTimer });
    } catch (error) {
      signal.throwIfAborted();
      const { fate, message } = this.sort(error);
      if (fate !== 'final') this.usable = false;
      throw this.fault(fate, message);
    } finally {
      signal.removeEventListener('abort', abort);
      this.inFlight--;
      if (!this.usable) this.retire();
    }
  }

  fault(fate: Fate, what: string): McpFault {
    return new McpFault(fate, explain(this.server, what, this.channel.printed));
  }

  /** Closes once the requests in flight have their answers, since closing would leave their outcomes unknown. */
  retire(): void {
    this.usable = false;
    if (this.inFlight === 0) void this.close();
  }

  close(): Promise<void> {
    this.usable = false;
    return (this.closed ??= this.channel.end().then(this.onClosed));
  }

  private async connect(timeout: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new McpFault('final', `it did not answer within ${timeout} ms`)), timeout);
    });
    try {
      await Promise.race([this.client.connect(this.channel.transport, { timeout: longestTimer }), late]);
      // The SDK also reports each answer that it no longer waits for, which is no trouble.
      this.client.onerror = ({ message }) => void (message.includes('SSE stream') && this.probe());
    } catch (error) {
      const { fate, message } = this.sort(error);
      const closing = this.close();
      if (isHttpServer(this.server)) throw this.fault(fate === 'final' ? fate : 'unsent', message);
      // A process that died at once has not yet been heard out.
      if (fate === 'unsent') await closing;
      throw this.fault('final', this.channel.ending ?? message);
    } finally {
      clearTimeout(timer);
    }
  }

  /** After trouble on a stream, finds out whether the session is gone, so that no call waits on it in vain. */
  private async probe(): Promise<void> {
    if (this.probing || this.inFlight === 0) return;
    this.probing = true;
    try {
      await this.client.ping();
    } catch (error) {
      if (this.sort(error).fate !== 'final') await this.close();
    } finally {
      this.probing = false;
    }
  }

  private sort(error: unknown): McpFault {
    const own = this.channel.faultOf(error);
    if (own) return own;
    const answered = error instanceof McpError;
    if (answered && this.disconnected && error.message.endsWith('Connection closed'))
      return new McpFault('lost', this.channel.ending ?? 'its connection closed');
    return new McpFault(answered ? 'final' : 'lost', describeError(error));
  }
}
