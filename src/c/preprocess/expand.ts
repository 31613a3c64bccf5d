// Macro expansion with hide sets (Prosser's algorithm).
//
// A token of a macro's body takes the position of the use and remembers its own line in `from`.
// The body of a statement macro under review keeps its own position, so that it can be stepped.

import type { Definition } from '../../source/index/library';
import { CompileError, limitError, spell, tokenize, type Token } from '../tokens';

export interface Macro {
  name: string;
  params: string[] | undefined;
  variadic: boolean;
  body: Token[];
  keepsPosition: boolean;
  definition?: Definition;
}

/** What a query expands to. A `bigint` is an unsigned constant of 64 bits. */
export type Answer = number | bigint | { name: string };

export interface MacroScope {
  macro(name: string): Macro | undefined;
  /** Built-in forms such as `sim_defined(x)`, whose arguments must not be expanded first. */
  query(name: string): ((args: Token[][]) => Answer) | undefined;
}

export const MAX_EXPANSION = 500_000;
export const MAX_NESTING = 200;

/** Reads `#define …` from its tokens. */
export function readMacro(tokens: Token[], definition?: Definition): Macro {
  const name = tokens[2]?.text ?? '';
  let params: string[] | undefined;
  let variadic = false;
  let at = 3;
  if (tokens[at]?.text === '(' && !tokens[at]?.space) {
    params = [];
    for (let token; (token = tokens[++at]) && token.text !== ')';) {
      if (token.kind === 'name') params.push(token.text);
      else if (token.text === '...') {
        variadic = true;
        if (tokens[at - 1]?.kind !== 'name') params.push('__VA_ARGS__');
      }
    }
    at++;
  }
  const body = tokens.slice(at);
  const keepsPosition = definition?.layer === 'review' && body.some(({ text }) => text === ';');
  return { name, params, variadic, body, keepsPosition, definition };
}

export class Expander {
  private work = 0;
  /** It starts again in each definition, which is all that unique names need. */
  private counter = 0;

  constructor(private readonly scope: MacroScope) {}

  expand(tokens: readonly Token[], depth = 0): Token[] {
    if (depth > MAX_NESTING) throw limitError(`macros nest deeper than ${MAX_NESTING}`, tokens[0]);
    const pending = tokens.toReversed();
    const output: Token[] = [];
    for (let token = pending.pop(); token; token = pending.pop()) {
      if (token.kind !== 'name' || token.hide?.includes(token.text)) {
        output.push(token);
        continue;
      }
      const called = pending.at(-1)?.text === '(';
      const query = called ? this.scope.query(token.text) : undefined;
      const macro = query ? undefined : this.scope.macro(token.text);
      if (query) {
        const answer = query(readArguments(pending, token, Infinity).args);
        if (typeof answer === 'object') output.push({ ...token, kind: 'name', text: answer.name });
        else {
          const text = typeof answer === 'bigint' ? `${answer}ULL` : String(answer);
          output.push({ ...token, kind: 'number', text });
        }
      } else if (token.text === '__LINE__')
        output.push({ ...token, kind: 'number', text: String(token.line) });
      else if (token.text === '__COUNTER__')
        output.push({ ...token, kind: 'number', text: String(this.counter++) });
      else if (!macro || (macro.params && !called) || namesMember(macro, output.at(-1)))
        output.push(token);
      else {
        const result = this.invoke(macro, token, pending, depth);
        if ((this.work += result.length + (result[0]?.hide?.length ?? 1)) > MAX_EXPANSION)
          throw limitError(`macros expand to more than ${MAX_EXPANSION} tokens`, token);
        for (let next = result.pop(); next; next = result.pop()) pending.push(next);
      }
    }
    return output;
  }

  private invoke(macro: Macro, use: Token, pending: Token[], depth: number): Token[] {
    let hide = use.hide ?? [];
    let args: Token[][] = [];
    if (macro.params) {
      const count = macro.params.length;
      const call = readArguments(pending, use, macro.variadic ? count : Infinity);
      args = call.args;
      if (macro.variadic && args.length === count - 1) args.push([]);
      if (args.length !== count && !(count === 0 && args[0]?.length === 0))
        throw new CompileError(`${macro.name} takes ${count} arguments, not ${args.length}`, use);
      hide = hide.filter((name) => call.close.hide?.includes(name));
    }
    hide = [...hide, macro.name];
    const result = this.substitute(macro, args, use, depth);
    return result.map((token, index) => {
      const copy = copyOf(token);
      if (index === 0) copy.space = use.space;
      // Only a macro's name can be hidden, so other tokens need no union.
      copy.hide =
        token.kind === 'name' && token.hide?.includes(token.text) ? [...hide, token.text] : hide;
      return copy;
    });
  }

