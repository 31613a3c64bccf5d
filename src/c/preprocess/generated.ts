// Finds names that a macro pastes together at the top of a file, as DEFINE_GUARD(mutex, …) does
// for class_mutex_constructor(). The index knows only the arguments of such a line, so each run
// of the name's words is tried as one. Each thing that the line declares becomes a definition.

import type { Definition } from '../../source/index/library';
import { isInvocation, scan, type Item, type ItemKind } from '../../source/index/scan';
import { attempt, nesting, type Token } from '../tokens';
import type { Preprocessor } from '.';

const isMacroLine = ({ kind, names }: Item): boolean =>
  kind === 'declaration' && isInvocation(names[0]);

/** Each proper run of the words of a name. */
function fragmentsOf(name: string): string[] {
  const words = name.split('_');
  return words
    .flatMap((_, from) => words.map((_, last) => words.slice(from, last + 1).join('_')))
    .filter((fragment) => fragment !== '' && fragment !== name);
}

/** Splits tokens into top-level definitions. A function ends with a brace that `)` came before. */
function definitionsIn(tokens: Token[]): Token[][] {
  const all: Token[][] = [];
  let [start, depth, isBody] = [0, 0, false];
  for (const [at, token] of tokens.entries()) {
    if (depth === 0 && token.text === '{') isBody = tokens[at - 1]?.text === ')';
    depth += nesting(token);
    if (depth === 0 && (token.text === ';' || (token.text === '}' && isBody)))
      all.push(tokens.slice(start, (start = at + 1)));
  }
  return [...all, tokens.slice(start)];
}

export class GeneratedNames {
  private readonly made = new Map<Item, Definition[]>();

  constructor(private readonly preprocessor: Preprocessor) {}

  /** The definitions of this kind that may declare `name`: the tree's first, then the fallbacks. */
  find(name: string, from: Definition | undefined, ...kinds: ItemKind[]): Definition[] {
    const lines = fragmentsOf(name).flatMap((fragment) => [
      ...this.preprocessor.find(fragment, from, isMacroLine, true),
    ]);
    return [...new Set(lines)]
      .flatMap((line) => this.madeBy(line))
      .filter(({ item }) => kinds.includes(item.kind) && item.names.includes(name))
      .sort((a, b) => Number(a.lastResort ?? false) - Number(b.lastResort ?? false));
  }

  private madeBy(line: Definition): Definition[] {
    const known = this.made.get(line.item);
    if (known) return known;
    const { used, expanded } = this.preprocessor;
    const before = used.size;
    const tokens = attempt(() => this.preprocessor.tokensOf(line)) ?? [];
    // To look at a line is not to use its macros.
    for (const macro of [...used].slice(before)) used.delete(macro);
    const made = definitionsIn(tokens).flatMap((own) => {
      const [found] = scan(`${own.map(({ text }) => text).join(' ')};`).items;
      if (!found) return [];
      const item = { ...line.item, kind: found.kind, names: found.names };
      expanded.set(item, own);
      return [{ ...line, item }];
    });
    this.made.set(line.item, made);
    return made;
  }
}
