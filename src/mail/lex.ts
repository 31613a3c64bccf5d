// Just enough of C's lexical rules to tell code from comments and to match brackets.

export interface Token {
  text: string;
  /** Index of its line, from 0. */
  row: number;
  column: number;
}

const TOKEN =
  /\n|\/\*[^]*?(?:\*\/|$)|\/\/[^\n]*|#(?:[^\n\\/]+|\\[^]|\/\*[^]*?(?:\*\/|$)|\/)*|"(?:\\[^]|[^"\\\n])*"?|'(?:\\.|[^'\\\n]){1,4}'|\w+|->|\+\+|--|&&|\|\||[<>]{2}=?|[-+*/%&|^!=<>]=|\S/g;

/** The tokens of `text`, without comments. A directive is one token. */
export function lex(text: string): Token[] {
  const tokens: Token[] = [];
  let row = 0;
  let lineStart = 0;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const token = match[0];
    const comment = token[0] === '/' && (token[1] === '*' || token[1] === '/');
    if (token !== '\n' && !comment)
      tokens.push({ text: token, row, column: match.index - lineStart });
    for (let at = token.indexOf('\n'); at >= 0; at = token.indexOf('\n', at + 1)) {
      row++;
      lineStart = match.index + at + 1;
    }
  }
  return tokens;
}

/** Deeper brackets or statements count as never closed, which keeps every scan linear. */
const MAX_NESTING = 200;

export function isName(text: string | undefined): text is string {
  return text !== undefined && /^[A-Za-z_]\w*$/.test(text);
}

/** A loop keyword, or a macro that is named like the kernel's iterators. */
export function isLoopWord(text: string): boolean {
  return text === 'for' || text === 'while' || text === 'do' || /for_?each/.test(text);
}

/** The index after the bracket that closes the one at `at`, or -1. */
export function skipGroup(tokens: readonly Token[], at: number): number {
  for (let depth = 0; at < tokens.length && depth <= MAX_NESTING; at++) {
    const text = tokens[at]?.text;
    if (text === '(' || text === '[' || text === '{') depth++;
    else if ((text === ')' || text === ']' || text === '}') && --depth === 0) return at + 1;
  }
  return -1;
}

/** Whether a loop statement starts at `at`. A call such as `x_for_each(a, fn);` is not one. */
export function startsLoop(tokens: readonly Token[], at: number): boolean {
  const text = tokens[at]?.text ?? '';
  if (!isLoopWord(text)) return false;
  if (text === 'do') return true;
  if (tokens[at + 1]?.text !== '(' || !isName(text)) return false;
  if (text === 'for' || text === 'while') return true;
  return /^[\w{*(]|^\+\+|^--/.test(tokens[skipGroup(tokens, at + 1)]?.text ?? '');
}

/** The index after the statement that starts at `at`, or -1 if it does not end. */
export function skipStatement(tokens: readonly Token[], at: number, depth = 0): number {
  const text = tokens[at]?.text;
  if (text === undefined || depth > MAX_NESTING) return -1;
  if (text === '{') return skipGroup(tokens, at);
  if (text[0] === '#') return skipStatement(tokens, at + 1, depth + 1);
  if (text === 'do') {
    const end = skipStatement(tokens, at + 1, depth + 1);
    return tokens[end]?.text === 'while' ? skipSimple(tokens, end) : -1;
  }
  if (text !== 'if' && text !== 'switch' && !startsLoop(tokens, at)) return skipSimple(tokens, at);
  const end = skipStatement(tokens, skipGroup(tokens, at + 1), depth + 1);
  const hasElse = text === 'if' && tokens[end]?.text === 'else';
  return hasElse ? skipStatement(tokens, end + 1, depth + 1) : end;
}

/** The index after the `;` that ends a statement without a body, or -1. */
export function skipSimple(tokens: readonly Token[], at: number): number {
  for (let text = tokens[at]?.text; text !== undefined && text !== '}'; text = tokens[at]?.text) {
    if (text === ';') return at + 1;
    at = text === '(' || text === '[' || text === '{' ? skipGroup(tokens, at) : at + 1;
  }
  return -1;
}
