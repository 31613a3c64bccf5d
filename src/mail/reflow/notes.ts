// A rebuilt text ends in notes on how it was rebuilt, so that reading it gives the same repairs
// and the same doubts as reading the original.

import type { Repair } from '../model';

const NOTE = /^\[Patchsim, line (\d{1,9}), ([a-z-]{1,20}): (.*)\]$/;

export function appendNotes(text: string, notes: Repair[]): string {
  const lines = notes.map(
    ({ line, kind, message }) => `[Patchsim, line ${line}, ${kind}: ${message}]`,
  );
  return `${text}${text.endsWith('\n') ? '' : '\n'}\n${lines.join('\n')}\n`;
}

/** Removes the notes from the end of `lines`. */
export function takeNotes(lines: string[]): Repair[] {
  const notes: Repair[] = [];
  if (lines.at(-1) === '') lines.pop();
  for (let note; (note = NOTE.exec(lines.at(-1) ?? '')); lines.pop())
    notes.push({ line: Number(note[1]), kind: note[2] ?? '', message: note[3] ?? '' });
  return notes.reverse();
}
