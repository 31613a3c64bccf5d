// Rewrites preprocessed tokens so that tree-sitter cannot misread them.
//
// tree-sitter knows no typedef names, so `(u64)-1` is a subtraction to it. Here every type
// specifier (keywords, a typedef name, `typeof(…)`, a struct with its body) becomes one `type`
// token, which the parser is shown as `int`. GNU forms that take types become one `form` token.
// Their insides are parsed later, on their own. Qualifiers go; attributes move onto a neighbour.

import { closing, nesting, type Token } from '../tokens';

const words = (list: string): Set<string> => new Set(list.split(' '));
const BASIC = words(
  'void char short int long signed __signed__ __signed unsigned _Bool float double __int128',
);
const DROPPED = words(
  'const __const __const__ volatile __volatile__ __volatile restrict __restrict __restrict__ ' +
    'inline __inline __inline__ register __extension__ _Noreturn',
);
const TYPEOF = words('typeof __typeof __typeof__ __typeof_unqual__ typeof_unqual');
const FORMS = words(
  '_Generic __builtin_types_compatible_p __builtin_va_arg _Alignof __alignof__ __alignof ' +
    'asm __asm __asm__ _Static_assert __sim_message',
);
const TAGS = words('struct union enum');
const NEVER_BEFORE_TYPE = words('. -> goto *');

export const KEYWORDS = words(
  'if else while for do switch case default break continue return goto sizeof static extern typedef',
);

/** The names that a typedef declares: the last name of each declarator, outside its parameters. */
export function typedefNames(tokens: readonly Token[], start = 0): Token[] {
  const names: Token[] = [];
  let name: Token | undefined;
  for (let at = start, token; (token = tokens[at]); at++) {
    const [before, next] = [tokens[at - 1]?.text ?? '', tokens[at + 1]?.text];
    if (token.text === ',' || token.text === ';') {
      if (name) names.push(name);
      if (token.text === ';') break;
    } else if (nesting(token) > 0) {
      const end = closing(tokens, at);
      const wraps = next === '*' || ['(', '['].includes(tokens[end + 1]?.text ?? '');
      if (token.text === '(' && wraps && before !== ')' && !TYPEOF.has(before)) continue;
      at = end;
    } else if (token.kind === 'name' && !token.text.startsWith('__attribute')) name = token;
  }
  return names;
}

class Simplifier {
  private readonly output: Token[] = [];
  private attributes: Token[] = [];
  private declared: Token[] = [];
  private at = 0;

  constructor(
    private readonly tokens: Token[],
    private readonly isTypedef: (name: string) => boolean,
    /** Names that this code itself declares: true for a typedef, false for what hides one. */
    private readonly local: Map<string, boolean>,
  ) {}

  run(): Token[] {
    for (let token; (token = this.tokens[this.at]);) this.next(token);
    return this.output;
  }

  private next(token: Token): void {
    const { text } = token;
    const last = this.output.at(-1);
    if (text.startsWith('__attribute')) return this.attribute(last);
    this.at++;
    if (token.kind !== 'name') return this.emit(token);
    if (DROPPED.has(text)) return;
    if (text === '__label__') return this.localLabels();
    if (text === 'typedef') this.declared = typedefNames(this.tokens, this.at);
    if (this.declared.includes(token)) {
      this.local.set(text, true);
      return this.emit(token);
    }
    if (BASIC.has(text) && last?.kind === 'type' && last.text === 'basic') last.inner?.push(token);
    else if (BASIC.has(text)) this.emit({ ...token, kind: 'type', text: 'basic', inner: [token] });
    else if (TYPEOF.has(text))
      this.emit({ ...token, kind: 'type', text: 'typeof', ...this.group() });
    else if (text === '__auto_type') this.emit({ ...token, kind: 'type', text: 'auto' });
    else if (TAGS.has(text)) this.tagged(token);
    else if (this.headsStatement(token, last)) this.unknownLoop(token);
    else if (FORMS.has(text) || (text === 'sizeof' && this.typeFollows())) {
      while (this.tokens[this.at]?.kind === 'name') this.at++;
      this.emit({ ...token, kind: 'form', ...this.group() });
    } else if (!this.namesType(text) || NEVER_BEFORE_TYPE.has(last?.text ?? '')) this.emit(token);
    else if (last?.kind !== 'type')
      this.emit({ ...token, kind: 'type', text: 'named', inner: [token] });
    else {
      if (!this.local.has(text)) this.local.set(text, false);
      this.emit(token);
    }
  }

