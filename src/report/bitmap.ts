// Draws a bitmap as a grid: a column for each bit that matters, and a bar between words.

import type { BitmapView } from '../model/report';
import { paragraphs } from './plain';

type Row = [label: string, cell: (bit: number) => string];

/** A bitmap up to this size is drawn whole. */
const SMALL = 16;

function rowsOf({ rows, start, expected, visited }: BitmapView): Row[] {
  const drawn: Row[] = [['bit', String]];
  for (const { input, bits } of rows)
    drawn.push([input, (bit) => (bits.includes(bit) ? '1' : '.')]);
  if (start !== undefined) drawn.push(['start', (bit) => (bit === start ? '^' : '')]);
  if (!visited) return drawn;
  const turns = (bit: number): string[] =>
    visited.flatMap((b, at) => (b === bit ? `#${at + 1}` : []));
  drawn.push(['visited', (bit) => turns(bit).slice(0, 3).join(',')]);
  if (expected) {
    drawn.push(['missed', (bit) => (expected.includes(bit) && !visited.includes(bit) ? '!' : '')]);
    drawn.push(['extra', (bit) => (visited.includes(bit) && !expected.includes(bit) ? '!' : '')]);
  }
  return drawn;
}

function bitsToDraw({ size, rows, start, expected = [], visited = [] }: BitmapView): number[] {
  const frame = size <= SMALL ? Array.from({ length: size }, (_, bit) => bit) : [0, size - 1];
  const marked = [...rows.flatMap(({ bits }) => bits), start ?? [], expected, visited].flat();
  return [...new Set([...frame, ...marked])].sort((a, b) => a - b);
}

export function drawBitmap(view: BitmapView, width: number): string[] {
  if (view.size <= 0) return [];
  const bits = bitsToDraw(view);
  const rows = rowsOf(view).filter(([, cell]) => bits.some((bit) => cell(bit) !== ''));
  const labelWidth = Math.max(...rows.map(([label]) => label.length)) + 1;
  const labels = (): string[] => rows.map(([label]) => label.padEnd(labelWidth));
  const wordOf = (bit: number): number => (bit < view.size ? Math.floor(bit / view.wordBits) : -1);

  const blocks = [labels()];
  bits.forEach((bit, at) => {
    const before = bits[at - 1] ?? bit;
    const cells = rows.map(([, cell]) => cell(bit));
    const cellWidth = Math.max(...cells.map((cell) => cell.length));
    const bar = wordOf(bit) === wordOf(before) ? '' : bit < view.size ? ' |' : ' ]';
    const column = cells.map((cell, row) => {
      const gap = bit - before <= 1 ? '' : row === 0 ? ' ..' : '   ';
      return `${gap}${bar} ${cell.padStart(cellWidth)}`;
    });
    if (`${blocks.at(-1)?.[0]}${column[0]}`.length > width) blocks.push(labels());
    blocks.push((blocks.pop() ?? []).map((line, row) => line + column[row]));
  });
  return paragraphs(...blocks).map((line) => line.trimEnd());
}
