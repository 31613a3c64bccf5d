// One side of one segment, mended where it starts or ends inside a comment, a macro or an `#if`.

import { InputError } from '../../mail/errors';
import { lex, type Token } from '../../mail/lex';
import type { Row } from '../patch/rows';
import type { DiffLine, Segment } from './segments';

/** Lines to insert. Their text is fixed last, as the other side of the change has a say in it. */
export type Insert = () => (string | { text: string; input: number })[];

export interface PieceRow extends Row {
  source?: DiffLine;
  /** A patch changes it, or the other side has a change just before it. */
  touched: boolean;
  /** Some of its code was left out. */
  erased?: boolean;
  before: Insert[];
}

const MAX_OPEN_CONDITIONALS = 64;

export const HOLE = '__sim_hole();';

function startsInComment(text: string): boolean {
  const [open, close] = [text.indexOf('/*'), text.indexOf('*/')];
  if (close >= 0 && (open < 0 || close < open))
    return !/^[^"\n]*"[^\n]*$/.test(lineUpTo(text, close));
  return /^\s*\*(?:\s|$)/.test(text) && !/^\s*\* [^\n]*\)?;\n(?!\s*\*)/.test(text);
}

function lineUpTo(text: string, offset: number): string {
  return text.slice(text.lastIndexOf('\n', offset) + 1, offset);
}

function endsInComment(text: string): boolean {
  return text.includes('/*') && lex(`${text}\n\n@`).at(-1)?.text !== '@';
}

export class Piece {
  readonly rows: PieceRow[] = [];
  readonly after: Insert[] = [];
  /** Without directives. */
  tokens: Token[] = [];

  constructor(
    readonly segment: Segment,
    readonly side: 'old' | 'new',
    /** Whether indentation has survived. */
    readonly indented: boolean,
  ) {
    const other = side === 'old' ? '+' : '-';
    const start = side === 'old' ? segment.oldStart : segment.newStart;
    segment.lines.forEach((source, at) => {
      if (source.mark === other) return;
      const { text, input } = source;
      const changed = source.mark !== ' ';
      const touched = changed || source.touched === true || segment.lines[at - 1]?.mark === other;
      const file = start + this.rows.length;
      this.rows.push({ text, file, input, changed, touched, source, before: [] });
    });
    if (this.rows.length === 0)
      this.rows.push({ text: '', file: start, touched: true, before: [] });
    this.mendMacros();
    if (segment.oldStart > 1 && startsInComment(this.text())) this.prepend('/*');
    if (endsInComment(this.text())) this.append(' */');
    this.mendConditionals();
  }

  private text(): string {
    return this.rows.map((row) => row.text).join('\n');
  }

  private append(text: string): void {
    this.rows.push({ text, file: this.rows.at(-1)?.file ?? 1, touched: false, before: [] });
  }

  /** Adds a line in front. Tokens taken before this are out of date. */
  prepend(text: string, input?: number): void {
    this.rows.unshift({ text, file: this.rows[0]?.file ?? 1, input, touched: false, before: [] });
    for (const token of this.tokens) token.row++;
    this.tokens = [...lex(text), ...this.tokens];
  }

  private clear(from: number, to: number): void {
    for (const row of this.rows.slice(from, to)) {
      row.erased ||= row.text.trim() !== '';
      row.text = '';
    }
  }

