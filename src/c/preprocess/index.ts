// Preprocesses one definition at a time, looking each macro up where it is used.

import type { Definition, Library } from '../../source/index/library';
import type { Condition, Item } from '../../source/index/scan';
import { macrosOf, outlineOf } from '../../source/index/symbols';
import { ByViewpoint } from '../../source/index/viewpoints';
import { CompileError, tokenize, type Token } from '../tokens';
import { evaluateCondition } from './condition';
import { Expander, readMacro, type Macro, type MacroScope } from './expand';

/** Answers `sim_defined(…)` and its kin, which need more than macros. */
export type Queries = (name: string, from: Definition) => ReturnType<MacroScope['query']>;

/** Where a name is used: macros of the same file count only if they are in force there. */
interface Viewpoint {
  from: Definition;
  start: number;
  end: number;
}

/** All that preprocessing one definition asks of the rest of the code. */
export interface Macros extends MacroScope {
  isDefined(name: string): boolean;
}

const BUILT_IN = { file: { path: '<built-in>', text: '' }, line: 1 };

export class Preprocessor {
  /** Every macro that was expanded, in order of first use. */
  readonly used = new Set<Definition>();
  /** The tokens of definitions that have no text of their own, because a macro made them. */
  readonly expanded = new Map<Item, Token[]>();
  private readonly predefined = new Map<string, Macro>();
  private readonly macros = new Map<Item, Macro>();
  private readonly decided = new Map<Condition, boolean>();
  private readonly resolved = new ByViewpoint<Macro | undefined>();

  constructor(
    private readonly library: Library,
    defines: Record<string, string>,
    private readonly queries: Queries,
  ) {
    for (const [name, value] of Object.entries({ SIM_STAND_IN: 1, SIM_OVERRIDE: 1, ...defines })) {
      const tokens = tokenize(`#define ${name} ${value}`, BUILT_IN);
      this.predefined.set(name, readMacro(tokens.map((token) => ({ ...token, isGiven: true }))));
    }
  }

  /** The candidates for a name that are not switched off by an `#if`. */
  *find(
    name: string,
    from: Definition | undefined,
    wanted: (item: Item) => boolean,
    linked = false,
  ): Generator<Definition> {
    for (const found of this.library.find(name, from, linked))
      if (wanted(found.item) && this.holds(found.item.condition, found)) yield found;
  }

  /** The expanded tokens of a definition. */
  tokensOf(definition: Definition, macros = this.macrosFor(definition)): Token[] {
    return (
      this.expanded.get(definition.item) ??
      expandWith(this.activeTokens(definition, macros), macros)
    );
  }

  /** The tokens of a definition that its `#if`s leave in, not yet expanded. */
  activeTokens(definition: Definition, macros = this.macrosFor(definition)): Token[] {
    return (
      this.expanded.get(definition.item) ??
      this.withoutDirectives(rawTokens(definition), macros, definition)
    );
  }

  expand(tokens: Token[], from: Definition): Token[] {
    return expandWith(tokens, this.macrosFor(from));
  }

  macro(name: string, from: Definition): Macro | undefined {
    return this.lookUp(name, viewOf(from));
  }

  macrosFor(from: Definition, view = viewOf(from)): Macros {
    return {
      query: (name) => this.queries(name, from),
      isDefined: (name) => this.lookUp(name, view) !== undefined,
      macro: (name) => {
        const macro = this.lookUp(name, view);
        if (macro?.definition) this.used.add(macro.definition);
        return macro;
      },
    };
  }

  private lookUp(name: string, view: Viewpoint): Macro | undefined {
    const predefined = this.predefined.get(name);
    if (predefined) return predefined;
    // Within the file that defines a macro, and in a condition, the answer depends on the place.
    if (view.start === view.end || macrosOf(view.from.file).has(name))
      return this.search(name, view);
    const known = this.resolved.of(view.from, this.library.generation);
    if (!known.has(name))
      known.set(name, this.library.hasMacro(name) ? this.search(name, view) : undefined);
    return known.get(name);
  }

  private search(name: string, view: Viewpoint): Macro | undefined {
    let inTree = false;
    for (const found of this.library.find(name, view.from, false)) {
      const { item } = found;
      if (item.kind === 'macro') {
        // The tree guards its own definitions with `#ifndef name`, which a last resort must not trip.
        const isGuard = view.start === view.end && ['tree', 'review'].includes(view.from.layer);
        if (found.lastResort && (inTree || isGuard)) continue;
        if (!inForce(found, view) || !this.holds(item.condition, found)) continue;
        const macro = this.macros.get(item) ?? new DefinedMacro(found);
        this.macros.set(item, macro);
        return macro;
      }
      // A function, type or constant that is found first hides the macros of later layers.
      if (!defines(item, name) || !this.holds(item.condition, found)) continue;
      if (found.layer !== 'tree') return this.macroBeside(found, name, view);
      inTree = true;
    }
    return undefined;
  }

