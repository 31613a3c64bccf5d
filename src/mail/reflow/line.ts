// The lines that could start at a given word of a flattened hunk, each with its cost.

import { atStatementStart, breakCost, readWord, stayCost, WRONG, type Syntax } from './syntax';

export interface LineReading {
  /** Index of the word after it. */
  end: number;
  cost: number;
  syntax: Syntax;
  text: string;
  /** Its text without comments and spaces. */
  code: string;
  breaks: Break[];
}

/** A place where a line could have been broken too. */
export interface Break {
  column: number;
  cost: number;
}

const MAX_COLUMNS = 130;
const DIRECTIVE = /^#(?:include|define|undef|if|ifdef|ifndef|elif|else|endif|error|pragma)$/;
/** How many words each directive has, where that is fixed. */
const DIRECTIVE_WORDS: Record<string, number> = {
  '#include': 2,
  '#undef': 2,
  '#ifdef': 2,
  '#ifndef': 2,
  '#else': 1,
  '#endif': 1,
};

/** The word without the `+` or `-` that may be a mark, where a line could start with it. */
export function afterMark(word: string): string | undefined {
  return /^[+-](?![>=])/.test(word) ? word.slice(1) : undefined;
}

/** The cost of a line break in a comment, less the cost of none. */
function commentBreak(
  words: readonly string[],
  at: number,
  opened: boolean,
): { leave: number; stay: number } {
  const word = words[at] ?? '*';
  const marked = (word === '+' || word === '-') && /^(?:\*\/?|[+-])$/.test(words[at + 1] ?? '*');
  if (word === '*' || marked || /^[+-](?:\*\/?|\/\*+)$/.test(word)) return { leave: 0, stay: 5 };
  if (word === '*/') return opened ? { leave: 6, stay: 0 } : { leave: 0, stay: 2 };
  return { leave: word === '+' || word === '-' ? 4 : 7, stay: word === '+' ? 2 : 0 };
}

