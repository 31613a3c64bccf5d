// The text of a function for gcc, which, unlike the engine, must compile all of it.

import type { Func } from '../../c/ir';
import { closing, nesting, tokenize, type Position, type Token } from '../../c/tokens';
import type { Unit } from '../../c/unit';
import { readUnexpanded, type Defines, type Piece } from './macros';
import { layOut, oneLine, textOf } from './print';

export interface FunctionPiece extends Piece {
  prototype: Piece;
}

const NOT_RUN = '__sim_unsupported("this code was not simulated")';

/** `text` as tokens that print where `at` stood. */
function like(at: Token, text: string): Token[] {
  return tokenize(text, at).map((token, index) => ({
    ...token,
    space: index > 0 ? token.space : at.space,
  }));
}

/** Puts a trap in place of the statement, or the condition, that holds a line. */
function withTrap(tokens: Token[], { file, line }: Position): Token[] {
  const text = (at: number): string => tokens[at]?.text ?? ';';
  const target = tokens.findIndex(
    (token) => token.file === file && token.line === line && !/^[{}]$/.test(token.text),
  );
  const place = tokens[target];
  if (!place || target < tokens.findIndex((token) => token.text === '{')) return tokens;
  let start = tokens.findLastIndex((token, at) => at < target && /^[;{}]$/.test(token.text)) + 1;
  for (;;) {
    const close = text(start + 1) === '(' ? closing(tokens, start + 1) : undefined;
    const heads = close !== undefined && /^[\w{]/.test(text(close + 1));
    if (/^(else|do)$/.test(text(start))) start++;
    else if (text(start + 1) === ':') start += 2;
    else if (text(start) === 'case')
      start = tokens.findIndex((token, at) => at > start && token.text === ':') + 1;
    else if (heads && close < target) start = close + 1;
    else if (heads || (close !== undefined && /^(if|for|while|switch)$/.test(text(start)))) {
      const keyword = /^(if|switch)$/.test(text(start)) ? text(start) : 'while';
      return tokens.toSpliced(
        start,
        close + 1 - start,
        ...like(place, `${keyword} (${NOT_RUN}, 0)`),
      );
    } else break;
  }
  let depth = 0;
  const end = tokens.findIndex(
    (token, at) => at >= start && (depth += nesting(token)) <= 0 && token.text === ';',
  );
  return end < 0 ? tokens : tokens.toSpliced(start, end - start, ...like(place, NOT_RUN));
}

/** A function whose end is unseen returns any small value, as it does in the engine. */
function withResult(tokens: Token[], { type }: Func): Token[] {
  const hole = tokens.at(-5);
  if (hole?.text !== '__sim_hole' || !/^(int|pointer)$/.test(type.result.kind)) return tokens;
  return tokens.toSpliced(
    -1,
    0,
    ...like(hole, `return ${type.result.kind === 'int' ? '__rt_guess(2)' : '0'};`),
  );
}

/** A wrapper that calls the scenario's `sim_before` and `sim_after` around the function itself. */
function withHooks(text: string, head: string, func: Func, hooks: (Func | undefined)[]): string {
  const names = func.type.params.map(({ name }) => name);
  const [before = '', after = ''] = hooks.map(
    (hook) => hook && `\t${hook.name}(${names.slice(0, hook.type.params.length).join(', ')});\n`,
  );
  const inner = `${func.name}_itself`;
  const [keep, give] =
    func.type.result.kind === 'void'
      ? ['', '']
      : ['__auto_type __result = ', '\treturn __result;\n'];
  const renamed = text.replace(new RegExp(`\\b${func.name}(?=\\s*\\()`), inner);
  return `${renamed}\n\n${head}\n{\n${before}\t${keep}${inner}(${names.join(', ')});\n${after}${give}}`;
}

export function hooksOf(unit: Unit, { name }: Func): (Func | undefined)[] {
  return ['before', 'after'].map((when) => unit.hook(`__sim_${when}_${name}`));
}

export function functionPiece(unit: Unit, func: Func): FunctionPiece {
  const { name, definition, broken = [], blocks } = func;
  const defines: Defines = new Map();
  const whole = unit.textOf(name, definition, definition).tokens;
  const written = unit.textOf(name, definition, definition, (source) =>
    readUnexpanded(unit, source, defines),
  ).tokens;
  const headOf = (tokens: Token[]): Token[] =>
    tokens.slice(
      0,
      tokens.findIndex(({ text }) => text === '{'),
    );
  // A prototype without `inline` makes gcc emit the function, as the kernel's own `inline` does.
  const signature = headOf(whole).filter(({ text }) => !/^(__)?inline(__)?$/.test(text));
  const prototype: Piece = {
    definition,
    text: `${oneLine(signature)};`,
    defines: new Map(),
    expanded: signature,
  };
  const head = layOut(headOf(written));
  // It is named only where no run can go, so it was never compiled.
  if (blocks.length === 0)
    return {
      definition,
      defines,
      prototype,
      expanded: signature,
      text: `${head}\n{\n\t${NOT_RUN};\n}`,
    };

  const lines = broken.filter(
    (at, index) =>
      broken.findIndex(({ file, line }) => file === at.file && line === at.line) === index,
  );
  const text = textOf(withResult(lines.reduce(withTrap, written), func), definition);
  const hooks = hooksOf(unit, func);
  return {
    definition,
    defines,
    prototype,
    expanded: whole,
    text: hooks.some(Boolean) ? withHooks(text, head, func, hooks) : text,
  };
}
