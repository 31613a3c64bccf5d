// Splits a C file into its top-level definitions without preprocessing it.
//
// One pass over the characters tracks brackets and `#if` nesting. It records where each macro,
// type, function and variable stands and under which conditions, so that only the few that a
// run needs are ever tokenised. Conditions are kept as text and decided at look-up.

export interface Condition {
  /** A preprocessor expression. */
  test: string;
  negated: boolean;
  offset: number;
  parent: Condition | undefined;
}

export type ItemKind = 'macro' | 'undef' | 'typedef' | 'function' | 'declaration';

export interface Item {
  kind: ItemKind;
  /** Ordinary names that it may declare. Tags are listed as `struct x`, `union x` or `enum x`. */
  names: string[];
  enumerators: string[];
  start: number;
  end: number;
  line: number;
  endLine: number;
  condition: Condition | undefined;
  isStatic: boolean;
}

export interface Outline {
  items: Item[];
  includes: { name: string; quoted: boolean }[];
}

const QUOTED = String.raw`\/\*[^]*?(?:\*\/|$)|\/\/[^\n]*|"(?:\\[^]|[^"\\\n])*"?|'(?:\\.|[^'\\\n]){1,4}'|[\/']`;
/** A comment or a literal. */
const PASSED = new RegExp(QUOTED, 'y');
/** In a function's body only braces and directives matter. */
const PASSED_IN_BODY = new RegExp(String.raw`(?:[^{}#\/"']+|${QUOTED}){1,1000}`, 'y');
const [WORD, PUNCTUATION, QUOTE, HASH] = [1, 2, 3, 4];
const CLASSES = Uint8Array.from(
  { length: 128 },
  (_, code) =>
    [/\w/, /[{}()[\];,=*]/, /[/"']/, /#/].findIndex((set) => set.test(String.fromCharCode(code))) +
    1,
);
const DIRECTIVE = /#[ \t]*(\w*)((?:[^\n\\/"]+|\\[^]|\/\*[^]*?(?:\*\/|$)|"[^"\n]*"|[/"])*)/y;
const HOOK = /^sim_(before|after)$/;
const ANNOTATION =
  /^(?:__attribute(?:__)?|__(?:acquires|releases|must_hold|cond_\w+|printf|scanf|aligned|alloc_size|realloc_size|section|diagnose_as)|typeof|__typeof__)$/;
const TAGS = new Set(['struct', 'union', 'enum']);

class Scanner {
  readonly outline: Outline = { items: [], includes: [] };
  private line = 1;
  private nextNewline: number;
  private braces = 0;
  private parens = 0;
  private condition: Condition | undefined;
  private readonly open: { outer: Condition | undefined; braces: number; parens: number }[] = [];
  private item: Item | undefined;
  /** The last name before a top-level `(`: the function's, if a body follows. */
  private callee: string | undefined;
  private initialised = false;
  private enumDepth = -1;
  private last = '';
  private beforeLast = '';

  constructor(private readonly text: string) {
    this.nextNewline = text.indexOf('\n');
  }

  run(): Outline {
    const { text } = this;
    const classAt = (at: number): number | undefined => {
      const code = at < text.length ? text.charCodeAt(at) : 0;
      return code < 128 ? CLASSES[code] : 0;
    };
    const pass = (pattern: RegExp, at: number): number => {
      pattern.lastIndex = at;
      return pattern.test(text) ? pattern.lastIndex : at;
    };
    for (let at = 0; at < text.length;) {
      const start = at;
      if (this.braces > 0 && this.item?.kind === 'function') at = pass(PASSED_IN_BODY, at);
      if (at > start) continue;
      const kind = classAt(at++);
      if (kind === QUOTE) at = pass(PASSED, start);
      else if (kind === HASH) at = this.directive(start);
      else if (kind === WORD || kind === PUNCTUATION) {
        while (kind === WORD && classAt(at) === WORD) at++;
        const token = text.slice(start, at);
        this.token(token, start);
        this.beforeLast = this.last;
        this.last = token;
      }
    }
    if (this.last === ')' && isInvocation(this.item?.names[0])) this.finish(text.length, this.line);
    return this.outline;
  }

  /** Offsets must be asked for in order. */
  private lineAt(offset: number): number {
    for (; this.nextNewline >= 0 && this.nextNewline < offset; this.line++)
      this.nextNewline = this.text.indexOf('\n', this.nextNewline + 1);
    return this.line;
  }

  private newItem(kind: ItemKind, start: number): Item {
    const { condition } = this;
    const line = this.lineAt(start);
    return {
      kind,
      names: [],
      enumerators: [],
      start,
      end: start,
      line,
      endLine: line,
      condition,
      isStatic: false,
    };
  }

  private directive(offset: number): number {
    DIRECTIVE.lastIndex = offset;
    const { 0: whole = '#', 1: word = '', 2: rest = '' } = DIRECTIVE.exec(this.text) ?? [];
    if (word === 'define' || word === 'undef') {
      const item = this.newItem(word === 'define' ? 'macro' : 'undef', offset);
      item.names.push(/\w+/.exec(rest)?.[0] ?? '');
      item.end = offset + whole.length;
      item.endLine = this.lineAt(item.end);
      this.outline.items.push(item);
    } else if (word === 'include') {
      const target = /^\s*([<"])([^>"]+)/.exec(rest);
      if (target?.[2]) this.outline.includes.push({ name: target[2], quoted: target[1] === '"' });
    } else this.conditional(word, rest, offset);
    return offset + whole.length;
  }

  private conditional(word: string, rest: string, offset: number): void {
    if (word.startsWith('if')) {
      this.open.push({ outer: this.condition, braces: this.braces, parens: this.parens });
      const test = word === 'if' ? rest : `defined ${/\w+/.exec(rest)?.[0] ?? ''}`;
      this.condition = { test, negated: word === 'ifndef', offset, parent: this.condition };
      return;
    }
    const group = this.open.at(-1);
    if (!group || !this.condition) return;
    if (word === 'endif') {
      this.condition = group.outer;
      this.open.pop();
    } else if (word === 'else' || word === 'elif') {
      // Each branch may open the same bracket once.
      this.braces = group.braces;
      this.parens = group.parens;
      this.condition = { ...this.condition, negated: !this.condition.negated };
      if (word === 'elif')
        this.condition = { test: rest, negated: false, offset, parent: this.condition };
    }
  }

  private token(token: string, offset: number): void {
    if (this.endsBareInvocation(offset)) this.finish(offset - 1, this.lineAt(offset) - 1);
    const item = (this.item ??= this.newItem('declaration', offset));
    switch (token) {
      case '{':
        return this.openBrace(item);
      case '}':
        if (this.braces-- === this.enumDepth) this.enumDepth = -1;
        if (this.braces < 0 || (this.braces === 0 && item.kind === 'function'))
          this.finish(offset + 1, this.lineAt(offset));
        return;
      case '(':
      case '[':
        if (token === '(' && this.atTop() && isName(this.last) && !ANNOTATION.test(this.last))
          this.callee = this.last;
        // A scenario's `sim_after(f)(…)` defines a function with a pasted name.
        else if (this.atTop() && this.last === ')' && HOOK.test(this.callee ?? ''))
          this.callee = `__${this.callee}_${this.beforeLast}`;
        this.parens++;
        return;
      case ')':
      case ']':
        this.parens = Math.max(0, this.parens - 1);
        return;
      case '=':
        if (this.atTop()) this.initialised = true;
        return;
      case ',':
        if (this.atTop()) this.initialised = false;
        return;
      case ';':
        if (this.braces === 0) this.finish(offset + 1, this.lineAt(offset));
        return;
      default:
        if (isName(token)) this.name(item, token);
    }
  }

  private atTop(): boolean {
    return this.braces === 0 && this.parens === 0;
  }

  /** `DEFINE_THING(a, b)` with no semicolon ends where the next line starts in column 0. */
  private endsBareInvocation(offset: number): boolean {
    if (this.last !== ')' || !this.atTop() || this.text[offset - 1] !== '\n') return false;
    return /\w/.test(this.text[offset] ?? '') && isInvocation(this.item?.names[0]);
  }

  private openBrace(item: Item): void {
    if (item.kind !== 'function') {
      const named = TAGS.has(this.beforeLast) && isName(this.last);
      if (named) item.names.push(`${this.beforeLast} ${this.last}`);
      if (this.last === 'enum' || (named && this.beforeLast === 'enum'))
        this.enumDepth = this.braces + 1;
      else if (this.atTop() && this.callee && !this.initialised && !named && !TAGS.has(this.last)) {
        item.kind = 'function';
        item.names = [this.callee];
      }
    }
    this.braces++;
  }

  private name(item: Item, name: string): void {
    if (this.braces > 0) {
      const leads = this.last === '{' || this.last === ',';
      if (this.braces === this.enumDepth && this.parens === 0 && leads) item.enumerators.push(name);
    } else if (name === 'typedef') item.kind = 'typedef';
    else if (name === 'static') item.isStatic = true;
    else if (this.initialised || TAGS.has(this.last) || TAGS.has(name)) return;
    else if (
      this.parens === 0 ||
      (this.last === '*' && this.beforeLast === '(') ||
      (this.last === '(' && item.kind === 'typedef') ||
      isInvocation(this.callee)
    )
      item.names.push(name);
  }

  private finish(end: number, endLine: number): void {
    if (this.item) {
      this.item.end = end;
      this.item.endLine = endLine;
      this.outline.items.push(this.item);
    }
    this.item = this.callee = undefined;
    this.initialised = false;
    this.braces = this.parens = 0;
    this.enumDepth = -1;
  }
}

function isName(token: string): boolean {
  const code = token === '' ? 0 : token.charCodeAt(0);
  return code > 0x39 && CLASSES[code] === WORD;
}

export function isInvocation(name: string | undefined): boolean {
  return name !== undefined && /^_*[A-Z][A-Z_0-9]+$/.test(name);
}

/** A function or macro has exactly its own name in `names`; other items list candidates. */
export function scan(text: string): Outline {
  return new Scanner(text).run();
}
