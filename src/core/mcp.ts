import { parseTimeout, type Duration } from './duration';
import { RailsError } from './errors';
import { isRecord, type JsonObject } from './json';
import { checkOptions, checkType, isWebUrl, show } from './options';

type Texts = Readonly<Record<string, string>>;

interface SharedOptions {
  /** The only tools to offer, by the server's own names. Default: all. */
  readonly tools?: readonly string[];
  /** The calls that wait for a person: all, those of the tools listed, or those for which the function says so. */
  readonly approval?: boolean | readonly string[] | ((input: JsonObject, tool: string) => boolean | Promise<boolean>);
  /** For each call. Default five minutes. */
  readonly timeout?: Duration;
  /** For connecting, and again for listing the tools. Default 30 seconds. */
  readonly connectTimeout?: Duration;
}

export interface StdioServer extends SharedOptions {
  readonly command: string;
  readonly args?: readonly string[];
  /** The server gets these and a few basics such as PATH, but nothing else of the worker's environment. */
  readonly env?: Texts;
  readonly cwd?: string;
}

export interface HttpServer extends SharedOptions {
  readonly url: string;
  readonly headers?: Texts;
}

export type McpServer = StdioServer | HttpServer;

/** Where a pinned tool lives: the agent's name for the server, and the server's name for the tool. */
export interface McpOrigin {
  readonly server: string;
  readonly tool: string;
}

const code = 'invalid_definition';
const shared = ['tools', 'approval', 'timeout', 'connectTimeout'];

/** What the names of all of a server's tools begin with. */
export function mcpPrefix(server: string): string {
  return `${server}__`;
}

export function isHttpServer(server: McpServer): server is HttpServer {
  return 'url' in server && server.url !== undefined;
}

/** Checks an agent's `mcp` option, and gives its servers' names. No message shows a value that may be a secret. */
export function mcpServerNames(owner: string, servers: Readonly<Record<string, McpServer>> = {}): string[] | undefined {
  if (!isRecord(servers)) throw new RailsError(code, `${owner}: mcp must be an object of servers by name.`);
  for (const [name, server] of Object.entries(servers)) {
    const what = `${owner}: MCP server ${show(name)}`;
    if (name.length > 32 || !/^[a-z][a-z\d]*([_-][a-z\d]+)*$/i.test(name))
      throw new RailsError(code, `${what} needs a name like "files" or "crm_eu-2", of at most 32 characters.`);
    if (!isRecord(server)) throw new RailsError(code, `${what} must be { command, args } or { url }.`);
    if (isHttpServer(server)) checkHttp(what, server);
    else checkStdio(what, server);
    checkList(`${what}: tools`, server.tools);
    if (!['boolean', 'function'].includes(typeof server.approval))
      checkList(`${what}: approval, unless a boolean or a function,`, server.approval);
    for (const key of ['timeout', 'connectTimeout'] as const) parseTimeout(server[key] ?? 1, `${what}: ${key}`);
  }
  const names = Object.keys(servers);
  return names.length > 0 ? names : undefined;
}

function checkStdio(what: string, server: StdioServer): void {
  checkOptions(what, server, ['command', 'args', 'env', 'cwd', ...shared], code);
  if (typeof server.command !== 'string' || !server.command)
    throw new RailsError(code, `${what} needs a command to run, or a url.`);
  checkList(`${what}: args`, server.args);
  checkTexts(`${what}: env`, server.env, /\0/);
  checkType(`${what}: cwd`, server.cwd, 'string', code);
}

function checkHttp(what: string, server: HttpServer): void {
  checkOptions(what, server, ['url', 'headers', ...shared], code);
  if (!isWebUrl(server.url)) throw new RailsError(code, `${what} needs a url that starts with http:// or https://.`);
  const { username, password } = new URL(server.url);
  if (username || password)
    throw new RailsError(code, `${what} has credentials in its url. Put them in headers.Authorization.`);
  checkTexts(`${what}: headers`, server.headers, /[^\t -~\x80-\xff]/);
}

function checkList(what: string, list: unknown): void {
  if (list === undefined || (Array.isArray(list) && Array.from(list).every((item) => typeof item === 'string'))) return;
  throw new RailsError(code, `${what} must be a list of strings.`);
}

function checkTexts(what: string, texts: unknown, forbidden: RegExp): void {
  if (texts === undefined) return;
  if (!isRecord(texts) || Symbol.iterator in texts) throw new RailsError(code, `${what} must be an object of strings.`);
  for (const [key, value] of Object.entries(texts)) {
    if (typeof value !== 'string') throw new RailsError(code, `${what}: ${show(key)} must be a string. Is it set?`);
    if (forbidden.test(value))
      throw new RailsError(code, `${what}: ${show(key)} holds a character that cannot be sent.`);
  }
}
