// Places the states and transitions of a diagram.

import { Graph, layout } from '@dagrejs/dagre';
import type { StateEdge } from '../../review/model';

/** The diagram is set in an 11px monospace font, so text can be measured by counting. */
const CHARACTER = 6.7;
export const LINE = 14;

export const SIGNS: Record<StateEdge['change'], string> = { added: '+ ', removed: '− ', kept: '' };

interface Point {
  x: number;
  y: number;
}

interface Box extends Point {
  width: number;
  height: number;
}

export interface Arrow extends Box {
  from: string;
  to: string;
  /** Of the transition itself: `kept` if some function makes it on both sides. */
  change: StateEdge['change'];
  makers: StateEdge[];
  points: Point[];
}

export interface Drawing {
  width: number;
  height: number;
  states: (Box & { name: string })[];
  arrows: Arrow[];
}

function arrowsOf(edges: StateEdge[]): Arrow[] {
  const groups = new Map<string, StateEdge[]>();
  for (const edge of edges) {
    const key = JSON.stringify([edge.from, edge.to]);
    groups.set(key, [...(groups.get(key) ?? []), edge]);
  }
  return [...groups.values()].flatMap((makers) => {
    const [first] = makers;
    if (!first) return [];
    const change = makers.every((edge) => edge.change === first.change) ? first.change : 'kept';
    const width = CHARACTER * Math.max(...makers.map((e) => (SIGNS[e.change] + e.by).length)) + 8;
    const box = { x: 0, y: 0, width, height: LINE * makers.length + 4 };
    return [{ from: first.from, to: first.to, change, makers, points: [], ...box }];
  });
}

export function layOut(edges: StateEdge[]): Drawing {
  const graph = new Graph();
  const frame = {
    nodesep: 24,
    edgesep: 14,
    ranksep: 44,
    marginx: 8,
    marginy: 8,
    width: 0,
    height: 0,
  };
  graph.setGraph(frame);
  const names = [...new Set(edges.flatMap(({ from, to }) => [from, to]))];
  const states = names.map((name) => ({
    name,
    x: 0,
    y: 0,
    width: CHARACTER * name.length + 28,
    height: 28,
  }));
  const arrows = arrowsOf(edges);
  // dagre writes positions into the objects that it is given.
  for (const [id, state] of states.entries()) graph.setNode(`s${id}`, state);
  for (const arrow of arrows) {
    const [from, to] = [arrow.from, arrow.to].map((name) => `s${names.indexOf(name)}`);
    if (from && to) graph.setEdge(from, to, Object.assign(arrow, { labelpos: 'c' }));
  }
  layout(graph);
  return { width: frame.width, height: frame.height, states, arrows };
}

/** A smooth path from the first point to the last, bending at those between. */
export function curve(points: Point[]): string {
  const pieces = points.map(({ x, y }, at) => {
    const next = points[at + 1];
    if (at === 0 || !next) return `${at === 0 ? 'M' : 'L'}${x},${y}`;
    const previous = points[at - 1] ?? next;
    const toward = (to: Point): string => `${(x + to.x) / 2},${(y + to.y) / 2}`;
    return `L${toward(previous)} Q${x},${y} ${toward(next)}`;
  });
  return pieces.join(' ');
}
