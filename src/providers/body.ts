import { isList, isRecord, type JsonObject } from '../core/json';
import type { ContextMessage } from '../core/messages';
import type { ModelConfig } from '../core/model';
import { ModelFault } from '../core/model-call';
import { nativeOf, type Native } from './native';
import { digestOf, wireJson } from './text';
import { capNames } from './tokens';
import type { Written } from './wire';

/** What this model asked to have back with a message, and whether all that came before it is unchanged. */
export interface Replay {
  readonly kept: JsonObject;
  readonly intact: boolean;
}

export interface BodyPlan {
  readonly fields: Readonly<Record<string, unknown>>;
  readonly listName: string;
  readonly messages: readonly ContextMessage[];
  /** Gives one or more list items. For one model it must depend on its arguments alone, since it is cached. */
  readonly encode: (message: ContextMessage, replay?: Replay) => readonly unknown[];
  /** If given, items are content blocks, gathered into one message for each run of the same role. */
  readonly roleOf?: (message: ContextMessage) => keyof typeof openings;
}

interface Piece {
  /** The items as JSON, after a comma. */
  readonly bytes: Buffer;
  link?: { readonly before: string; readonly after: string };
}

interface Encodings {
  readonly native?: Native;
  intact?: Piece;
  changed?: Piece;
}

const opening = (role: string): Buffer => Buffer.from(`]},{"role":"${role}","content":[`);
const openings = { user: opening('user'), assistant: opening('assistant'), system: opening('system') };
const caches = new Map<string, WeakMap<ContextMessage, Encodings>>();

/** Each message is serialised once, however many requests it is part of. */
export function writeBody(model: ModelConfig, { fields, listName, messages, encode, roleOf }: BodyPlan): Written {
  if (model.options?.[listName] !== undefined) {
    const message = `${model.id}: options.${listName} would replace the conversation. Remove it.`;
    throw new ModelFault('provider_error', message, { kind: 'permanent', refused: true });
  }
  const head = withOptions(fields, model.options ?? {});
  let cache = caches.get(model.id);
  if (!cache) caches.set(model.id, (cache = new WeakMap()));

  const pieces: Piece[] = [];
  let [chain, chained] = ['', 0];
  function digest(): string {
    chain ||= digestOf(wireJson([head.system, head.instructions, head.tools]));
    for (const piece of pieces.slice(chained)) {
      if (piece.link?.before !== chain) piece.link = { before: chain, after: digestOf(chain, piece.bytes) };
      chain = piece.link.after;
    }
    chained = pieces.length;
    return chain;
  }

  const chunks: Buffer[] = [Buffer.from(`${wireJson(head).slice(0, -1)},"${listName}":[`)];
  let role: keyof typeof openings | undefined;
  for (const message of messages) {
    let known = cache.get(message);
    if (!known) cache.set(message, (known = { native: nativeOf(message, model.id) }));
    const { native } = known;
    const intact = !native || native.prefix === digest();
    const piece = (known[intact ? 'intact' : 'changed'] ??= {
      bytes: Buffer.from(`,${wireJson(encode(message, native && { kept: native.kept, intact })).slice(1, -1)}`),
    });
    const [first, previous] = [pieces.length === 0, role];
    role = roleOf?.(message);
    if (role && role !== previous) chunks.push(first ? openings[role].subarray(3) : openings[role]);
    chunks.push(first || role !== previous ? piece.bytes.subarray(1) : piece.bytes);
    pieces.push(piece);
  }
  chunks.push(Buffer.from(roleOf ? ']}]}' : ']}'));
  return { body: Buffer.concat(chunks), digest };
}

/** The model's options win. Objects are merged one level deep, tools are added, and a null takes a field out. */
function withOptions(fields: BodyPlan['fields'], options: JsonObject): Record<string, unknown> {
  const merged = { ...fields };
  if (capNames.some((name) => typeof options[name] === 'number')) for (const name of capNames) merged[name] = undefined;
  if (options.stream === false) merged.stream_options = undefined;
  for (const [name, value] of Object.entries(options)) {
    const own = merged[name];
    if (name === 'tools' && Array.isArray(own) && isList(value)) merged[name] = own.concat(value);
    else merged[name] = isRecord(own) && isRecord(value) ? { ...own, ...value } : (value ?? undefined);
  }
  return merged;
}