function directiveBreak(
  line: string[],
  s: Syntax,
  next: string,
  then: string,
): { leave: number; stay: number } {
  const last = line.at(-1) ?? '';
  if (last === '\\') return { leave: 0, stay: WRONG };
  if (next === '\\') return { leave: WRONG, stay: 0 };
  const fixed = DIRECTIVE_WORDS[line[0] ?? ''];
  if (last.endsWith('*/')) return { leave: 0, stay: 8 };
  if (next.startsWith('/*'))
    return { leave: line.length > 1 || fixed === 1 ? 0.3 : WRONG, stay: 0.5 };
  if (fixed) return line.length < fixed ? { leave: WRONG, stay: 0 } : { leave: 0, stay: WRONG };
  if (/^[+-]?#\w/.test(next)) return { leave: 0, stay: WRONG };
  if (last === 'do' || (next === 'while' && last === '}') || last === 'while')
    return { leave: WRONG, stay: 0 };
  const bare = line[0] === '#define' && !line.slice(1, -1).some((word) => !word.endsWith(','));
  if (!line[0]?.startsWith('#'))
    return /^[+-]|^#/.test(next) ? { leave: 0, stay: 3 } : { leave: 1, stay: 0 };
  if (
    s.parens.endsWith('d') ||
    (line.length < 2 && line[0]?.startsWith('#')) ||
    /[-+*/|&<>=?:,]$/.test(last)
  )
    return { leave: 8, stay: 0 };
  if (bare)
    return {
      leave: 1.5,
      stay: /^[+-]$/.test(next) ? 8 : /^(?:static|struct|extern|enum)$/.test(next) ? 3 : 0,
    };
  if (/^[+-]$/.test(next)) return { leave: 0, stay: /^[+-]?[#/]|^[+-]/.test(then) ? WRONG : 4 };
  return { leave: 0, stay: /^[|&*/<>?:=]/.test(next) ? 0 : 4 };
}

/** How long the statement or the enumerator at `at` would be on one line. */
function statementWidth(words: readonly string[], at: number): number {
  let [width, depth] = [0, 0];
  for (let word; width < 72 && (word = words[at++]) !== undefined;) {
    width += word.length + 1;
    depth += word.split('(').length - word.split(')').length;
    // It began before the hunk did.
    if (depth < 0) return 72;
    if (word.endsWith(';') || word === '{') break;
    if (depth === 0 && word.endsWith(',') && words[at - 2] === '=') break;
  }
  return width;
}

function startLine(s: Syntax, first: string, indented: boolean | undefined): number {
  if (s.comment || s.directive) return 0;
  if (s.first && s.last === 'start' && /^\*\/?$/.test(first)) s.comment = true;
  if (DIRECTIVE.test(first)) {
    s.directive = true;
    s.conditionals += first.startsWith('#if') ? 1 : first === '#endif' ? -1 : 0;
    return indented ? 8 : 0;
  }
  if (indented === undefined) return 0;
  // A mark that touches its text shows that the line starts in the first column.
  if (indented)
    return /^(?:extern|typedef|EXPORT_\w+\(.*|\/\*\*)$/.test(first)
      ? 5
      : first === 'static'
        ? 2.5
        : 0;
  const top =
    /^(?:[{}]|\/[*/]|\w+:$|\)|[A-Za-z_]\w*(?:\(|$))/.test(first) &&
    !/^(?:if|return|for|while|else)\b/.test(first);
  return top &&
    (atStatementStart(s) ||
      /^[{})]/.test(first) ||
      s.last === 'type' ||
      s.last === 'operator' ||
      s.last === 'call')
    ? 0
    : 9;
}

/**
 * `first` stands for the word at `at`, less its mark. `indented` says whether there was a space
 * after the mark, and is undefined for context.
 */
export function readLines(
  words: readonly string[],
  at: number,
  first: string,
  before: Syntax,
  indented: boolean | undefined,
): LineReading[] {
  const found: LineReading[] = [];
  const s = { ...before };
  const line: string[] = [];
  let cost = startLine(s, first, indented);
  // The brace that ends a definition is not indented.
  if (indented && first === '}' && /^[+-]?(?:static$|EXPORT_|\/\*\*$)/.test(words[at + 1] ?? ''))
    cost += 7;
  let [columns, code, slashes] = [0, '', false];
  let breaks: Break[] = [];
  const startsInComment = s.comment;
  // The middle of a macro shows by the backslash that ends its line.
  if (s.first && words.slice(at, at + 12).includes('\\') && !s.comment)
    s.directive ||= !words.slice(at, at + 12).some((word) => word.includes('#define'));
  const startsItem = atStatementStart(s) || (s.last === 'comma' && s.parens === '');
  const width = startsItem ? statementWidth(words, at) : 72;
  for (let word: string | undefined = first; word !== undefined; word = words[at]) {
    const inComment = s.comment;
    slashes ||= !s.comment && !s.string && word.startsWith('//');
    if (!slashes) cost += readWord(s, word);
    if (!slashes && !inComment && !word.startsWith('/*')) code += word;
    line.push(word);
    columns += word.length + 1;
    const next = words[++at];
    const mark = next === undefined ? undefined : afterMark(next);
    let { leave, stay } = { leave: 0, stay: 0 };
    if (next === undefined) leave = s.string ? WRONG : 0;
    else if (s.string) leave = 2 * WRONG;
    else if (slashes)
      [leave, stay] =
        mark !== undefined ||
        /^(?:[#/]|(?:if|return|int|struct|unsigned) )|^\S*[;({]|^\S+ [-+|]?= /.test(
          `${next} ${words[at + 1]} `,
        )
          ? [0, 3]
          : [2, 0];
    else if (s.comment) ({ leave, stay } = commentBreak(words, at, !startsInComment));
    else if (s.directive) ({ leave, stay } = directiveBreak(line, s, next, words[at + 1] ?? ''));
    else if (word === '\\') stay = WRONG;
    else if (next === '\\') leave = WRONG;
    else
      [leave, stay] = [
        breakCost(s, word, mark === '' ? (words[at + 1] ?? '') : (mark ?? next), width),
        stayCost(s, word, next),
      ];
    // `int a, b;` is not a list with one item a line.
    if (s.last === 'comma' && s.parens === '' && /^[\w*]+,?$/.test(line[1] ?? '')) leave += 4;
    if (leave < WRONG) {
      const syntax = { ...s, string: false, directive: s.directive && word === '\\' };
      if (s.directive && !syntax.directive) syntax.parens = s.parens.replaceAll('d', '');
      found.push({ end: at, cost: cost + leave, syntax, text: line.join(' '), code, breaks });
      if (!s.directive && !slashes) breaks = [...breaks, { column: columns, cost: leave - stay }];
    }
    cost += stay + (columns > 80 && !s.string ? 0.6 : 0);
    const beaten = found.some((reading) => reading.cost + WRONG < cost);
    if (beaten || cost > 3 * WRONG || (columns > MAX_COLUMNS && !s.string)) break;
  }
  return found;
}