  /** A header may define a function, and then a macro of the same name over it. */
  private macroBeside(found: Definition, name: string, view: Viewpoint): Macro | undefined {
    for (const other of this.find(name, view.from, (item) => item.kind === 'macro'))
      if (other.file === found.file && inForce(other, view)) return new DefinedMacro(other);
    return undefined;
  }

  private holds(condition: Condition | undefined, from: Definition): boolean {
    if (!condition) return true;
    let result = this.decided.get(condition);
    if (result === undefined) {
      // Two headers may each define a name unless the other has: the first one asked gives way.
      this.decided.set(condition, false);
      const view = { from, start: condition.offset, end: condition.offset };
      const tokens = tokenize(condition.test, { file: from.file, line: from.item.line });
      result =
        this.holds(condition.parent, from) &&
        this.test(tokens, this.macrosFor(from, view), from) !== condition.negated;
      this.decided.set(condition, result);
    }
    return result;
  }

  private test(tokens: Token[], macros: Macros, from: Definition): boolean {
    const resolved: Token[] = [];
    for (let at = 0, token; (token = tokens[at]); at++) {
      if (token.text !== 'defined') resolved.push(token);
      else {
        const bracketed = tokens[at + 1]?.text === '(';
        const name = tokens[at + (bracketed ? 2 : 1)]?.text ?? '';
        at += bracketed ? 3 : 1;
        resolved.push({ ...token, kind: 'number', text: macros.isDefined(name) ? '1' : '0' });
      }
    }
    try {
      return evaluateCondition(expandWith(resolved, macros));
    } catch (error) {
      // A test that cannot be read in some far header must not stop the look-up.
      if (error instanceof CompileError && from.layer === 'tree') return false;
      throw error;
    }
  }

  private withoutDirectives(tokens: Token[], macros: Macros, from: Definition): Token[] {
    const output: Token[] = [];
    const groups: { on: boolean; taken: boolean }[] = [];
    for (let at = 0, token; (token = tokens[at]); at++) {
      if (token.text !== '#' || !token.first) {
        if (groups.length === 0 || groups.every((group) => group.on)) output.push(token);
        continue;
      }
      const start = at;
      while (tokens[at + 1]?.first === false) at++;
      const [word, ...rest] = tokens.slice(start + 1, at + 1);
      const directive = word?.text ?? '';
      if (directive.startsWith('if'))
        groups.push({ on: false, taken: !groups.every((group) => group.on) });
      // A definition may begin inside the branch that is in force and run on past its end.
      else if (groups.length === 0 && directive.startsWith('el'))
        groups.push({ on: false, taken: true });
      const group = groups.at(-1);
      if (directive === 'endif') groups.pop();
      else if (group && /^(if|el)/.test(directive)) {
        group.on = !group.taken && this.branchHolds(directive, rest, macros, from);
        group.taken ||= group.on;
      }
    }
    return output;
  }

  private branchHolds(directive: string, rest: Token[], macros: Macros, from: Definition): boolean {
    if (directive === 'else') return true;
    if (!directive.endsWith('def')) return this.test(rest, macros, from);
    return macros.isDefined(rest[0]?.text ?? '') === (directive === 'ifdef');
  }
}

/** Its text is read only if it is expanded, which stored code spares. */
class DefinedMacro implements Macro {
  private known: Macro | undefined;

  constructor(readonly definition: Definition) {}

  get name(): string {
    return this.read.name;
  }

  get params(): string[] | undefined {
    return this.read.params;
  }

  get variadic(): boolean {
    return this.read.variadic;
  }

  get body(): Token[] {
    return this.read.body;
  }

  get keepsPosition(): boolean {
    return this.definition.layer === 'review' && this.read.keepsPosition;
  }

  private get read(): Macro {
    return (this.known ??= readMacro(rawTokens(this.definition), this.definition));
  }
}

/** A name keeps one meaning for the length of an expansion. */
function expandWith(tokens: Token[], macros: Macros): Token[] {
  const known = new Map<string, Macro | undefined>();
  const macro = (name: string): Macro | undefined => {
    if (!known.has(name)) known.set(name, macros.macro(name));
    return known.get(name);
  };
  return new Expander({ query: macros.query, macro }).expand(tokens);
}

function viewOf(from: Definition): Viewpoint {
  return { from, start: from.item.start, end: from.item.end };
}

export function rawTokens({ file, item }: Definition): Token[] {
  return tokenize(file.text.slice(item.start, item.end), { file, line: item.line });
}

function defines(item: Item, name: string): boolean {
  return item.kind === 'function' || item.enumerators.includes(name);
}

const undefs = new WeakMap<readonly Item[], Item[]>();

function inForce({ file, item, layer }: Definition, view: Viewpoint): boolean {
  const here = file === view.from.file;
  if (here && item.start >= view.end && (layer !== 'primitive' || view.start === view.end))
    return false;
  const { items } = outlineOf(file);
  const removals = undefs.get(items) ?? items.filter(({ kind }) => kind === 'undef');
  undefs.set(items, removals);
  return !removals.some(
    ({ names, start }) =>
      names[0] === item.names[0] && start > item.start && (!here || start < view.start),
  );
}
