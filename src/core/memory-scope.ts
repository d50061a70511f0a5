import { RailsError } from './errors';
import { checkName } from './limits';
import { show } from './options';

const placeholder = /\{([^{}]+)\}/g;

/** Refuses a template in which two sets of values could spell one scope. */
export function checkScopeTemplate(what: string, template: unknown): asserts template is string {
  checkName(what, template);
  const shape = template.replace(placeholder, '\0');
  if (!template || /[{}]/.test(shape))
    throw new RailsError('invalid_definition', `${what} must be text such as 'user:{user}', not ${show(template)}.`);
  if (shape.split(/[:/]/).some((part) => part.split('\0').length > 2))
    throw new RailsError('invalid_definition', `${what} needs ":" or "/" between its placeholders.`);
}

export function fillScope(template: string, valueOf: (name: string) => unknown): string {
  return template.replace(placeholder, (_, name: string) => {
    const value = valueOf(name);
    if ((typeof value === 'string' && value.trim()) || Number.isFinite(value))
      return String(value).replace(/[%:/]/g, encodeURIComponent);
    const remedy = name === 'user' ? 'Send the message with a user.' : `Set ${show(name)} to text or a number.`;
    throw new RailsError(
      'invalid_argument',
      `The memory scope ${show(template)} has no value for {${name}}. ${remedy}`,
    );
  });
}

/** The scope that an agent's template gives for these values. */
export function memoryScope(template: string, values: Readonly<Record<string, string | number>>): string {
  checkScopeTemplate('A memory scope', template);
  return fillScope(template, (name) => values[name]);
}
