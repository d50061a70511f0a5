// The demo's worker process. It tells the demo of each tool run, so repeats are counted apart from the engine's log.
import { agent, start, tool, type Tool } from 'durable-rails';
import { auditor } from './auditor';
import { Folder } from './folder';
import { script } from './script';

export type WorkerMessage = { ran: string } | { halfway: string };

const [name = '', root = '', role] = process.argv.slice(2);
const tell = (message: WorkerMessage): unknown => process.send?.(message);

/** In the doomed worker, the call that passes halfway does its work and then stalls, so the kill lands inside it. */
function observed({ options }: Tool): Tool {
  return tool({
    ...options,
    async run(input, context) {
      tell({ ran: context.idempotencyKey });
      const result = await options.run(input, context);
      if (role === 'doomed' && context.store.counter('files') > context.store.get('listed', Infinity) / 2)
        await new Promise(() => tell({ halfway: options.name }));
      return result;
    },
  });
}

process.on('disconnect', () => process.exit());
const { options } = auditor(name, script);
await start({
  agents: [agent({ ...options, tools: options.tools?.map(observed) })],
  services: { folder: new Folder(root) },
});