  /** Half a macro is no use. */
  private mendMacros(): void {
    const continued = (row: PieceRow): boolean => /\\\s*$/.test(row.text.slice(-40));
    const first = this.rows[0];
    if (first && continued(first) && !/^\s*#/.test(first.text))
      this.clear(0, this.rows.findIndex((row) => !continued(row)) + 1 || this.rows.length);
    this.clear(this.rows.findLastIndex((row) => !continued(row)) + 1, this.rows.length);
  }

  /** Of an `#if` that is not seen whole, the branch with the first change is taken as active. */
  private mendConditionals(): void {
    const tokens = lex(this.text());
    const groups: { parts: Token[]; opened: boolean; closed: boolean }[] = [];
    const open: typeof groups = [];
    for (const token of tokens) {
      const word = token.text[0] === '#' && /^#\s*(if|el|endif)/.exec(token.text)?.[1];
      if (!word) continue;
      if (word === 'if' || open.length === 0) {
        const group = { parts: [], opened: word === 'if', closed: false };
        groups.push(group);
        open.push(group);
      }
      const group = word === 'endif' ? open.pop() : open.at(-1);
      group?.parts.push(token);
      if (group) group.closed = word === 'endif';
    }
    const broken = groups.filter(({ opened, closed }) => !opened || !closed);
    if (broken.length > MAX_OPEN_CONDITIONALS)
      throw new InputError(
        `The hunk at line ${this.segment.input} nests #if more than ${MAX_OPEN_CONDITIONALS} deep.`,
      );
    for (const { parts, opened, closed } of broken) this.keepOneBranch(parts, opened, closed);
    const code = (broken.length > 0 ? lex(this.text()) : tokens).filter(
      ({ text }) => text[0] !== '#',
    );
    const forks = groups.filter(
      ({ opened, closed, parts }) => opened && closed && parts.length > 2,
    );
    const elses = forks.map(({ parts }) => ({
      from: parts[1]?.row ?? 0,
      to: parts.at(-1)?.row ?? 0,
    }));
    this.tokens = elses.length > 0 ? withoutUnbalanced(code, elses, this.rows.length) : code;
  }

  private keepOneBranch(parts: Token[], opened: boolean, closed: boolean): void {
    const edges = [...(opened ? [] : [-1]), ...parts.map(({ row }) => row)];
    if (!closed) edges.push(this.rows.length);
    const branches = edges.slice(1).map((end, at) => ({ start: (edges[at] ?? 0) + 1, end }));
    const changed = branches.find(({ start, end }) =>
      this.rows.slice(start, end + 1).some((row) => row.touched),
    );
    // Unchanged code after an open `#if` might well be switched off.
    const kept = changed ?? (opened ? undefined : branches[0]);
    for (const branch of branches) if (branch !== kept) this.clear(branch.start, branch.end);
    for (const { row, text } of parts) this.clear(row, row + text.split('\n').length);
  }

  word(at: number): string {
    return this.tokens[at]?.text ?? '';
  }

  rowOf(at: number): PieceRow | undefined {
    return this.rows[this.tokens[at]?.row ?? -1];
  }

  startsLine(at: number): boolean {
    return this.tokens[at - 1]?.row !== this.tokens[at]?.row;
  }

  /** In tabs. */
  level(at: number): number {
    return levelOf(this.rowOf(at)?.text ?? '');
  }

  /** Blanks the tokens `from` up to `to` in the text, and leaves comments and directives. */
  erase(from: number, to: number): void {
    for (const { text, row: index, column } of this.tokens.slice(from, to)) {
      const row = this.rows[index];
      if (!row) continue;
      row.text =
        row.text.slice(0, column) + ' '.repeat(text.length) + row.text.slice(column + text.length);
      row.erased = true;
    }
  }

  /** Inserts lines before the token `at`, or at the end if there is no such token. */
  insert(at: number, lines: Insert): void {
    (this.rowOf(at)?.before ?? this.after).push(lines);
  }

  render(): PieceRow[] {
    const made = (inserts: Insert[], file: number): PieceRow[] =>
      inserts
        .flatMap((lines) => lines())
        .map((line) => ({
          ...(typeof line === 'string' ? { text: line } : line),
          file,
          touched: false,
          before: [],
        }));
    const rows = this.rows.flatMap((row) => {
      if (row.erased) row.text = row.text.trimEnd();
      return row.before.length > 0 ? [...made(row.before, row.file), row] : row;
    });
    return rows.concat(made(this.after, this.rows.at(-1)?.file ?? 1));
  }
}

/** When each branch of an `#if` opens the same bracket, only the first counts. */
function withoutUnbalanced(
  tokens: Token[],
  elses: { from: number; to: number }[],
  rows: number,
): Token[] {
  const depths = new Int32Array(rows + 1);
  for (const { text, row } of tokens)
    depths[row] = (depths[row] ?? 0) + (/^[({]/.test(text) ? 1 : /^[)}]/.test(text) ? -1 : 0);
  for (let row = 1; row <= rows; row++) depths[row] = (depths[row] ?? 0) + (depths[row - 1] ?? 0);
  const hidden = new Uint8Array(rows);
  for (const { from, to } of elses) if (depths[from] !== depths[to]) hidden.fill(1, from, to);
  return tokens.filter(({ row }) => !hidden[row]);
}

export function levelOf(line: string): number {
  const indent = /^[ \t]*/.exec(line)?.[0] ?? '';
  const tabs = indent.split('\t').length - 1;
  return tabs + ((indent.length - indent.lastIndexOf('\t') - 1 + (tabs > 0 ? 0 : 3)) >> 3);
}

/** Indentation has survived if there is some, and no statement stands in the first column. */
export function isIndented(segments: Segment[]): boolean {
  if (segments.some((segment) => segment.reindented)) return false;
  const lines = segments.flatMap((segment) => segment.lines.map((line) => line.text));
  const statement = /^ {0,4}(?:(?:if|for|while|return|goto|break|else)\b|\w+(?:->| [-+|&]?= ))/;
  return lines.some((line) => levelOf(line) > 0) && !lines.some((line) => statement.test(line));
}
