// The lexer, and the error that every stage of the front end throws.

import type { SourceFile } from '../source/model';

export interface Position {
  file: SourceFile;
  line: number;
}

/** The macro lines that a token came through. */
export interface Spelling extends Position {
  parent: Spelling | undefined;
  /** The macro, if it is a scenario's override: `NAME` or `name()`. */
  override?: string;
}

export interface Token extends Position {
  kind: 'name' | 'number' | 'string' | 'char' | 'punct' | 'type' | 'form';
  text: string;
  /** White space came before it. */
  space: boolean;
  /** It is the first on its logical line. */
  first: boolean;
  /** Macros that may not expand it again. */
  hide?: readonly string[];
  from?: Spelling;
  /** It was handed to the scenario from outside, as the name of its subject is. */
  isGiven?: boolean;
  /** It was written as a macro's argument, not in a macro's body. */
  isArgument?: boolean;
  /** For a `type` or a `form`, the tokens that it stands for. */
  inner?: Token[];
  attributes?: Token[];
}

/** C that cannot be compiled. It becomes a trap, which matters only if a run reaches it. */
export class CompileError extends Error {
  constructor(
    message: string,
    public at?: Position,
    /** A compiler would take this code, and only Patchsim cannot. */
    readonly isLimit = false,
  ) {
    super(message);
  }

  /** The same error, as the cause of another. */
  within(what: string, at?: Position): CompileError {
    return new CompileError(`${what}: ${this.message}`, at, this.isLimit);
  }
}

export function limitError(message: string, at?: Position): CompileError {
  return new CompileError(message, at, true);
}

/** Undefined when `body` meets C that cannot be compiled. */
export function attempt<T>(body: () => T): T | undefined {
  try {
    return body();
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

/** Its groups: a newline, other blanks, a string, a character, a name, a number, punctuation. */
const LEXEME =
  /(\n)|([ \t\r\f\v]+|\\\r?\n|\/\*[^]*?(?:\*\/|$)|\/\/[^\n]*)|(L?"(?:\\[^]|[^"\\\n])*")|(L?'(?:\\.|[^'\\\n])+')|([A-Za-z_$][\w$]*)|(\.?\d(?:[eEpP][+-]|[\w.])*)|(\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=|[^])/y;

export function tokenize(text: string, { file, line }: Position): Token[] {
  const tokens: Token[] = [];
  // Every token has the same fields from the start, which keeps copying them fast.
  const { hide, from, isArgument, isGiven }: Partial<Token> = {};
  let first = true;
  let space = false;
  LEXEME.lastIndex = 0;
  for (let match = LEXEME.exec(text); match; match = LEXEME.exec(text)) {
    const lexeme = match[0];
    if (match[1] ?? match[2]) {
      first ||= match[1] !== undefined;
      space = true;
    } else {
      const kind = match[5]
        ? 'name'
        : match[6]
          ? 'number'
          : match[3]
            ? 'string'
            : match[4]
              ? 'char'
              : 'punct';
      tokens.push({
        kind,
        text: lexeme,
        file,
        line,
        space,
        first,
        hide,
        from,
        isArgument,
        isGiven,
      });
      first = space = false;
    }
    for (let at = lexeme.indexOf('\n'); at >= 0; at = lexeme.indexOf('\n', at + 1)) line++;
  }
  return tokens;
}

const NESTING: Record<string, number> = { '(': 1, '[': 1, '{': 1, ')': -1, ']': -1, '}': -1 };

export function nesting(token: Token): number {
  return token.kind === 'punct' ? (NESTING[token.text] ?? 0) : 0;
}

/** The index of the bracket that closes the one at `open`. */
export function closing(tokens: readonly Token[], open: number): number {
  let depth = 0;
  for (let index = open, token; (token = tokens[index]); index++)
    if ((depth += nesting(token)) === 0) return index;
  throw new CompileError('a bracket is never closed', tokens[open]);
}

/** Splits at each `separator` that is outside all brackets. */
export function split(tokens: readonly Token[], separator: string): Token[][] {
  let group: Token[] = [];
  const groups = [group];
  let depth = 0;
  for (const token of tokens) {
    depth += nesting(token);
    if (depth === 0 && token.text === separator) groups.push((group = []));
    else group.push(token);
  }
  return groups;
}

/** The arguments of an attribute on a token, or undefined if it has none of that name. */
export function attribute(token: Token, name: string): Token[] | undefined {
  const list = token.attributes ?? [];
  const at = list.findIndex(({ text }) => text === name || text === `__${name}__`);
  if (at < 0) return undefined;
  return list[at + 1]?.text === '(' ? list.slice(at + 2, closing(list, at + 1)) : [];
}

export function spell(tokens: readonly Token[]): string {
  return tokens.map((token, index) => (token.space && index > 0 ? ' ' : '') + token.text).join('');
}

const ESCAPES: Record<string, number> = { n: 10, t: 9, r: 13, a: 7, b: 8, f: 12, v: 11, e: 27 };

/** The bytes of a string or character literal, without a terminator. */
export function literalBytes(token: Token): number[] {
  const bytes: number[] = [];
  const body = token.text.replace(/^L/, '').slice(1, -1);
  for (const [text, hex, octal, other] of body.matchAll(
    /\\(?:x([\da-fA-F]+)|([0-7]{1,3})|([^]))|[^\\]+/g,
  )) {
    if (hex ?? octal) bytes.push(parseInt(hex ?? octal ?? '', hex ? 16 : 8) & 0xff);
    else if (other === undefined) bytes.push(...new TextEncoder().encode(text));
    else if (other !== '\n') bytes.push(ESCAPES[other] ?? other.charCodeAt(0));
  }
  return bytes;
}

/** The value and suffix of an integer literal. */
export function integerLiteral(token: Token): { value: bigint; decimal: boolean; suffix: string } {
  const [, digits, suffix = ''] =
    /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(token.text.toLowerCase()) ??
    [];
  if (!digits) throw limitError(`${token.text} is not an integer`, token);
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  return { value, decimal: !digits.startsWith('0'), suffix };
}
