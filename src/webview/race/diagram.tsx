// The state diagram, from the transitions that the search saw.

import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { StateEdge } from '../../model/report';
import type { Arrow } from './layout';
import { curve, layOut, LINE, SIGNS } from './layout';

function Label({ arrow }: { arrow: Arrow }): VNode {
  const { x, y, width, height, makers } = arrow;
  const top = y - height / 2;
  return (
    <g class="label">
      <rect x={x - width / 2} y={top} width={width} height={height} rx={3} />
      {makers.map(({ by, change }, line) => (
        <text class={change} x={x} y={top + 2 + LINE * (line + 0.5)}>
          {SIGNS[change] + by}
        </text>
      ))}
    </g>
  );
}

export function Diagram({ edges }: { edges: StateEdge[] }): VNode {
  const { width, height, states, arrows } = useMemo(() => layOut(edges), [edges]);
  const spoken = edges.map(({ from, to, by, change }) => `${from} to ${to} by ${by}, ${change}`);
  return (
    <section>
      <h2>
        States seen
        {edges.some(({ change }) => change !== 'kept') && (
          <span class="hint">
            <span class="good">+ added</span> <span class="bad">− removed (dashed)</span>
          </span>
        )}
      </h2>
      <div class="scroll">
        <svg
          class="diagram"
          role="img"
          aria-label={`State diagram: ${spoken.join('; ')}`}
          viewBox={`0 0 ${width} ${height}`}
          style={{ maxWidth: `${width}px`, minWidth: `${width * 0.7}px` }}
        >
          {Object.keys(SIGNS).map((change) => (
            <marker
              id={`head-${change}`}
              class={change}
              viewBox="0 0 10 10"
              refX={9}
              refY={5}
              markerUnits="userSpaceOnUse"
              markerWidth={9}
              markerHeight={9}
              orient="auto"
            >
              <path d="M0 0L10 5L0 10z" />
            </marker>
          ))}
          {arrows.map(({ change, points }) => (
            <path class={`arrow ${change}`} d={curve(points)} marker-end={`url(#head-${change})`} />
          ))}
          {arrows.map((arrow) => (
            <Label arrow={arrow} />
          ))}
          {states.map((state) => (
            <g class="node" transform={`translate(${state.x} ${state.y})`}>
              <rect x={-state.width / 2} y={-14} width={state.width} height={28} rx={14} />
              <text>{state.name}</text>
            </g>
          ))}
        </svg>
      </div>
    </section>
  );
}
