import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Agent } from '../core/agent';
import { buildOptions } from './build-agent';
import { configOf, layoutOf } from './config';
import { parseEnv } from './env';
import type { FolderOptions } from './index';
import { link, type Draft } from './link';
import { isError, problemOf, type Problem } from './problems';
import { importModule } from './site';
import { readSource, YamlFile } from './yaml-file';

/** The agents that could be made, and every problem, by file and line. The process's environment is only read. */
export async function readProject(
  folder: string,
  options: FolderOptions,
): Promise<{ agents: Agent[]; problems: Problem[] }> {
  const { encoding } = options;
  const { variables: dotEnv, problems } = await readEnv(folder, options);
  const env = Object.freeze({ ...dotEnv, ...process.env });
  const { manifest, entries } = await layoutOf(folder, encoding);
  const files = manifest ? [manifest] : [];
  if (entries.length === 0 && !manifest?.failed) {
    const message = 'There is no agent here. Each has an agents/NAME/config.yaml, and "durable-rails init" makes one.';
    problems.push({ severity: 'error', file: manifest?.file ?? folder, message });
  }
  const drafts: Draft[] = [];
  for (const { file } of entries) {
    const config = configOf(await YamlFile.read(file, encoding), env);
    files.push(config.yaml);
    const site = { ...config, dotEnv, env, encoding, files, importModule: options.importModule ?? importModule };
    if (config.yaml.value) drafts.push({ config, options: await buildOptions(site) });
  }
  const agents = link(drafts);
  const inOrder = (a: Problem, b: Problem): number => a.file.localeCompare(b.file) || (a.line ?? 0) - (b.line ?? 0);
  const all = [...problems, ...files.flatMap((each) => each.problems)].sort(inOrder);
  return { agents: all.some(isError) ? [] : agents, problems: all };
}

async function readEnv(folder: string, { envFile, encoding }: FolderOptions): Promise<ReturnType<typeof parseEnv>> {
  const file = envFile ?? join(folder, '.env');
  try {
    // Python projects often keep a virtual environment in a folder of this name.
    const absent = envFile === undefined && (!existsSync(file) || existsSync(`${file}/`));
    return parseEnv(absent ? '' : await readSource(file, encoding), file);
  } catch (error) {
    return { variables: {}, problems: [problemOf(error, file)] };
  }
}
