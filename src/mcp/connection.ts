import { setTimeout as sleep } from 'node:timers/promises';
import { parseDuration } from '../core/duration';
import type { McpServer } from '../core/mcp';
import { McpFault } from './channel';
import { Link } from './link';

/** The pause before each further attempt. */
const pausesMs = [0, 1000];
const mostPages = 1000;

/** A worker's way to one server. It connects when first needed, and again whenever the session is gone. */
export class Connection {
  private current?: Link;
  private readonly links = new Set<Link>();
  private closed = false;

  /** Every page of the server's list, unchecked. */
  listTools(server: McpServer, signal: AbortSignal): Promise<unknown[]> {
    return this.attempt(server, true, signal, async (link) => {
      const timeout = connectTimeoutOf(server);
      const deadline = new AbortController();
      const timer = setTimeout(() => {
        deadline.abort(link.fault('final', `it did not list its tools within ${timeout} ms`));
        link.retire();
      }, timeout);
      return listPages(link, deadline.signal).finally(() => clearTimeout(timer));
    });
  }

  /** A call that may have run is sent again only if it is `repeatable`. */
  callTool(
    server: McpServer,
    name: string,
    input: unknown,
    repeatable: boolean,
    signal: AbortSignal,
  ): Promise<unknown> {
    const request = { method: 'tools/call', params: { name, arguments: input } };
    return this.attempt(server, repeatable, signal, (link) => link.request(request, signal));
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.links].map((link) => link.close()));
  }

  private async attempt<T>(
    server: McpServer,
    repeatable: boolean,
    signal: AbortSignal,
    work: (link: Link) => Promise<T>,
  ): Promise<T> {
    let mayHaveRun = false;
    for (let failures = 0; ; failures++) {
      try {
        const link = this.link(server);
        await link.ready;
        return await work(link);
      } catch (error) {
        if (!(error instanceof McpFault)) throw error;
        mayHaveRun ||= error.fate === 'lost';
        const pause = pausesMs[failures];
        if (pause === undefined || error.fate === 'final' || (mayHaveRun && !repeatable))
          throw mayHaveRun ? new McpFault('lost', error.message) : error;
        await sleep(pause, undefined, { signal });
      }
    }
  }

  private link(server: McpServer): Link {
    if (this.closed) throw new McpFault('final', 'the worker is shutting down');
    if (this.current?.usable) return this.current;
    const link: Link = new Link(server, connectTimeoutOf(server), () => this.links.delete(link));
    this.links.add(link);
    return (this.current = link);
  }
}

function connectTimeoutOf({ connectTimeout = '30s' }: McpServer): number {
  return parseDuration(connectTimeout);
}

async function listPages(link: Link, signal: AbortSignal): Promise<unknown[]> {
  if (!link.hasTools) return [];
  const pages: unknown[][] = [];
  let cursor: unknown;
  do {
    const { tools, nextCursor } = await link.request({ method: 'tools/list', params: { cursor } }, signal);
    if (!Array.isArray(tools)) throw link.fault('final', 'its answer held no list of tools');
    if (pages.push(tools) > mostPages) throw link.fault('final', `its list of tools ran past ${mostPages} pages`);
    cursor = nextCursor;
  } while (cursor);
  return pages.flat();
}
