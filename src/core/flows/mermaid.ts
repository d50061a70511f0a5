import type { Graph } from './graph';
import { outlineOf, type FlowGraph } from './outline';

const shapes = { agent: ['[', ']'], parallel: ['[[', ']]'], run: ['(', ')'], wait: ['{{', '}}'] } as const;

/** Names become entity codes wherever they could be read as Mermaid or HTML. */
const quote = (text: string): string =>
  `"${text.replace(/[^\p{L}\p{N} _.,:=()-]/gu, (found) => `#${found.codePointAt(0)};`)}"`;

export function toMermaid(graph: Graph): string {
  const { start, nodes, edges } = outlineOf(graph);
  const places = new Map(nodes.map(({ name }, place) => [name, place]));
  const id = (name: string): string => `n${places.get(name)}`;
  return [
    'flowchart TD',
    ...nodes.map((node) => `  ${id(node.name)}${shapes[node.kind].join(quote(labelOf(node)))}`),
    `  start((start)) --> ${id(start)}`,
    ...edges.map(({ from, to, label = '' }) => `  ${id(from)} -->${label && `|${quote(label)}|`} ${id(to)}`),
  ].join('\n');
}

function labelOf({ name, agents, events }: FlowGraph['nodes'][number]): string {
  const detail = events ?? agents ?? [];
  return detail.length > 0 ? `${name}: ${detail.join(', ')}` : name;
}
