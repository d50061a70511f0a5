import { RailsError } from './errors';
import { checkName } from './limits';
import { show } from './options';

export const placeholder = /\{([^{}]+)\}/g;

/** Refuses a template, of a memory scope or a pool's key, in which two sets of values could spell one key. */
export function checkKeyTemplate(what: string, template: unknown): asserts template is string {
  checkName(what, template);
  const shape = template.replace(placeholder, '\0');
  if (!template || /[{}]/.test(shape))
    throw new RailsError('invalid_definition', `${what} must be text such as 'user:{user}', not ${show(template)}.`);
  if (shape.split(/[:/]/).some((part) => part.split('\0').length > 2))
    throw new RailsError('invalid_definition', `${what} needs ":" or "/" between its placeholders.`);
}

/** Separators come from the template alone, so no value can reach into its neighbour and spell a stranger's key. */
export function keyPart(value: string): string {
  return value.replace(/[%:/]/g, encodeURIComponent);
}
