import { graphlib, layout } from '@dagrejs/dagre';
import type { FlowGraph } from '../../index';

interface Spot {
  readonly x: number;
  readonly y: number;
}

interface Box extends Spot {
  readonly width: number;
  readonly height: number;
}

export interface Drawing {
  readonly width: number;
  readonly height: number;
  /** `x` and `y` are centres. */
  readonly nodes: readonly (FlowGraph['nodes'][number] & Box)[];
  readonly edges: readonly (Spot & { readonly path: string; readonly label?: string; readonly width: number })[];
}

export const shorten = (text: string): string => (text.length > 26 ? `${text.slice(0, 25)}…` : text);

/** Labels are set in a monospaced font, so their width is known without measuring. */
const widthOf = (text: string, fontSize: number): number => shorten(text).length * fontSize * 0.6;

export function layOut({ nodes, edges }: FlowGraph): Drawing {
  const graph = new graphlib.Graph({ multigraph: true });
  graph.setGraph({ nodesep: 24, ranksep: 44, edgesep: 16, marginx: 8, marginy: 8 });
  // Nodes go by their place in the list, as a name may be anything.
  const key = (name: string): string => `n${nodes.findIndex((node) => node.name === name)}`;
  for (const { name } of nodes) graph.setNode(key(name), { width: Math.max(112, widthOf(name, 12) + 28), height: 44 });
  edges.forEach(({ from, to, label }, index) => {
    const size = label ? { width: widthOf(label, 11) + 8, height: 16, labelpos: 'c' } : {};
    graph.setEdge(key(from), key(to), size, `e${index}`);
  });
  layout(graph);
  // The layout writes these into the labels given above.
  const { width, height } = graph.graph() as Box;
  return {
    width,
    height,
    nodes: nodes.map((node) => ({ ...(graph.node(key(node.name)) as Box), ...node })),
    edges: edges.map(({ from, to, label }, index) => {
      const { x, y, width, points } = graph.edge(key(from), key(to), `e${index}`) as Box & { points: Spot[] };
      return { x, y, width, label, path: curve(points) };
    }),
  };
}

/** From the first point to the last, with each corner between them rounded. */
function curve(points: readonly Spot[]): string {
  const bends = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (index === 0) return `M${x} ${y}`;
    if (!next) return `L${x} ${y}`;
    const previous = points[index - 1] ?? next;
    return `L${(previous.x + x) / 2} ${(previous.y + y) / 2}Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
  });
  return bends.join('');
}
