// The variables that a stretch of tokens declares, found by their shape alone.

import { isName, skipGroup, type Token } from '../../mail/lex';

export interface Declared {
  name: string;
  /** The last word of its type, such as the tag of a struct. */
  type: string;
  pointer: boolean;
  /** Index of its name, and of the token that ends its declarator and initialiser. */
  at: number;
  end: number;
}

const NOT_A_TYPE = /^(?:return|goto|else|case|sizeof|do|typedef)$/;
const QUALIFIER = /^(?:const|volatile|__(?:rcu|user|iomem|percpu|restrict|maybe_unused))$/;

function declaratorEnd(tokens: readonly Token[], at: number): number {
  for (let text; at >= 0 && (text = tokens[at]?.text) !== undefined;) {
    if (/^[,;)}]$/.test(text)) return at;
    at = /^[([{]$/.test(text) ? skipGroup(tokens, at) : at + 1;
  }
  return tokens.length;
}

/** Locals, and the parameters of a signature. */
export function declarations(tokens: readonly Token[]): Declared[] {
  const found: Declared[] = [];
  const text = (at: number): string => tokens[at]?.text ?? '';
  /** The type that the declarator after each comma shares. */
  const shared = new Map<number, string>();
  for (let start = 0; start < tokens.length; start++) {
    if (start > 0 && !/^[{};(,#]/.test(text(start - 1))) continue;
    const words: string[] = [];
    let [at, pointer] = [start, false];
    for (; at < start + 12 && (isName(text(at)) || text(at) === '*'); at++) {
      if (text(at) === '*') pointer = true;
      else if (!QUALIFIER.test(text(at))) words.push(text(at));
    }
    const [name, type] = [words.at(-1), words.at(-2) ?? shared.get(start)];
    if (!name || !type || !/^[=;,)[]$/.test(text(at)) || name !== text(at - 1)) continue;
    if (NOT_A_TYPE.test(words[0] ?? '') || /^(?:struct|union|enum)$/.test(type)) continue;
    const end = declaratorEnd(tokens, at);
    if (text(end) === ',' && text(start - 1) !== '(') shared.set(end + 1, type);
    found.push({ name, type, pointer, at: at - 1, end });
  }
  return found;
}
