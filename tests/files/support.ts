import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const scratch = mkdtempSync(join(tmpdir(), 'agent-files-'));
afterAll(() => rmSync(scratch, { recursive: true }));

export function project(files: Record<string, string | Buffer> = {}) {
  const folder = mkdtempSync(join(scratch, 'p-'));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/** An agent in the nested form, with the nulls and the extra keys that such files have. */
export const nested = {
  'config/agents.yaml': '# Everyone\nagents:\n- id: one\n  config_path: agents/porter/config.yaml\n',
  'agents/porter/prompts/role.md': 'Find parcels.\n',
  'agents/porter/prompts/shape.md': 'One line.\n',
  'agents/porter/code.ts': `
    export const track = ({ code, depot }: { code: string; depot: string }, { env }) => [code, depot, env.REGION].join();
    export const preprocess = (text: string) => text.toUpperCase();
    export const sign = (reply: object) => ({ ...reply, signed: true });`,
  'agents/porter/config.yaml': `identity:
  name: porter # who
  agent_id: one
model_settings:
  api_key_config: { api_key: null, api_key_method: env_var, api_key_path: null }
  model: gpt-4o
  provider: openai
  temperature: 0.5 # warm
  max_tokens: null
  timeout: 45.0
  retry_config: { max_attempts: 3, base_delay: 1.0 }
prompt_config: { instruction_path: 'prompts\\role.md', think_path: null, return_path: prompts/shape.md }
preprocess_config: { path: code.ts, function_name: preprocess }
postprocess_config: null
output_format_config: null
tools:
- identity: { name: track, description: Track a parcel, category: post, docker_enabled: false }
  custom: true
  config:
    path: code.ts
    function_name: track
    parameters:
      code: { type: string, required: true, default: null, enum: null }
      depot: { type: string, required: false, default: north, enum: [north, south] }
- identity: { name: calculator, description: Sums }
  custom: false
  config: null
mcp_identities: null
logs_config: { run_history_dir: logs }
`,
};
