// The lines of the input that may belong to a damaged hunk, and how likely each reading of them is.

import type { Mark } from '../model';
import { endsInComment, isElision, isProse } from './prose';
import type { QuotedLines, Quoting } from './quotes';

export const NEXT_PART = /^(?:@@ -\d|diff -|Index: |--- (?:a\/|\/dev\/null)|-- ?$)/;
/** Mailers wrap at 70 to 80 columns, quote marks included. */
const WRAP_COLUMN = 68;
/** Git cuts a heading here. */
const HEADING_COLUMNS = 79;

/** A line of the input that may belong to the hunk. */
export interface Candidate {
  at: number;
  text: string;
  /** The cost of reading it as the rest of the line before. */
  join: number;
  /** The cost of reading it as a line of the hunk. */
  own: number;
  /** The cost of leaving it out. */
  skip: number;
  /** It is neither blank nor part of a comment. */
  code: boolean;
}

export interface Source extends Quoting {
  lines: QuotedLines;
  /** Index of the first line after the message. */
  end: number;
}

export function markOf(text: string): Mark {
  return text[0] === '+' || text[0] === '-' ? text[0] : ' ';
}

/** Whether the first word of `text` would not have fitted on the line `before`. */
function overflows(before: string, text: string): boolean {
  const width = before.replaceAll('\t', '        ').length;
  return width + text.search(/\s|$/) >= WRAP_COLUMN;
}

export function joinCost(before: string, text: string): number {
  if (!/^\S/.test(text)) return Infinity;
  const finished =
    (/(?:[;{}]|\*\/)\s*$/.test(before.slice(-8)) || /@@ .*\) ?$/.test(before.slice(-120))) &&
    !/^(?:\/[*/]|\\$)/.test(text);
  const spaced = before.endsWith(' ') && /\S/.test(before.slice(-60).replace(/^[> ]+/, ''));
  // Archives strip tabs after wrapping, so a trailing space says more than the length does.
  const cost = spaced ? 0 : overflows(before, text) ? 1.5 : 6;
  return cost + (finished ? 4 : 0) + (markOf(text) === ' ' ? 0 : spaced ? 1 : 3);
}

function openBrackets(text: string): number {
  const code = text.replace(/"(?:\\.|[^"\\])*"|\/\*.*/g, '');
  return code.split('(').length - code.split(')').length;
}

/** Follows the round brackets of both sides, to tell when a line can only go on one of them. */
class Brackets {
  private readonly open = { '+': 0, '-': 0 };
  private mark: Mark = ' ';

  /** The last line was added or removed, and left a bracket open that the other side lacks. */
  get lopsided(): boolean {
    return this.mark !== ' ' && this.open[this.mark] > this.open[this.mark === '+' ? '-' : '+'];
  }

  add(text: string, joined: boolean): void {
    if (!joined) this.mark = markOf(text);
    const step = text.includes('(') || text.includes(')') ? openBrackets(text) : 0;
    for (const side of ['+', '-'] as const)
      if (this.mark === ' ' || this.mark === side)
        this.open[side] = Math.max(0, this.open[side] + step);
  }
}

/** A heading that stops inside a parameter was wrapped, unless git cut it there. */
function isWrappedHeading(heading: string): boolean {
  return heading.length < HEADING_COLUMNS && openBrackets(heading) > 0 && !/[,(] ?$/.test(heading);
}

/** From the index `first` on, with the replies in between left out. */
export function* candidates(
  { lines, depth, pad, end }: Source,
  first: number,
  heading: string,
): Generator<Candidate> {
  const brackets = new Brackets();
  let [comment, previous] = [false, first - 1];
  for (let at = first; at < end; at++) {
    const before = lines.raw[at - 1] ?? '';
    const adjacent = previous === at - 1;
    const lower = lines.depth(at) < depth;
    const text = lower ? lines.text(at).trimStart() : lines.text(at, depth, pad);
    const code = !comment && !/^.?\s*(?:\/?\*[ */]|$)/.test(text);
    let join = adjacent ? joinCost(before, text) : Infinity;
    if (lower) {
      // Some mailers wrap a quoted line and leave marks off its rest.
      const sandwiched = lines.depth(at + 1) === depth && !/^[A-Z][a-z]+[.,!?]?$/.test(text);
      const wraps =
        join <= 2 || (join < Infinity && (brackets.lopsided || /^[> ]+[+-]\s*$/.test(before)));
      if (!sandwiched || !wraps || (!comment && isProse(text))) continue;
      brackets.add(text, true);
      yield { at, text, code, join: 0, own: Infinity, skip: 3 };
    } else if (text.trim() === '') {
      // Repliers leave empty quoted lines around their own text.
      const beside = lines.depth(at - 1) < depth || lines.depth(at + 1) < depth;
      yield { at, text, code, join: Infinity, own: 0, skip: beside ? 0.2 : text === '' ? 1 : 2 };
    } else if (!text.startsWith('\\ ')) {
      const header = text.startsWith('--- ') && lines.text(at + 1).startsWith('+++ ');
      if (header || NEXT_PART.test(text) || isElision(text) || /^>(?:[ >]|$)|\s@@ -/.test(text))
        return;
      const marked = /^[ \t+-]/.test(text);
      const prose = !marked && !comment && isProse(text);
      if (prose && join > 2 && depth === 0) return;
      const forced =
        !marked && adjacent && (at === first ? isWrappedHeading(heading) : brackets.lopsided);
      if (forced) join = Math.min(join, 1);
      const own = forced
        ? 12
        : prose
          ? 8
          : marked
            ? join <= 1
              ? 2.5
              : 0
            : join === 0 || (at === first && join < 2)
              ? 3
              : 1;
      if (code) brackets.add(text, join < own);
      yield { at, text, code, join, own, skip: prose ? 5 : Infinity };
    }
    comment = endsInComment(text, comment);
    previous = at;
  }
}
