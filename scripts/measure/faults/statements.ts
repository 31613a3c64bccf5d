// The statements of a function as they are written, macros unexpanded, and the flow between them.
// The product's parser works on preprocessed text, which an edit to the source cannot use.

const TOKEN = /\/\*[^]*?\*\/|\/\/.*|^#(?:\\\n|.)*|"(?:\\.|[^"])*"|'(?:\\.|[^'])*'|\w+|\S/gm;

export interface Token {
  text: string;
  start: number;
}

export interface Statement {
  kind: 'block' | 'if' | 'loop' | 'switch' | 'label' | 'case' | 'simple';
  start: number;
  end: number;
  /** On one line: all of a simple statement but its `;`, a label's name, or the head of the others. */
  code: string;
  /** Of a block, its statements. Otherwise the body, and then any `else`. */
  children: Statement[];
  parent?: Statement;
}

export function tokensIn(text: string, start: number, end: number): Token[] {
  return [...text.slice(start, end).matchAll(TOKEN)]
    .filter(([token]) => !/^(\/[*/]|#)/.test(token))
    .map(({ 0: token, index }) => ({ text: token, start: start + index }));
}

/** The body of the function that lies between two offsets. */
export function parseBody(text: string, start: number, end: number): Statement {
  const tokens = tokensIn(text, start, end);
  let at = tokens.findIndex((token) => token.text === '{');
  const peek = (): string => {
    const token = tokens[at];
    if (!token) throw new Error(`Cannot read the statements of ${text.slice(start, start + 80)}`);
    return token.text;
  };
  const skipGroup = (): void => {
    let depth = 0;
    do {
      depth += Number('([{'.includes(peek())) - Number(')]}'.includes(peek()));
      at++;
    } while (depth > 0);
  };
  const skipPast = (last: string): void => {
    while (peek() !== last) skipGroup();
    at++;
  };
  const offset = (): number => (tokens[at - 1]?.start ?? 0) + 1;

  function statement(): Statement {
    const first = peek();
    const start = tokens[at]?.start ?? 0;
    const head = (): string =>
      text.slice(start, offset()).replace(/\s+/g, ' ').replace(/[;:]$/, '');
    const made = (kind: Statement['kind'], code: string, children: Statement[] = []): Statement => {
      const parent = { kind, start, end: offset(), code, children };
      for (const child of children) child.parent = parent;
      return parent;
    };
    if (first === '{') {
      const children: Statement[] = [];
      for (at++; peek() !== '}';) children.push(statement());
      at++;
      return made('block', '', children);
    }
    if (first === 'do') {
      at++;
      const body = statement();
      skipPast(';');
      return made('loop', first, [body]);
    }
    if (/^(if|switch|while|for|\w*for_each\w*)$/.test(first)) {
      at++;
      skipGroup();
      const code = head();
      const children = [statement()];
      if (first === 'if' && peek() === 'else') {
        at++;
        children.push(statement());
      }
      return made(first === 'if' || first === 'switch' ? first : 'loop', code, children);
    }
    const isCase = first === 'case' || first === 'default';
    const isLabel = tokens[at + 1]?.text === ':';
    skipPast(isCase || isLabel ? ':' : ';');
    return made(isCase ? 'case' : isLabel ? 'label' : 'simple', head());
  }
  return statement();
}

/** A statement and all those inside it, in the order of the text. */
export function within(statement: Statement): Statement[] {
  return [statement, ...statement.children.flatMap(within)];
}

/** The statements before it in its block, and those after it. */
export function siblingsOf(statement: Statement): [before: Statement[], after: Statement[]] {
  const all = statement.parent?.kind === 'block' ? statement.parent.children : [statement];
  const at = all.indexOf(statement);
  return [all.slice(0, at), all.slice(at + 1)];
}

export function isJump({ code }: Statement): boolean {
  return /^(return|goto|break|continue)\b/.test(code);
}

/** Where control goes. Undefined is the function's caller. */
type Target = Statement | undefined;

function enclosing({ parent }: Statement, kinds: RegExp): Target {
  return parent && (kinds.test(parent.kind) ? parent : enclosing(parent, kinds));
}

function after(statement: Target): Target {
  if (!statement) return undefined;
  const { parent } = statement;
  return siblingsOf(statement)[1][0] ?? (parent?.kind === 'loop' ? parent : after(parent));
}

function successors(statement: Statement, body: Statement): Target[] {
  const { kind, code, children } = statement;
  const next = after(statement);
  if (kind === 'block') return [children[0] ?? next];
  if (kind === 'if') return [children[0], children[1] ?? next];
  if (kind === 'switch') return [...within(statement).filter((s) => s.kind === 'case'), next];
  if (kind === 'loop') return /\((1|true|; ?;)\)$/.test(code) ? children : [...children, next];
  if (/^return\b/.test(code)) return [undefined];
  if (code === 'break') return [after(enclosing(statement, /loop|switch/))];
  if (code === 'continue') return [enclosing(statement, /loop/)];
  if (!code.startsWith('goto ')) return [next];
  return within(body).filter((label) => label.kind === 'label' && code === `goto ${label.code}`);
}

/** All that can run after `from`, up to and with the first statement on each path that `stops`. */
export function reached(
  from: Statement,
  body: Statement,
  stops: (statement: Statement) => boolean,
): Set<Target> {
  const seen = new Set(successors(from, body));
  for (const statement of seen)
    if (statement && !stops(statement))
      for (const next of successors(statement, body)) seen.add(next);
  return seen;
}
