import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { describeError } from '../core/errors';
import { layoutOf } from './config';
import { refuse } from './site';

const config = `# yaml-language-server: $schema=../../node_modules/durable-rails/dist/agent.schema.json
assistant:
  description: Does sums and keeps notes
  # A stand-in that needs no key. For a real model, put its key in .env and write, for example:
  # model: anthropic:claude-sonnet-4-5
  model:
    script: { path: stand-in.ts }
  tools:
    - calculator
    - name: save_note
      description: Keep a note for later
      path: tools.ts
      function_name: saveNote
      parameters:
        text: { type: string, description: What to keep, required: true }
  rules:
    - name: many-notes
      when: { queue: notes, gte: 3 }
      do: { system: There are several notes now. Offer to sum them up. }
      fire: once
`;

const tools = `import type { FileToolContext } from 'durable-rails';

export function saveNote({ text }: { text: string }, { store }: FileToolContext): string {
  store.push('notes', text);
  return \`Saved as note \${store.length('notes')}.\`;
}
`;

const standIn = String.raw`// Plays the model until config.yaml names a real one. Delete it then.
import type { ScriptContext, ScriptedReply } from 'durable-rails';

export default function reply({ messages }: ScriptContext): ScriptedReply {
  const last = messages.filter(({ role }) => role !== 'system').at(-1);
  const said = last?.content ?? '';
  if (last?.role === 'tool') return said;
  const note = /^note:?\s+(.+)/is.exec(said)?.[1];
  if (note) return { toolCalls: [{ name: 'save_note', input: { text: note } }] };
  const sum = /[-(\d][\d\s.+*/^()-]{1,200}[\d)]/.exec(said)?.[0];
  if (sum) return { toolCalls: [{ name: 'calculator', input: { expression: sum } }] };
  return 'I am a stand-in for a model. Try "What is 12 * 34?" or "Note: buy milk".';
}
`;

const agentFiles = {
  'instruction.md': 'You are a concise assistant. Use the calculator for arithmetic, and save a note when asked to.\n',
  'tools.ts': tools,
  'stand-in.ts': standIn,
  'config.yaml': config,
};

const projectFiles = {
  '.env':
    '# Keys for real models. The real environment comes before this file.\n# ANTHROPIC_API_KEY=\n# OPENAI_API_KEY=\n',
  '.gitignore': '.env\n.durable-rails/\nnode_modules/\n',
};

export async function writeStarter(folder: string): Promise<string[]> {
  const { manifest, entries } = await layoutOf(folder);
  const home = join(folder, 'agents', 'assistant');
  const taken = manifest?.file ?? entries[0]?.file ?? (existsSync(home) ? home : undefined);
  if (taken) refuse(`${taken} is already there, so nothing was written. Give a new folder.`);
  const files = [
    ...Object.entries(agentFiles).map(([name, text]) => [join(home, name), text] as const),
    ...Object.entries(projectFiles).map(([name, text]) => [join(folder, name), text] as const),
  ].filter(([path]) => !existsSync(path));
  for (const [path, text] of files) {
    await mkdir(dirname(path), { recursive: true })
      .then(() => writeFile(path, text, { flag: 'wx', mode: path.endsWith('.env') ? 0o600 : 0o666 }))
      .catch((error: unknown) => refuse(`Cannot write ${path}: ${describeError(error)}`));
  }
  return files.map(([path]) => path);
}
