// Places the states and transitions of a diagram.

import { Graph, layout } from '@dagrejs/dagre';
import type { StateEdge } from '../../model/report';
import { isAtRest } from './rows';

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

/** dagre leaves room to the right of a state for a loop, but its points miss the state. */
function selfLoop(state: Box, label: Box): Partial<Arrow> {
  const side = state.x + state.width / 2;
  const corners = [
    [-2, -7],
    [22, -16],
    [22, 16],
    [-2, 7],
  ] as const;
  const points = corners.map(([x, y]) => ({ x: side + x, y: state.y + y }));
  return { points, x: side + 23 + label.width / 2, y: state.y };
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
  // The first state is drawn on top.
  names.sort((a, b) => Number(isAtRest(b)) - Number(isAtRest(a)));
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
    const [from, to] = [`s${names.indexOf(arrow.from)}`, `s${names.indexOf(arrow.to)}`];
    graph.setEdge(from, to, Object.assign(arrow, { labelpos: 'c' }));
  }
  layout(graph);
  for (const arrow of arrows) {
    const state = arrow.from === arrow.to && states.find(({ name }) => name === arrow.from);
    if (state) Object.assign(arrow, selfLoop(state, arrow));
  }
  const width = Math.max(frame.width, ...arrows.map((arrow) => arrow.x + arrow.width / 2));
  return { width, height: frame.height, states, arrows };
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
