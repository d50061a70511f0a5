import { RailsError } from './errors';
import { isList, isRecord, toJson } from './json';
import { checkName, checkSize, limits } from './limits';
import type { Attachment, Message, Part } from './messages';
import { checkOptions, checkType, isWebUrl, show } from './options';

export type Input = string | readonly Part[];

export interface User {
  readonly id: string;
  readonly roles?: readonly string[];
}

/** A message of a conversation that began elsewhere. */
export interface PastMessage {
  readonly role: 'user' | 'assistant';
  /** Only a user's can have attachments. */
  readonly content: Input;
}

export function parseHistory(history: readonly PastMessage[]): PastMessage[] | undefined {
  if (!isList(history)) throw new RailsError('invalid_argument', 'history must be a list of { role, content }.');
  if (history.length > limits.history)
    throw new RailsError('limit_exceeded', `history has ${history.length} messages; the limit is ${limits.history}.`);
  const parsed = Array.from(history, (message, index) => {
    const what = `history[${index}]`;
    checkOptions(what, message, ['role', 'content']);
    const { role } = message;
    const content = parseInput(message.content);
    if (role === 'user' || (role === 'assistant' && !userMessage(content).parts)) return { role, content };
    throw new RailsError('invalid_argument', `${what} needs the role 'user', or 'assistant' and only text.`);
  });
  return parsed.length > 0 ? parsed : undefined;
}

export function parseInput(input: Input): Input {
  if (typeof input === 'string') checkSize('The message', input.length, limits.message);
  else if (isList(input)) Array.from(input, checkPart);
  else throw new RailsError('invalid_argument', `A message is text or a list of parts, not ${show(input)}.`);
  const { content, parts } = userMessage(input);
  if (!parts && !/\S/.test(content)) throw new RailsError('invalid_argument', 'The message is empty. Send some text.');
  return typeof input === 'string' ? input : (toJson(input, 'The message', limits.message) as unknown as Input);
}

function checkPart(part: Part, index: number): void {
  const what = `Part ${index} of the message`;
  if (!isRecord(part) || !['text', 'image', 'file'].includes(part.type)) {
    throw new RailsError('invalid_argument', `${what} needs a type of 'text', 'image' or 'file'.`);
  }
  checkOptions(what, part, part.type === 'text' ? ['type', 'text'] : ['type', 'data', 'url', 'mediaType', 'name']);
  for (const [key, value] of Object.entries(part)) checkType(`${what}: ${key}`, value, 'string');
  if (part.type !== 'text') checkAttachment(what, part);
  else if (part.text === undefined) throw new RailsError('invalid_argument', `${what} has no text.`);
}

function checkAttachment(what: string, { data, url, mediaType }: Attachment): void {
  if ((data === undefined) === (url === undefined))
    throw new RailsError('invalid_argument', `${what} needs either data or a url.`);
  if (url !== undefined && !isWebUrl(url))
    throw new RailsError(
      'invalid_argument',
      `${what} needs a url that starts with http:// or https://. Send local content as data.`,
    );
  if (data !== undefined && (!mediaType || !data || /[^A-Za-z0-9+/=]/.test(data))) {
    throw new RailsError('invalid_argument', `${what} needs its data in base64, and a mediaType such as 'image/png'.`);
  }
}

export function userMessage(input: Input): Message {
  if (typeof input === 'string') return { role: 'user', content: input };
  const content = input.flatMap((part) => (part.type === 'text' ? [part.text] : [])).join('\n');
  return input.every((part) => part.type === 'text')
    ? { role: 'user', content }
    : { role: 'user', content, parts: input };
}

export function parseUser(user: User): User {
  checkOptions('user', user, ['id', 'roles']);
  checkName('user.id', user.id);
  const { id, roles = [] } = user;
  if (!isList(roles)) throw new RailsError('invalid_argument', 'user.roles must be a list of strings.');
  for (const role of roles) checkName('A role', role);
  return { id, roles: [...roles] };
}
