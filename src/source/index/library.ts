// Finds the definitions of a name, best first, for one side of one check.
//
// The order is: the scenario's overrides, the asking source file, definitions under review, the
// primitives, the patched files, what they include, the sources beside them and in lib/, the
// scenario's stand-ins, and last the fallbacks for helpers that a tree would have supplied.

import type { Revision, SourceFile } from '../model';
import type { Item } from './scan';
import { folderOf, SymbolTable, type Entry, type TreeFiles } from './symbols';

export type Layer = 'override' | 'scenario' | 'primitive' | 'review' | 'tree' | 'stand-in';

export interface Definition extends Entry {
  layer: Layer;
  /** A stand-in or a fallback: it counts only where nothing else defines the name. */
  lastResort?: boolean;
}

export interface LibraryParts {
  tree: TreeFiles;
  revision: Revision;
  /** The scenario and its own headers. */
  scenario: SourceFile[];
  primitives: SourceFile[];
  fallbacks: SourceFile[];
  /** Names for which the revision's definition is wanted even if a primitive has one. */
  reviewed: ReadonlySet<string>;
}

const NONE: readonly Definition[] = [];

function scenarioLayer(item: Item): Layer {
  for (let condition = item.condition; condition; condition = condition.parent) {
    if (condition.negated) continue;
    if (condition.test === 'defined SIM_STAND_IN') return 'stand-in';
    if (condition.test === 'defined SIM_OVERRIDE') return 'override';
  }
  return 'scenario';
}

function isSource(file: SourceFile): boolean {
  return file.path.endsWith('.c');
}

export class Library {
  /** Grows when more headers come into view, which outdates remembered misses. */
  generation = 0;
  private readonly scenario: SymbolTable;
  private readonly revision: SymbolTable;
  private readonly primitives: SymbolTable;
  private readonly fallbacks: SymbolTable;
  private readonly included: SymbolTable[] = [];
  private beside: SymbolTable[] | undefined;
  private readonly seen = new Set<string>();
  private readonly replaced: Set<string>;
  private readonly definitions = new Map<Entry, Definition>();
  private readonly own = new Map<string, SymbolTable>();

  constructor(private readonly parts: LibraryParts) {
    const { files } = parts.revision;
    this.scenario = new SymbolTable(parts.scenario);
    this.revision = new SymbolTable(files);
    this.primitives = SymbolTable.of(parts.primitives);
    this.fallbacks = SymbolTable.of(parts.fallbacks);
    this.replaced = new Set(files.filter((file) => !file.partial).map((file) => file.path));
    // Where hunks did not apply, the tree's version of the file still has the rest.
    const bases = files.flatMap((file) => (file.partial && parts.tree.get(file.path)) || []);
    const roots = [...files, ...bases, ...parts.scenario, ...parts.fallbacks];
    const headers = parts.tree.includedBy(roots, this.seen);
    this.included.push(parts.tree.table([...bases, ...headers]));
  }

  /**
   * Candidates for `name` as seen from `from`. With `linked`, the search goes on into other
   * source files, as a linker's would.
   */
  find(name: string, from: Definition | undefined, linked: boolean): Iterable<Definition> {
    if (from?.layer === 'tree' && isSource(from.file)) return this.search(name, from, linked);
    return linked || this.mayDefine(name) ? this.search(name, from, linked) : NONE;
  }

  /** A quick test, since most names are those of locals and members. */
  private mayDefine(name: string): boolean {
    return (
      this.parts.tree.mayDefine(name) ||
      [this.scenario, this.revision, this.primitives, this.fallbacks].some((own) => own.has(name))
    );
  }

  private *search(
    name: string,
    from: Definition | undefined,
    linked: boolean,
  ): Generator<Definition> {
    const scenario = this.on(this.scenario, name);
    yield* scenario.filter((found) => found.layer === 'override');
    // A scenario reaches into source files as if it were part of each.
    const inside = !from || ['override', 'scenario', 'stand-in'].includes(from.layer);
    if (inside || name.startsWith('CONFIG_'))
      yield* scenario.filter((found) => found.layer === 'scenario');
    const mine = (found: Definition): boolean =>
      isSource(found.file) && found.file.path === from?.file.path;
    const visible = (found: Definition): boolean =>
      !isSource(found.file) || inside || mine(found) || (linked && isExported(found.item));

    const patched = this.on(this.revision, name, 'review');
    if (from?.layer === 'review') yield* patched.filter(mine);
    else if (from?.layer === 'tree' && isSource(from.file))
      yield* this.on(this.symbolsOf(from.file), name, 'tree');
    if (this.parts.reviewed.has(name)) yield* patched.filter(visible);
    yield* this.on(this.primitives, name, 'primitive');
    // A header's stub wins over another source file, which this configuration would not build.
    if (linked && !inside && patched.length > 0 && patched.every((found) => isSource(found.file)))
      for (const table of this.included) yield* this.inTree(table, name).filter(isHeaderFunction);
    yield* patched.filter(visible);
    for (const table of this.included)
      if (table.get(name).length > 0) yield* this.inTree(table, name).filter(visible);
    if (linked)
      for (const table of this.sources())
        for (const found of this.inTree(table, name)) {
          if (!isExported(found.item)) continue;
          this.symbolsOf(found.file);
          yield found;
        }
    yield* scenario.filter((found) => found.layer === 'stand-in');
    yield* this.on(this.fallbacks, name, 'primitive');
  }

  /** A quick test, since most names are not macros. It leaves out the asking file's own. */
  hasMacro(name: string): boolean {
    const has = (table: SymbolTable): boolean => table.hasMacro(name);
    return (
      has(this.primitives) ||
      has(this.scenario) ||
      has(this.revision) ||
      has(this.fallbacks) ||
      (this.parts.tree.mayDefine(name) && this.included.some(has))
    );
  }

  private inTree(table: SymbolTable, name: string): Definition[] {
    return this.on(table, name, 'tree').filter((found) => !this.replaced.has(found.file.path));
  }

  private on(table: SymbolTable, name: string, layer?: Layer): readonly Definition[] {
    const entries = table.get(name);
    if (entries.length === 0) return NONE;
    return entries.map((entry) => {
      let definition = this.definitions.get(entry);
      if (!definition) {
        definition = { ...entry, layer: layer ?? scenarioLayer(entry.item) };
        definition.lastResort = definition.layer === 'stand-in' || table === this.fallbacks;
        this.definitions.set(entry, definition);
      }
      return definition;
    });
  }

  /** A source file's own names. Entering the file also brings its headers into view. */
  private symbolsOf(file: SourceFile): SymbolTable {
    let table = this.own.get(file.path);
    if (!table) {
      this.own.set(file.path, (table = new SymbolTable([file])));
      const headers = this.parts.tree.includedBy([file], this.seen);
      if (headers.length > 0) {
        this.included.push(this.parts.tree.table(headers));
        this.generation++;
      }
    }
    return table;
  }

  private sources(): SymbolTable[] {
    if (!this.beside) {
      const roots = [...this.parts.revision.files, ...(this.included[0]?.files ?? [])];
      const folders = new Set([...roots.filter(isSource).map(({ path }) => folderOf(path)), 'lib']);
      this.beside = [...folders].map((folder) =>
        this.parts.tree.table(this.parts.tree.inFolder(folder, /^(?!test_).*(?<!test|kunit)\.c$/)),
      );
    }
    return this.beside;
  }
}

function isHeaderFunction({ file, item }: Definition): boolean {
  return !isSource(file) && item.kind === 'function';
}

function isExported(item: Item): boolean {
  return (item.kind === 'function' || item.kind === 'declaration') && !item.isStatic;
}
