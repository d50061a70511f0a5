import { RailsError } from '../../core/errors';
import { isList } from '../../core/json';
import { documentExtensions } from '../extract';

/** Whether a file's name makes it a document. */
export type Selection = (name: string) => boolean;

export function selection(extensions: readonly string[] = documentExtensions): Selection {
  if (!isList(extensions) || extensions.length === 0 || !extensions.every((each) => typeof each === 'string' && each))
    throw new RailsError('invalid_argument', "extensions must be a list such as ['.md', '.ts'].");
  const endings = extensions.map((each) => each.toLowerCase().replace(/^\.?/, '.'));
  return (name) => endings.some((ending) => name.toLowerCase().endsWith(ending));
}

/** Hidden files are where secrets are kept. */
export function isPassedOver(name: string): boolean {
  return name.startsWith('.') || name === 'node_modules';
}
