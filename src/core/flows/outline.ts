import type { Condition } from '../rules/conditions';
import type { EdgeData, Graph, NodeData } from './graph';

/** A flow's shape, for drawing it. */
export interface FlowGraph {
  readonly start: string;
  readonly nodes: readonly {
    readonly name: string;
    readonly kind: NodeData['type'];
    readonly agents?: readonly string[];
    readonly events?: readonly string[];
  }[];
  readonly edges: readonly { readonly from: string; readonly to: string; readonly label?: string }[];
}

export function outlineOf({ start, nodes, edges }: Graph): FlowGraph {
  return { start, nodes: nodes.map(outlineNode), edges: edges.map(outlineEdge) };
}

function outlineNode(node: NodeData): FlowGraph['nodes'][number] {
  const named = { name: node.name, kind: node.type };
  if (node.type === 'wait') return { ...named, events: [...node.events] };
  return node.type === 'run' ? named : { ...named, agents: node.branches.map(({ agent }) => agent) };
}

function outlineEdge({ from, to, on, when }: EdgeData): FlowGraph['edges'][number] {
  const label = [on && `on ${on}`, when && describe(when)].filter(Boolean).join(', ');
  return label ? { from, to, label } : { from, to };
}

function describe(condition: Condition): string {
  if ('of' in condition) return `${condition.type}(${[condition.of].flat().map(describe).join(', ')})`;
  if (!('key' in condition)) return condition.type;
  return `${condition.key} ${condition.op} ${JSON.stringify(condition.value) ?? ''}`.trim();
}
