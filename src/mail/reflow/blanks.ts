// Finishes a reading of a flattened hunk by making its context add up.
//
// Blank context lines leave no trace, and nor do breaks inside a long statement. The header's
// counts say how many are missing. They go where git's three lines of context need them and kernel
// style makes them likeliest, and the price of that is part of the reading's cost.

import type { Break } from './line';
import type { Syntax } from './syntax';
import type { Mark } from '../model';

/** A line of a reading, with the state of each side after it. */
export interface ReadLine {
  mark: Mark;
  text: string;
  old: Syntax;
  fresh: Syntax;
  /** Its mark touched its text, so it started in the first column. */
  flush?: boolean;
  /** Where else it could have been broken. */
  breaks?: Break[];
}

export const CONTEXT = 3;
const SECOND_BLANK = 5;
const OUT_OF_ORDER = 6;
/** The price of a line that cannot be found a place. */
const MISFIT = 7;
const DECLARATION = /^(?!return|goto|else)[A-Za-z_]\w*(?: \w+)* \**\w+(?:[;,[:]| =)/;
const DEFINITION =
  /^(?:static |\/\*\*|(?!return|else)(?:\w+ )+\**\w+\(|(?:struct|enum|union) \w+ \{)/;

/** The log-odds against a blank line between two lines of one side, in kernel code. */
function blankOdds(
  above: ReadLine | undefined,
  below: ReadLine | undefined,
  side: Syntax | undefined,
  declared: boolean,
): number {
  const [up = '', down = ''] = [above?.text, below?.text];
  if (side && (side.comment || side.parens !== '' || side.directive)) return 9;
  if (/^(?:\*(?: |\/|$)|\{$)/.test(down)) return 9;
  if (up.endsWith('*/') && /^\/?\*/.test(up)) return 4;
  if (
    side &&
    side.last !== 'end' &&
    side.last !== 'close' &&
    side.last !== 'start' &&
    side.last !== 'call'
  )
    return side.last === 'comma' ? 3 : 6;
  if (/^(?:\}|else|EXPORT_|#e)/.test(down) || /^#(?:if|el)|:$/.test(up)) return 4;
  if (up.startsWith('#') && down.startsWith('#')) return 2.5;
  if (declared && below) return DECLARATION.test(down) ? 2 : down.startsWith('/*') ? -1 : -3;
  if (/^(?:\}|EXPORT_)/.test(up)) return DEFINITION.test(down) || up.startsWith('E') ? -3 : -0.3;
  if (!above || !below || /^(?:\/\*|#)/.test(down)) return above && below ? -0.5 : 0.7;
  return /^(?:return|goto)/.test(up) || /^(?:return|if|for|while|switch)\b/.test(down) ? 0.2 : 1.2;
}

/** The space between two lines with text on one side. */
interface Gap {
  odds: number;
  blanks: number;
}

function nextBlank({ odds, blanks }: Gap): number {
  return blanks === 0 ? odds : SECOND_BLANK;
}

/** For the place before each line, and after the last, the gap of one side that holds it. */
function gapsOf(lines: ReadLine[], side: 'old' | 'fresh'): { gaps: Gap[]; cost: number } {
  const other = side === 'old' ? '+' : '-';
  const gaps: Gap[] = [];
  let [cost, declared] = [0, false];
  let above: ReadLine | undefined;
  let gap = { odds: 0, blanks: 0 };
  for (const line of [...lines, undefined]) {
    gaps.push(gap);
    if (line?.mark === other) continue;
    if (line?.text === '') {
      gap.blanks++;
      continue;
    }
    gap.odds = blankOdds(above, line, above?.[side], declared);
    if (gap.blanks > 0) cost += gap.odds + SECOND_BLANK * (gap.blanks - 1);
    const goesOn = above && (above[side].parens !== '' || above[side].last === 'operator');
    if (!goesOn) declared = DECLARATION.test(line?.text ?? '');
    [above, gap] = [line, { odds: 0, blanks: 0 }];
  }
  return { gaps, cost };
}

/** A diff lists what it removes before what it adds, so context must stand between the reverse. */
function outOfOrder(lines: ReadLine[], at: number): boolean {
  return lines[at]?.mark === '-' && lines[at - 1]?.mark === '+';
}

interface Option {
  price(): number;
  take(): void;
}

export interface Shape {
  /** How many more context lines the counts ask for. */
  spare: number;
  atStart: boolean;
  mayEnd: boolean;
  roomy?: boolean;
}

export function completeContext(
  lines: ReadLine[],
  shape: Shape,
): { cost: number; lines(): ReadLine[] } {
  const [old, fresh] = [gapsOf(lines, 'old'), gapsOf(lines, 'fresh')];
  const blanks = new Array<number>(lines.length + 1).fill(0);
  const cuts = new Map<ReadLine, number[]>();
  const options = (from: number, to: number): Option[] =>
    blanks.slice(from, to + 1).flatMap((_, step) => {
      const at = from + step;
      const [above, below] = [lines[at - 1], lines[at]];
      const gaps = [old.gaps[at], fresh.gaps[at]].flatMap((gap) => gap ?? []);
      const amid = above && below && above.mark !== ' ' && below.mark !== ' ' ? 1.2 : 0;
      const blank: Option = {
        price: () =>
          (!blanks[at] && outOfOrder(lines, at) ? -OUT_OF_ORDER : amid) +
          gaps.reduce((sum, gap) => sum + nextBlank(gap) / 2, 0),
        take: () => {
          blanks[at] = (blanks[at] ?? 0) + 1;
          for (const gap of gaps) gap.blanks++;
        },
      };
      if (!below || at === to) return [blank];
      const breaks = (below.breaks ?? []).map(({ column, cost }): Option => ({
        price: () => (cuts.get(below)?.includes(column) ? Infinity : cost),
        take: () => void cuts.set(below, [...(cuts.get(below) ?? []), column]),
      }));
      return [blank, ...breaks];
    });
  let { spare } = shape;
  let cost =
    (old.cost + fresh.cost) / 2 +
    OUT_OF_ORDER * lines.filter((_, at) => outOfOrder(lines, at)).length;
  const fill = (from: number, to: number, wanted: number, shortfall: number): void => {
    const among = wanted > 0 ? options(from, to) : [];
    for (; wanted > 0; wanted--, spare--) {
      const best = among.reduce<Option | undefined>(
        (a, b) => (a && a.price() <= b.price() ? a : b),
        undefined,
      );
      if (!best || spare <= 0 || best.price() > shortfall + 2) return void (cost += shortfall);
      cost += best.price();
      best.take();
    }
  };
  const lead = lines.findIndex((line) => line.mark !== ' ');
  const end = lines.findLastIndex((line) => line.mark !== ' ') + 1;
  if (shape.roomy) fill(0, lines.length, Math.min(spare, 200), MISFIT);
  if (!shape.atStart) fill(0, lead, CONTEXT - lead, MISFIT);
  const closes = /^(?:\}|#endif|EXPORT|MODULE|module|\w+_initcall)/.test(lines.at(-1)?.text ?? '');
  const inner = (): void => fill(lead + 1, end - 1, Math.min(spare, 200), MISFIT);
  fill(end, lines.length, CONTEXT - (lines.length - end), shape.mayEnd ? (closes ? 2 : 5) : MISFIT);
  inner();
  if (shape.atStart) fill(0, lead, Math.min(spare, CONTEXT - lead), 0);
  cost += MISFIT * spare;
  const render = (): ReadLine[] =>
    blanks.flatMap((count, at) => {
      const line = lines[at];
      const near = line ?? lines[at - 1];
      const extra = line ? 0 : Math.min(spare, 200);
      const empty = near
        ? Array<ReadLine>(count + extra).fill({ ...near, mark: ' ', text: '' })
        : [];
      const columns = [0, ...(cuts.get(line as ReadLine) ?? []).sort((a, b) => a - b)];
      const parts = line
        ? columns.map((from, n) => ({
            ...line,
            text: line.text.slice(from, columns[n + 1]).trim(),
          }))
        : [];
      return [...empty, ...parts];
    });
  return { cost, lines: render };
}