  private substitute(macro: Macro, args: Token[][], use: Token, depth: number): Token[] {
    const { body, params = [] } = macro;
    const expanded = new Map<Token[], Token[]>();
    const output: Token[] = [];
    const argumentFor = (token?: Token): Token[] | undefined =>
      token?.kind === 'name' ? args[params.indexOf(token.text)] : undefined;
    let paste = false;
    let leftIsEmpty = false;
    for (let at = 0, token; (token = body[at]); at++) {
      if (token.text === '##') {
        paste = true;
        continue;
      }
      const argument = argumentFor(token);
      if (!argument && !paste && token.text !== '#') {
        output.push(placed(token, macro, use));
        leftIsEmpty = false;
        continue;
      }
      const quoted = token.text === '#' ? argumentFor(body[at + 1]) : undefined;
      let piece: Token[];
      if (quoted) {
        at++;
        const text = JSON.stringify(spell(quoted));
        piece = [{ ...placed(token, macro, use), kind: 'string', text }];
      } else if (!argument) piece = [placed(token, macro, use)];
      else if (paste && macro.variadic && argument === args.at(-1) && body[at - 2]?.text === ',') {
        // GNU: `, ## args` drops the comma when there are no arguments.
        if (argument.length === 0) output.pop();
        piece = argument;
        paste = false;
      } else if (paste || body[at + 1]?.text === '##') piece = argument;
      else {
        piece = expanded.get(argument) ?? this.expand(argument, depth + 1);
        expanded.set(argument, piece);
      }
      // A line of the macro that holds only a parameter must still count as run.
      const from = { file: token.file, line: token.line, override: overrideOf(macro) };
      piece.forEach((part, index) => {
        const left = paste && index === 0 && !leftIsEmpty ? output.pop() : undefined;
        if (left) output.push(...glue(left, part));
        else if (argument && index === 0)
          output.push({
            ...part,
            space: token.space,
            from: { ...from, parent: part.from },
            isArgument: part.isArgument ?? !part.from,
          });
        else output.push(part);
      });
      if (output.length > MAX_EXPANSION)
        throw limitError(`macros expand to more than ${MAX_EXPANSION} tokens`, use);
      leftIsEmpty = piece.length === 0 && (!paste || leftIsEmpty);
      paste = false;
    }
    return output;
  }
}

function overrideOf(macro: Macro): string | undefined {
  if (macro.definition?.layer !== 'override') return undefined;
  return macro.name + (macro.params ? '()' : '');
}

/** Expansion is mostly copying, and a spread of a token is several times slower than this. */
function copyOf(token: Token): Token {
  const { kind, text, file, line, space, first, hide, from, isArgument, isGiven } = token;
  return { kind, text, file, line, space, first, hide, from, isArgument, isGiven };
}

function placed(token: Token, macro: Macro, use: Token): Token {
  const { keepsPosition } = macro;
  const here = keepsPosition ? token : use;
  const there = keepsPosition ? use : token;
  const copy = copyOf(token);
  copy.file = here.file;
  copy.line = here.line;
  copy.from = { file: there.file, line: there.line, parent: use.from, override: overrideOf(macro) };
  copy.isArgument = keepsPosition;
  return copy;
}

function glue(left: Token, right: Token): Token[] {
  return tokenize(left.text + right.text, left).map(({ kind, text }) => ({
    ...left,
    kind,
    text,
    hide: undefined,
  }));
}

/** Takes `( … )` off `pending`. Past `most` arguments, commas belong to the last one. */
function readArguments(
  pending: Token[],
  use: Token,
  most: number,
): { args: Token[][]; close: Token } {
  let argument: Token[] = [];
  const args = [argument];
  let depth = 0;
  pending.pop();
  for (let token = pending.pop(); token; token = pending.pop()) {
    if (token.text === ')' && depth-- === 0) return { args, close: token };
    if (token.text === '(') depth++;
    if (token.text === ',' && depth === 0 && args.length < most) args.push((argument = []));
    else argument.push(token);
  }
  throw new CompileError(`the arguments of ${use.text} are never closed`, use);
}

/**
 * A primitive macro may stand for a function, whose name is free for members: `ops->complete()`.
 * One that only renames, as `rcu_head` does, has renamed the member too.
 */
function namesMember({ definition, params, body }: Macro, previous: Token | undefined): boolean {
  if (!params && body.length === 1 && body[0]?.kind === 'name') return false;
  return definition?.layer === 'primitive' && (previous?.text === '->' || previous?.text === '.');
}
