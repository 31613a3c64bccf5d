// A file as a list of lines that remember where they came from.

import type { SourceFile } from '../model';

export interface Row {
  text: string;
  /** Its number in the real file. */
  file: number;
  /** The line of the input that shows it. */
  input?: number;
  changed?: boolean;
}

export function splitLines(text: string): string[] {
  const lines = text.split(/\r?\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

export function toRows(file: SourceFile): Row[] {
  return splitLines(file.text).map((text, at) => ({
    text,
    file: file.fileLines?.[at] ?? at + 1,
    input: file.inputLines?.get(at + 1),
    changed: file.changed?.has(at + 1),
  }));
}

export function textOf(rows: readonly Row[]): string {
  return rows.map((row) => `${row.text}\n`).join('');
}

export function toFile(path: string, rows: readonly Row[], partial = false): SourceFile {
  const inputLines = new Map<number, number>();
  const changed = new Set<number>();
  rows.forEach((row, at) => {
    if (row.input !== undefined) inputLines.set(at + 1, row.input);
    if (row.changed) changed.add(at + 1);
  });
  const text = textOf(rows);
  if (!partial) return { path, text, inputLines, changed };
  return { path, text, partial, fileLines: rows.map((row) => row.file), inputLines, changed };
}

/** Equal for lines that differ only in white space, which mail does not keep. */
export function squeeze(text: string): string {
  return text.replace(/\s+/g, '');
}

/** What an archive leaves of code when it takes each `&name` for an unknown HTML entity. */
export function eat(text: string): string {
  return text.replace(/&[A-Za-z][A-Za-z0-9.-]*;?/g, '');
}

/** Whether two texts are the same code, allowing for the damage that mail does to either. */
export function sameCode(a: string, b: string): boolean {
  const [left, right] = [squeeze(a), squeeze(b)];
  return left === right || left === squeeze(eat(b)) || right === squeeze(eat(a));
}

export function isC(path: string): boolean {
  return /\.[ch]$/.test(path);
}
