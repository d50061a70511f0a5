import { isHttpServer, type McpServer } from '../core/mcp';
import { redact } from '../providers/faults';

const quoted = 600;
const secretFlag = /^-.*(key|token|secret|pass|auth|header)/i;

/** What went wrong and the server's last words, fit for the log. */
export function explain(server: McpServer, what: string, printed = ''): string {
  const secrets = secretsOf(server).flatMap((secret) => secret.split(/\r?\n/));
  const lines = printed.split('\n').filter((line) => line.trim() && !/^\s+at /.test(line));
  const said = lines.map((line) => redact(line, secrets)).join(' | ');
  const tail = said.length > quoted ? `…${said.slice(-quoted)}` : said;
  return redact(what, secrets) + (tail && ` (it printed: ${tail})`);
}

function secretsOf(server: McpServer): string[] {
  if (isHttpServer(server)) return [...Object.values(server.headers ?? {}), ...secretsInUrl(server.url)];
  const { args = [], env = {} } = server;
  const flagged = args.flatMap((arg, index) => {
    if (secretFlag.test(arg)) return arg.includes('=') ? arg.slice(arg.indexOf('=') + 1) : (args[index + 1] ?? []);
    return [];
  });
  const values = Object.values(env);
  return [...values, ...flagged, ...[...args, ...values].flatMap(secretsInUrl)];
}

/** Some services put the key in the path, where only its length gives it away. */
function secretsInUrl(text: string): string[] {
  if (!text.includes('://') || !URL.canParse(text)) return [];
  const { password, pathname, searchParams } = new URL(text);
  return [password, ...searchParams.values(), ...pathname.split('/').filter((part) => part.length >= 16)];
}
