// How well a run of words goes on a piece of kernel C, and how well a line would end there.
//
// This is the judge that rebuilds flattened hunks. It knows brackets, comments, strings and where
// an operand or an operator is due, and that kernel style puts one statement on a line. Every
// answer is a cost: 0 for the usual, about 3 for the unusual, 10 or more for what would not compile.

import { isLoopWord } from '../lex';

/** What came last. */
export type Last =
  | 'start' // nothing yet: the hunk may begin anywhere
  | 'end' // `;`, a label or a directive
  | 'open' // `{`
  | 'close' // `}`
  | 'head' // `if (…)`, `else`, `do`
  | 'keyword' // `if`, before its bracket
  | 'type' // a name that may be a type
  | 'name'
  | 'value'
  | 'call' // `)`
  | 'comma'
  | 'bracket' // `(` or `[`
  | 'operator';

export interface Syntax {
  comment: boolean;
  string: boolean;
  /** Inside a directive. */
  directive: boolean;
  /** The open round brackets: `h` for that of an `if` or a loop, `p` for any other. */
  parens: string;
  braces: number;
  conditionals: number;
  last: Last;
  /** The statement so far is only names and stars, so it may be a declaration. */
  declaring: boolean;
  /** After `case` or `default`. */
  label: boolean;
  /** The first statement, whose start the hunk may not show. */
  first: boolean;
}

export const START: Syntax = {
  comment: false,
  string: false,
  directive: false,
  parens: '',
  braces: 0,
  conditionals: 0,
  last: 'start',
  declaring: true,
  label: false,
  first: true,
};

export const WRONG = 12;
const PIECE = /\/\*|\*\/|\\.|'(?:\\.|[^'])'|\w+|->|\+\+|--|&&|\|\||[-+*/%&|^!=<>]=|\S/g;
const STATEMENT = /^(?:if|switch|for|while|return|goto|break|continue|case|default|do)$/;
const AT_START = new Set<Last>(['start', 'end', 'open', 'close', 'head']);
const AFTER_OPERAND = new Set<Last>(['type', 'name', 'value', 'call']);

export function syntaxKey(s: Syntax): string {
  return `${+s.comment + 2 * +s.directive + 4 * +s.declaring + 8 * +s.first + 16 * +s.label}${s.last}${s.braces}${s.parens} ${s.conditionals}`;
}

export function atStatementStart(s: Syntax): boolean {
  return AT_START.has(s.last) && s.parens === '';
}

function name(s: Syntax, text: string): number {
  const starts = AT_START.has(s.last);
  // A macro such as `DEFINE_X(y)` or `__releases(z)` needs no semicolon.
  const unended = s.last === 'call' && s.parens === '' ? 4 : WRONG;
  if (text === 'else') {
    const cost = s.last === 'end' || s.last === 'close' || s.last === 'start' ? 0 : WRONG;
    s.last = 'head';
    return cost;
  }
  if (STATEMENT.test(text) || (starts && isLoopWord(text))) {
    s.last =
      text === 'do'
        ? 'head'
        : /^(?:return|goto|case)$/.test(text)
          ? 'operator'
          : /^(?:break|continue|default)$/.test(text)
            ? 'value'
            : 'keyword';
    s.declaring = false;
    s.label = text === 'case' || text === 'default';
    return starts ? 0 : unended;
  }
  const literal = /^\d/.test(text);
  const joined = s.last === 'type' || text.startsWith('__') || /^(?:UL?|PRI\w+)$/.test(text);
  // After `)` it may be a cast.
  const cost =
    !AFTER_OPERAND.has(s.last) || joined
      ? 0
      : s.last === 'call'
        ? 2.5
        : s.last === 'value'
          ? 6
          : WRONG;
  const mayBeType = s.declaring || s.last === 'bracket' || s.last === 'comma' || s.last === 'type';
  s.last = literal ? 'value' : text === 'sizeof' ? 'operator' : mayBeType ? 'type' : 'name';
  return cost;
}

function endStatement(s: Syntax, last: Last): void {
  s.last = last;
  s.declaring = true;
  s.label = s.first = false;
}

function punctuation(s: Syntax, text: string): number {
  const { last } = s;
  const hasOperand = AFTER_OPERAND.has(last) || last === 'start';
  switch (text) {
    case '(':
    case '[':
      s.parens += last === 'keyword' ? 'h' : 'p';
      s.last = 'bracket';
      return 0;
    case ')':
    case ']': {
      const open = s.parens.at(-1);
      s.parens = s.parens.slice(0, -1);
      s.last = open === 'h' ? 'head' : open || !s.first ? 'call' : 'start';
      s.declaring = open === 'h';
      return (open ? 0 : s.first ? 0.5 : WRONG) + (last === 'comma' ? WRONG : 0);
    }
    case ';': {
      if (s.parens === 'h') {
        s.last = 'bracket';
        return 0;
      }
      const cost =
        s.parens !== '' && !s.directive ? WRONG : last === 'comma' || last === 'end' ? 6 : 0;
      s.parens = '';
      endStatement(s, 'end');
      return cost;
    }
    case '{':
    case '}': {
      s.braces += text === '{' ? 1 : -1;
      const unfinished = s.parens !== '' && last !== 'bracket' && !s.directive;
      const broken = text === '{' ? last === 'end' : last === 'head' || last === 'operator';
      s.parens = '';
      endStatement(s, text === '{' ? 'open' : 'close');
      return unfinished ? WRONG : broken ? (text === '{' ? 6 : WRONG) : 0;
    }
    case ',':
      s.last = 'comma';
      return hasOperand || last === 'close' || last === 'operator' ? 0 : WRONG;
    case '++':
    case '--':
      s.declaring = false;
      if (!AFTER_OPERAND.has(last)) s.last = 'operator';
      return 0;
  }
  if (text === ':' && s.parens === '' && (s.declaring || s.label)) {
    endStatement(s, 'end');
    return 0;
  }
  s.declaring &&= text === '*' && last === 'type';
  s.last = 'operator';
  if (hasOperand || text === '*' || text === '.') return 0;
  if (/^[-&!~]$/.test(text)) return AT_START.has(last) ? 8 : 0;
  return last === 'operator' && /^[<>=:]/.test(text) ? 0 : WRONG;
}

