// Reads a definition with its macros left in place, and notes which macros those are.

import { Expander, type Macro, type MacroScope } from '../../c/preprocess/expand';
import { query } from '../../c/typing/queries';
import type { Token } from '../../c/tokens';
import type { Unit } from '../../c/unit';
import type { Definition } from '../../source/index/library';
import { CALLBACK, CALLBACK_DEFINE } from './outside';
import { oneLine, textOf } from './print';

/** Each macro's `#define`, by name. */
export type Defines = Map<string, string>;

/** gcc has its own of these. */
const BUILT_IN = /^(__builtin_\w+|__(FILE|COUNTER|GNUC|STDC_VERSION|CHAR_BIT|SIZEOF_LONG)__)$/;

function expand(
  unit: Unit,
  from: Definition,
  tokens: Token[],
  macro: MacroScope['macro'],
): Token[] {
  return new Expander({ macro, query: (name) => query(unit, name, from) }).expand(tokens);
}

function define(
  unit: Unit,
  from: Definition,
  { name, body, params, definition }: Macro,
): string | undefined {
  if (name === CALLBACK) return CALLBACK_DEFINE;
  if (!definition) return `#define ${name} ${oneLine(body)}`;
  const { file, item } = definition;
  if (!body.some(({ text }) => query(unit, text, from)))
    return file.text.slice(item.start, item.end).replace(/[\s\\]+$/, '');
  // gcc cannot answer `sim_has_member()` and its kin, so the answer is written in.
  return params
    ? undefined
    : `#define ${name} ${oneLine(expand(unit, from, body, () => undefined))}`;
}

/** Adds the macros that the tokens need to `defines`. Where one cannot be written, all are expanded. */
export function readUnexpanded(unit: Unit, definition: Definition, defines: Defines): Token[] {
  const { preprocessor } = unit;
  const active = preprocessor.activeTokens(definition);
  if (preprocessor.expanded.has(definition.item)) return active;
  const needed = new Map<string, string | undefined>();
  const expanded = expand(unit, definition, active, (name) => {
    const macro = preprocessor.macro(name, definition);
    if (macro && !BUILT_IN.test(name) && !needed.has(name))
      needed.set(name, define(unit, definition, macro));
    return macro;
  });
  if ([...needed.values()].includes(undefined)) return expanded;
  for (const [name, text = ''] of needed) defines.set(name, text);
  const inPlace = ['SIM_SUBJECT', 'sim_hunks'];
  return expand(unit, definition, active, (name) =>
    inPlace.includes(name) ? preprocessor.macro(name, definition) : undefined,
  );
}

/** A piece of the file, with the macros that it was written for. */
export interface Piece {
  definition: Definition;
  text: string;
  defines: Defines;
  /** Its tokens once they are expanded. */
  expanded: Token[];
}

export function plainPiece(unit: Unit, definition: Definition): Piece {
  const defines: Defines = new Map();
  const text = textOf(readUnexpanded(unit, definition, defines), definition);
  return { definition, text, defines, expanded: unit.preprocessor.tokensOf(definition) };
}

/** One table for the whole file: the first meaning of each name. */
export function sharedDefines(pieces: Piece[]): Defines {
  const shared: Defines = new Map();
  for (const { defines } of pieces)
    for (const [name, text] of defines) if (!shared.has(name)) shared.set(name, text);
  return shared;
}

/** Files differ in what a name means, so a piece may need macros of its own around it. */
export function inOwnScope({ text, defines, expanded }: Piece, shared: Defines): string {
  const captured = expanded.flatMap(({ text: name }, at) => {
    const macro = defines.has(name) ? undefined : shared.get(name);
    const takesArguments = /^#\s*define\s+\w+\(/.test(macro ?? '');
    return macro && (!takesArguments || expanded[at + 1]?.text === '(') ? name : [];
  });
  const differing = [...defines].flatMap(([name, own]) => (shared.get(name) === own ? [] : name));
  const names = [...new Set([...captured, ...differing])];
  return [
    ...names.flatMap((name) =>
      [`#pragma push_macro("${name}")`, `#undef ${name}`, defines.get(name) ?? []].flat(),
    ),
    text,
    ...names.map((name) => `#pragma pop_macro("${name}")`),
  ].join('\n');
}
