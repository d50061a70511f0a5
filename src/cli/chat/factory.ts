import { isAgent, RailsError } from '../../index';
import { UsageError } from '../exit';
import { json } from '../text';

/** Calls an exported function, and gives what the file would have exported had it made the agents itself. */
export async function callFactory(file: string, exported: unknown, name: string, args: unknown): Promise<object> {
  const named = Object(exported) as Record<string, unknown>;
  const all: Record<string, unknown> = { default: exported, ...(Object(named.default) as object), ...named };
  const factory = all[name];
  if (typeof factory !== 'function') {
    const functions = Object.keys(all).filter((key) => typeof all[key] === 'function');
    const remedy =
      functions.length > 0
        ? `Choose one with --factory: ${functions.join(', ')}.`
        : 'Export one that returns an agent.';
    throw new UsageError(`${file} exports no function ${json(name)}. ${remedy}`);
  }
  let made: unknown;
  try {
    made = await Reflect.apply(factory, undefined, args === undefined ? [] : [args].flat());
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new RailsError('invalid_definition', `${json(name)} in ${file} failed: ${reason}. Check --args.`, { cause });
  }
  if (![made].flat().some(isAgent))
    throw new RailsError('invalid_definition', `${json(name)} in ${file} must return an agent, or a list of agents.`);
  return { default: made, services: all.services };
}