/** Takes in one word, changing `s`. */
export function readWord(s: Syntax, word: string): number {
  // An operator with a space after it is a binary one.
  const code = !s.comment && !s.string && !s.directive;
  const prefix = code && /^[-+*]$/.test(word) && !AFTER_OPERAND.has(s.last);
  let cost = prefix ? (word === '*' && s.last === 'operator' ? 4 : WRONG) : 0;
  // Kernel style has a space on both sides of a binary operator, or on neither.
  if (code && /^[+-][A-Za-z_]/.test(word) && /^(?:type|name)$/.test(s.last)) cost += 5;
  if (code && word === 'static' && s.last === 'operator') cost += WRONG;
  // What looks like an argument does not start a statement.
  if (code && !s.first && atStatementStart(s) && /^[a-z][\w>.-]*,$/.test(word)) cost += 6;
  for (const text of word.match(PIECE) ?? []) {
    if (s.string) s.string = text !== '"';
    else if (s.comment) {
      if (text === '/*') cost += WRONG;
      s.comment = text !== '*/';
    } else if (text === '/*') s.comment = true;
    else if (text === '*/') cost += WRONG;
    else if (text === '\\') continue;
    else if (text === '"') Object.assign(s, { string: true, last: 'type', declaring: false });
    else if (s.directive) {
      if (text === '(' || text === '{') s.parens += 'd';
      if (/^[)}]/.test(text) && s.parens.endsWith('d')) s.parens = s.parens.slice(0, -1);
    } else if (/^[\w']/.test(text)) cost += name(s, text);
    else if (text === '#' || text === '@' || text === '`') cost += WRONG;
    else cost += punctuation(s, text);
  }
  return cost;
}

/** The cost of a line break before the word `next`, in a statement that is `columns` long. */
export function breakCost(s: Syntax, previous: string, next: string, columns: number): number {
  // Nobody breaks a statement that fits on its line.
  const needless = Math.min(6, Math.max(0, (72 - columns) / 4));
  if (next.startsWith('/*') || next === '//')
    return atStatementStart(s) || s.last === 'comma' || s.last === 'call' ? 0 : 3;
  switch (s.last) {
    case 'start':
    case 'end':
    case 'open':
      return 0;
    case 'close':
      return next === 'else' || /^(?:[;,]|__)/.test(next) ? 3 : 0;
    case 'head':
      return next === '{' ? 4 : previous === 'else' && next === 'if' ? 7 : 0;
    case 'comma':
      return s.parens === '' ? 0 : 0.7 + needless;
    case 'call':
      return next === '{' ? 0 : s.parens === '' && /^[A-Za-z_#}]/.test(next) ? 0.5 : 2.5 + needless;
    case 'operator':
    case 'bracket':
      return 1.5 + needless;
    default:
      return next[0] === '}'
        ? 1
        : /^[-+|&?:"]/.test(next)
          ? 2 + needless
          : s.declaring && next.includes('(')
            ? 3
            : 8;
  }
}

/** The cost of `next` on the same line as code that left `s`, with `previous` its last word. */
export function stayCost(s: Syntax, previous: string, next: string): number {
  if (next === '\\') return 0;
  if (next.startsWith('/*') || next === '//')
    return !atStatementStart(s) ? 0 : /^\/\*+$/.test(next) ? 1.2 : 0.8;
  if (previous.endsWith('*/')) return atStatementStart(s) ? 7 : 1;
  if (s.last === 'end') return s.parens === '' ? 7 : 0;
  if (s.last === 'open') return previous === '{' && /^[."]|,$|^[0}]/.test(next) ? 1 : 5;
  if (s.last === 'close')
    return /^(?:else|while|__\w+|\w+[;,]|\})/.test(next) && !/^(?:break|continue|return)/.test(next)
      ? 0.3
      : 7;
  if (s.last === 'head') return next === '{' || (previous === 'else' && next === 'if') ? 0 : 6;
  if (s.last === 'comma') return s.parens === '' ? (/^\.|^[A-Z[{]|^\w+\(/.test(next) ? 2 : 0) : 0;
  return s.last === 'call' && next === '{' ? 2 : 0;
}
