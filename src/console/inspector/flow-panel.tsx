import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { FlowGraph } from '../../index';
import { sessionPath } from '../api/request';
import { useQuery } from '../api/use-query';
import { useNode } from '../session/use-last-event';
import type { View } from '../session/view';
import { Loaded } from '../ui/states';
import { layOut, shorten } from './flow-layout';

/** The session's graph, with the node that it was in at the moment shown. */
export function FlowPanel({ view }: { view: View }): VNode {
  const graph = useQuery<FlowGraph>(sessionPath(view.id, 'graph'), {}, { version: view.head });
  const active = useNode(view)?.data.node;
  return (
    <div class="scroll panel" tabIndex={0} role="region" aria-label="Flow graph">
      <Loaded query={graph}>{(data) => <Diagram graph={data} active={active} />}</Loaded>
    </div>
  );
}

function Diagram({ graph, active }: { graph: FlowGraph; active?: string }): VNode {
  const shape = JSON.stringify([graph.nodes, graph.edges]);
  const { width, height, nodes, edges } = useMemo(() => layOut(graph), [shape]);
  const exits = (name: string): string =>
    graph.edges
      .flatMap(({ from, to, label }) => (from === name ? `, to ${to}${label ? ` (${label})` : ''}` : []))
      .join('');
  return (
    <svg class="flow" width={width} height={height} role="list">
      <marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto">
        <path d="M0 .5 8 4 0 7.5z" />
      </marker>
      <g aria-hidden>
        {edges.map(({ path }) => (
          <path class="edge" d={path} marker-end="url(#arrow)" />
        ))}
        {edges.map(
          ({ x, y, label, ...box }) =>
            label && (
              <g class="label">
                <title>{label}</title>
                <rect x={x - box.width / 2} y={y - 8} width={box.width} height={16} rx={4} />
                <text x={x} y={y + 4}>
                  {shorten(label)}
                </text>
              </g>
            ),
        )}
      </g>
      {nodes.map(({ name, kind, x, y, ...box }) => (
        <g
          key={name}
          class={`node ${kind}`}
          transform={`translate(${x} ${y})`}
          role="listitem"
          aria-current={name === active ? 'step' : undefined}
        >
          <title>{`${name} (${kind})${exits(name)}`}</title>
          <rect x={-box.width / 2} y={-box.height / 2} width={box.width} height={box.height} rx={8} />
          <text y={-2}>{shorten(name)}</text>
          <text class="kind" y={13}>
            {name === graph.start ? `start · ${kind}` : kind}
          </text>
        </g>
      ))}
    </svg>
  );
}
