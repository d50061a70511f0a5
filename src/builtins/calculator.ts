import { tool, type Tool, type ToolOptions } from '../core/tool';
import { calculate, functions } from './arithmetic';

/** A built-in tool takes every option of `tool()` but its input and its function. */
export type BuiltinOptions = Partial<Omit<ToolOptions, 'input' | 'run'>>;

/** Arithmetic in double precision. It parses the expression, and never runs it as code. */
export function calculator(options: BuiltinOptions = {}): Tool {
  const grammar = `Numbers without separators, + - * / ^, % for a remainder, brackets, pi, e, and ${[...functions.keys()].join(', ')}. Angles are radians.`;
  return tool({
    ...options,
    name: options.name ?? 'calculator',
    description: options.description ?? 'Work out an arithmetic expression, to about 15 significant digits.',
    input: { properties: { expression: { type: 'string', description: grammar } }, required: ['expression'] },
    // The schema has checked it.
    run: ({ expression }) => calculate(expression as string),
  });
}
