import { RailsError } from './errors';
import { checkKeyTemplate, keyPart, placeholder } from './key-template';
import { show } from './options';

export function fillScope(template: string, valueOf: (name: string) => unknown): string {
  return template.replace(placeholder, (_, name: string) => {
    const value = valueOf(name);
    if ((typeof value === 'string' && value.trim()) || Number.isFinite(value)) return keyPart(String(value));
    const remedy = name === 'user' ? 'Send the message with a user.' : `Set ${show(name)} to text or a number.`;
    throw new RailsError(
      'invalid_argument',
      `The memory scope ${show(template)} has no value for {${name}}. ${remedy}`,
    );
  });
}

/** The scope that an agent's template gives for these values. */
export function memoryScope(template: string, values: Readonly<Record<string, string | number>>): string {
  checkKeyTemplate('A memory scope', template);
  return fillScope(template, (name) => values[name]);
}