  /** `name(…)` with a statement after it can only be a loop macro that was not found. */
  private headsStatement({ text }: Token, last: Token | undefined): boolean {
    if (!text.includes('for_each') || this.tokens[this.at]?.text !== '(') return false;
    const after = this.tokens[closing(this.tokens, this.at) + 1];
    return (
      /^([{};):]|else)$/.test(last?.text ?? '') && (after?.text === '{' || after?.kind === 'name')
    );
  }

  /** Keeps the function readable, so that only a run that gets to the loop is stopped. */
  private unknownLoop(token: Token): void {
    const punct = (text: string): Token => ({ ...token, kind: 'punct', text });
    const head: Token = { ...token, kind: 'form', ...this.group() };
    this.output.push({ ...token, text: 'while' }, punct('('), head, punct(')'));
  }

  private emit(token: Token): void {
    const { attributes } = this;
    this.output.push(attributes.length > 0 ? { ...token, attributes } : token);
    if (attributes.length > 0) this.attributes = [];
  }

  private namesType(name: string): boolean {
    return !KEYWORDS.has(name) && (this.local.get(name) ?? this.isTypedef(name));
  }

  private typeFollows(): boolean {
    const text = this.tokens[this.at + 1]?.text ?? '';
    if (this.tokens[this.at]?.text !== '(' || !/^\w/.test(text)) return false;
    return [BASIC, TYPEOF, TAGS, DROPPED].some((set) => set.has(text)) || this.namesType(text);
  }

  /** Takes the bracketed tokens that come next. */
  private group(): { inner: Token[] } {
    const open = this.at;
    this.at = closing(this.tokens, open) + 1;
    return { inner: this.tokens.slice(open + 1, this.at - 1) };
  }

  private takeAttributes(): Token[] {
    const found: Token[] = [];
    while (this.tokens[this.at]?.text.startsWith('__attribute')) {
      this.at++;
      found.push(...this.group().inner);
    }
    return found;
  }

  private attribute(last: Token | undefined): void {
    const found = this.takeAttributes();
    if (!last || [';', '{', '}', '('].includes(last.text)) this.attributes.push(...found);
    else this.output.splice(-1, 1, { ...last, attributes: [...(last.attributes ?? []), ...found] });
  }

  /** `inner` is the tag, if any, then the body with its braces, if any. */
  private tagged(token: Token): void {
    this.attributes.push(...this.takeAttributes());
    const start = this.at;
    if (this.tokens[this.at]?.kind === 'name') this.at++;
    const hasBody = this.tokens[this.at]?.text === '{';
    if (hasBody) this.group();
    const inner = this.tokens.slice(start, this.at);
    if (hasBody) this.attributes.push(...this.takeAttributes());
    this.emit({ ...token, kind: 'type', inner });
  }

  /** Gives each `__label__` a name of its own, up to the end of its block. */
  private localLabels(): void {
    const { tokens } = this;
    const names = new Set<string>();
    for (let token; (token = tokens[this.at++]) && token.text !== ';';) names.add(token.text);
    names.delete(',');
    for (let at = this.at, depth = 0, token; depth >= 0 && (token = tokens[at]); at++) {
      depth += Number(token.text === '{') - Number(token.text === '}');
      if (names.has(token.text)) tokens[at] = { ...token, text: `${token.text}$${this.at}` };
    }
  }
}

export function simplify(
  tokens: readonly Token[],
  isTypedef: (name: string) => boolean,
  local = new Map<string, boolean>(),
): Token[] {
  return new Simplifier([...tokens], isTypedef, local).run();
}
