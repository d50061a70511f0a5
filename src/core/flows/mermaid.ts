import type { Condition } from '../rules/conditions';
import type { Graph, NodeData } from './graph';

const shapes = { agent: ['[', ']'], parallel: ['[[', ']]'], run: ['(', ')'], wait: ['{{', '}}'] } as const;

/** Names become entity codes wherever they could be read as Mermaid or HTML. */
const quote = (text: string): string =>
  `"${text.replace(/[^\p{L}\p{N} _.,:=()-]/gu, (found) => `#${found.codePointAt(0)};`)}"`;

export function toMermaid({ start, nodes, edges }: Graph): string {
  const id = (name: string): string => `n${nodes.findIndex((node) => node.name === name)}`;
  return [
    'flowchart TD',
    ...nodes.map((node) => `  ${id(node.name)}${shapes[node.type].join(quote(labelOf(node)))}`),
    `  start((start)) --> ${id(start)}`,
    ...edges.map(({ from, to, on, when }) => {
      const label = [on && `on ${on}`, when && describe(when)].filter(Boolean).join(', ');
      return `  ${id(from)} -->${label && `|${quote(label)}|`} ${id(to)}`;
    }),
  ].join('\n');
}

function labelOf(node: NodeData): string {
  const detail =
    node.type === 'wait' ? node.events : node.type === 'run' ? [] : node.branches.map(({ agent }) => agent);
  return detail.length > 0 ? `${node.name}: ${detail.join(', ')}` : node.name;
}

function describe(condition: Condition): string {
  if ('of' in condition) return `${condition.type}(${[condition.of].flat().map(describe).join(', ')})`;
  if (!('key' in condition)) return condition.type;
  return `${condition.key} ${condition.op} ${JSON.stringify(condition.value) ?? ''}`.trim();
}
