import { randomBytes } from 'node:crypto';
import { RailsError } from '../core/errors';
import { parseUser, type User } from '../core/input';
import { jsonText, toJson, type Json } from '../core/json';
import { checkName, limits } from '../core/limits';
import { checkOptions, show } from '../core/options';
import { mayBeTool, toolNames } from '../core/tool-names';
import { readEvents } from '../storage/read-events';
import type { Handle } from './handle';
import { checkIdle } from './history';
import { Turn } from './turn';

export interface CallToolOptions {
  readonly user?: User;
}

/** A turn whose one step is this call, so a worker runs it as it would a model's. Gives what the tool returned. */
export async function callTool(handle: Handle, name: string, input: unknown, options: CallToolOptions): Promise<Json> {
  checkName("A tool's name", name);
  checkOptions('callTool()', options, ['user']);
  const call = { name, input: toJson(input, 'input', limits.message) };
  const user = options.user === undefined ? undefined : parseUser(options.user);
  const trace = handle.backend.telemetry?.current();
  const id = randomBytes(8).toString('hex');
  const { log, after } = await handle.backend.inOrder(handle.id, async () => {
    await checkKnown(handle, name);
    const log = await handle.logForWrite();
    const after = await handle.submit(log, (batch) => {
      checkIdle(batch, 'callTool');
      return batch.add('turn.requested', { input: '', call, user, trace }, 'client', id);
    });
    return { log, after };
  });

  const { status } = await new Turn(handle, id).result();
  const results = readEvents(handle.backend.storage.db, log.session, { after, types: ['tool.finished'], pageSize: 1 });
  for await (const { event } of results) {
    if (event.turnId !== id) break;
    if (!event.data.isError) return event.data.output;
    throw new RailsError('tool_failed', `Tool ${show(name)} failed: ${jsonText(event.data.output)}`);
  }
  throw new RailsError('tool_failed', `Tool ${show(name)} did not run: its turn was ${status}.`);
}

/** A slip in the name would otherwise stay in the transcript. */
async function checkKnown(handle: Handle, name: string): Promise<void> {
  const definition = await handle.definition((await handle.state()).state);
  const names = definition && toolNames(definition.tools, definition.mcp);
  if (!names || mayBeTool(names, name)) return;
  throw new RailsError(
    'unknown_tool',
    `Agent ${show(handle.agentName)} has no tool ${show(name)}. Its tools are: ${names.join(', ') || 'none'}.`,
  );
}
