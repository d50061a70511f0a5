import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { cp, mkdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { Mutex } from 'async-mutex';
import { Document, isMap, isScalar, isSeq } from 'yaml';
import { RailsError } from '../core/errors';
import { checkChoice, checkOptions, checkText, checkType, show } from '../core/options';
import { checkIdentifier } from '../core/tool';
import { configOf, layoutOf, valueAt, type Config } from './config';
import { toolConfigKeys, toolIdentityKeys } from './format-parts';
import { checked, refuseProblems, settingsOf, toolsOf, type AgentSettings } from './settings';
import { refuse } from './site';
import { patch, scratchFor, textOf, writeAtomically, writeFiles, type Files } from './write';
import { YamlFile } from './yaml-file';

/** One change at a time in a process, so that none is made to text that another is replacing. */
const writing = new Mutex();

/** Changes agents' files, keeping their comments. It checks keys and kinds of value, and runs none of their code. */
export class AgentFolder {
  /** @internal */
  constructor(readonly folder: string) {}

  async list(): Promise<{ name: string; id?: string; description?: string; file: string }[]> {
    const configs = await this.configs();
    refuseProblems(configs.filter(({ name }) => !name).flatMap(({ yaml }) => yaml.problems));
    return configs.map(({ name, spec, yaml }) => ({
      name,
      id: spec.agentId,
      description: spec.description,
      file: yaml.file,
    }));
  }

  /** In the flat form, with variables left as they are written. Every method takes a name or an `agent_id`. */
  async get(agent: string): Promise<AgentSettings> {
    return settingsOf(await this.find(agent));
  }

  create(name: string, settings: AgentSettings, files: Files = {}): Promise<void> {
    return writing.runExclusive(() =>
      this.add(name, new Document({ [name]: settings }), (into) => writeFiles(into, files)),
    );
  }

  /** Copies the agent's whole folder. The copy gets an id of its own. */
  duplicate(agent: string, name: string): Promise<void> {
    return writing.runExclusive(async () => {
      const source = await this.find(agent);
      if (!this.ownsFolder(source))
        refuse(`Agent ${show(agent)} must have a folder of its own in agents/ to be copied.`);
      const { document } = source.yaml;
      if (source.spec.agentId) patch(document, source.at('agent_id'), randomUUID());
      const key = isMap(document.contents) && document.contents.items[0]?.key;
      if (source.nested) patch(document, ['identity', 'name'], name);
      else if (isScalar(key)) key.value = name;
      const filter = (path: string): boolean => resolve(path) !== resolve(source.yaml.file);
      await this.add(
        name,
        document,
        (into) => cp(source.folder, into, { recursive: true, filter, verbatimSymlinks: true }),
        source,
      );
    });
  }

  /** Objects merge key by key, null removes a key, and a list is replaced. `files` are written beside the config. */
  edit(agent: string, changes: AgentSettings, files?: Files): Promise<void> {
    return this.change(agent, files, (config) => {
      checkType('changes', changes ?? null, 'object');
      for (const [key, value] of Object.entries(changes)) patch(config.yaml.document, config.at(key), value);
    });
  }

  /** Adds the tool, or edits the one of that name. Null removes it, and leaves its code. */
  setTool(agent: string, name: string, changes: AgentSettings | null, files?: Files): Promise<void> {
    return this.change(agent, files, (config) => {
      const { document } = config.yaml;
      checkType("A tool's changes", changes === null ? {} : (changes ?? null), 'object');
      const tools = toolsOf(config);
      const index = tools.findIndex((each) => each.name === name);
      const at = config.at('tools', index < 0 ? tools.length : index);
      if (!changes && index < 0)
        throw new RailsError('unknown_tool', `Agent ${show(agent)} has no tool ${show(name)}.`);
      if (!changes) return patch(document, at, null);
      if (tools.length === 0) patch(document, config.at('tools'), []);
      const nested = valueAt(config.yaml.value, [...at, 'identity']) !== undefined;
      if (!nested) patch(document, at, { name });
      for (const [key, value] of Object.entries(changes)) {
        const section = key in toolIdentityKeys ? ['identity'] : key in toolConfigKeys ? ['config'] : [];
        patch(document, [...at, ...(nested ? section : []), key], value);
      }
    });
  }

  /** Null removes the processor, and leaves its code. */
  setProcessor(
    agent: string,
    stage: 'preprocess' | 'postprocess',
    code: { path: string; function_name?: string } | null,
    files?: Files,
  ): Promise<void> {
    return this.change(agent, files, (config) => {
      checkChoice('The stage', stage ?? null, ['preprocess', 'postprocess']);
      if (code !== null) {
        checkOptions('A processor', code, ['path', 'function_name']);
        checkText("A processor's path", code.path);
      }
      const { document } = config.yaml;
      if (!code && config.nested) return patch(document, [`${stage}_config`], null);
      patch(document, config.at(`${stage}_path`), code?.path ?? null);
      patch(document, config.at(`${stage}_function_name`), code?.function_name ?? null);
    });
  }

  /** Adds the server, or edits the one of that name. Null removes it. */
  setMcpServer(agent: string, name: string, changes: AgentSettings | null): Promise<void> {
    return this.change(agent, {}, (config) => {
      checkType("A server's changes", changes === null ? {} : (changes ?? null), 'object');
      const index = config.spec.mcpIdentities?.findIndex((each) => each?.name === name) ?? -1;
      if (index >= 0 && changes)
        refuse(
          `MCP server ${show(name)} is set in mcp/${name}/mcp_config.json. Edit that, or remove the server and set it again.`,
        );
      if (index < 0 && !changes && !config.spec.mcp?.[name])
        refuse(`Agent ${show(agent)} has no MCP server ${show(name)}.`);
      patch(config.yaml.document, index < 0 ? config.at('mcp', name) : config.at('mcp_identities', index), changes);
    });
  }

  /** Deletes its folder in agents/, or only its config where it has no folder to itself. Its sessions stay. */
  delete(agent: string): Promise<void> {
    return writing.runExclusive(async () => {
      const target = await this.find(agent);
      const others = (await this.configs()).filter(({ yaml }) => yaml.file !== target.yaml.file);
      const user = others.find(
        ({ spec }) => spec.agents?.includes(target.name) || spec.handoffs?.includes(target.name),
      );
      if (user)
        refuse(
          `Agent ${show(user.name)} lists ${show(target.name)} under agents or handoffs. Take it out there first.`,
        );
      const inside = `/${basename(target.folder)}/`;
      const borrower = others.find(({ yaml }) =>
        [`..${inside}`, `agents${inside}`].some((path) => yaml.text.replaceAll('\\', '/').includes(path)),
      );
      if (borrower && this.ownsFolder(target))
        refuse(`Agent ${show(borrower.name)} uses files in ${target.folder}. Move them first.`);
      const { manifest, entries } = await layoutOf(this.folder);
      const index = entries.find(({ file }) => file === target.yaml.file)?.index;
      if (manifest?.document.deleteIn(['agents', index]))
        await writeAtomically(manifest.file, textOf(manifest.document));
      const shared = others.some(({ yaml }) => resolve(yaml.file).startsWith(resolve(target.folder) + sep));
      const doomed = this.ownsFolder(target) && !shared ? target.folder : target.yaml.file;
      const scratch = scratchFor(doomed);
      await rename(doomed, scratch);
      await rm(scratch, { recursive: true });
    });
  }

  private ownsFolder({ folder }: Config): boolean {
    return dirname(resolve(folder)) === resolve(this.folder, 'agents');
  }

  private async configs(): Promise<Config[]> {
    const { manifest, entries } = await layoutOf(this.folder);
    refuseProblems(manifest?.problems ?? []);
    return Promise.all(entries.map(async ({ file }) => configOf(await YamlFile.read(file))));
  }

  private async find(agent: string): Promise<Config> {
    checkType("The agent's name", agent || null, 'string');
    const configs = await this.configs();
    const found = configs.find(({ name }) => name === agent) ?? configs.find(({ spec }) => spec.agentId === agent);
    if (found) return found;
    refuseProblems(configs.filter(({ name }) => !name).flatMap(({ yaml }) => yaml.problems));
    throw new RailsError(
      'unknown_agent',
      `${this.folder} has no agent ${show(agent)}. It has: ${configs.map(({ name }) => name).join(', ') || 'none'}.`,
    );
  }

  private change(agent: string, files: Files = {}, apply: (config: Config) => void): Promise<void> {
    return writing.runExclusive(async () => {
      const config = await this.find(agent);
      const { file, document, text } = config.yaml;
      apply(config);
      const changed = checked(file, document, config);
      if ((await YamlFile.read(file)).text !== text)
        refuse(`${file} was changed by another program just now. Try again.`);
      await writeFiles(config.folder, files);
      await writeAtomically(file, changed.yaml.text);
    });
  }

  /** The folder appears whole or not at all, and before the manifest names it. */
  private async add(
    name: string,
    document: Document,
    fill: (folder: string) => Promise<void>,
    source?: Config,
  ): Promise<void> {
    checkIdentifier(`Agent ${show(name)}`, name);
    const folder = join(this.folder, 'agents', name);
    if (existsSync(folder) || (await this.configs()).some((each) => each.name === name))
      refuse(`${this.folder} already has an agent or a folder named ${show(name)}. Choose another name.`);
    const { yaml, spec } = checked(join(folder, 'config.yaml'), document, source);
    const scratch = scratchFor(folder);
    try {
      await mkdir(scratch, { recursive: true });
      await fill(scratch);
      await writeAtomically(join(scratch, basename(yaml.file)), yaml.text);
      await rename(scratch, folder);
    } finally {
      await rm(scratch, { recursive: true, force: true });
    }
    const { manifest } = await layoutOf(this.folder);
    const listed = manifest?.document.get('agents');
    if (!manifest || !isSeq(listed)) return;
    listed.add({ id: spec.agentId ?? randomUUID(), config_path: `agents/${name}/config.yaml` });
    await writeAtomically(manifest.file, textOf(manifest.document));
  }
}
