// An index of the names that a list of files define, kept between reviews.

import type { SourceFile, Tree } from '../model';
import { scan, type Item, type Outline } from './scan';

export interface Entry {
  file: SourceFile;
  item: Item;
}

const MAX_OUTLINES = 6000;
/** How many outdated files an index may hold before it is begun again. */
const MAX_OUTDATED = 200;
const outlines = new Map<string, { text: string; outline: Outline }[]>();

/** Items are told apart by identity, so one file keeps one outline for as long as it lives. */
const pinned = new WeakMap<SourceFile, Outline>();

/** The outline of a file. The last few versions of each path are not scanned again. */
export function outlineOf(file: SourceFile): Outline {
  const known = pinned.get(file);
  if (known) return known;
  const { path, text } = file;
  const versions = outlines.get(path) ?? [];
  const same = versions.find((version) => version.text === text);
  const outline = same?.outline ?? scan(text);
  if (outlines.size > MAX_OUTLINES) outlines.clear();
  outlines.set(path, [{ text, outline }, ...versions.filter((each) => each !== same).slice(0, 3)]);
  pinned.set(file, outline);
  return outline;
}

const macroNames = new WeakMap<SourceFile, Set<string>>();

/** The names that a file defines as macros, under any condition. */
export function macrosOf(file: SourceFile): Set<string> {
  const names =
    macroNames.get(file) ??
    new Set(outlineOf(file).items.flatMap((item) => (item.kind === 'macro' ? item.names : [])));
  macroNames.set(file, names);
  return names;
}

const NONE: readonly Entry[] = [];
const tables = new WeakMap<readonly SourceFile[], SymbolTable>();

/** The names of every file that has been added. Tables share one, so a file is indexed once. */
export class SymbolIndex {
  readonly names = new Map<string, Entry[]>();
  readonly macros = new Set<string>();
  outdated = 0;
  private readonly files = new Map<string, SourceFile>();

  /** Gives the file that the entries name: the first that had this path and text. */
  add(file: SourceFile): SourceFile {
    const known = this.files.get(file.path);
    if (known?.text === file.text) return known;
    if (known) this.outdated++;
    this.files.set(file.path, file);
    for (const item of outlineOf(file).items) {
      const entry = { file, item };
      for (const name of item.names) this.list(name, entry);
      for (const name of item.enumerators) this.list(name, entry);
      if (item.kind === 'macro') this.macros.add(item.names[0] ?? '');
    }
    return file;
  }

  private list(name: string, entry: Entry): void {
    const entries = this.names.get(name);
    if (!entries) this.names.set(name, [entry]);
    else if (entries.at(-1) !== entry) entries.push(entry);
  }
}

/** The names that a list of files define, in the order of the list. */
export class SymbolTable {
  private readonly ranks = new Map<SourceFile, number>();

  /** Files may share an `index` only if they carry nothing but their path and text. */
  constructor(
    readonly files: readonly SourceFile[],
    private readonly index = new SymbolIndex(),
  ) {
    for (const file of files) {
      const indexed = index.add(file);
      if (!this.ranks.has(indexed)) this.ranks.set(indexed, this.ranks.size);
    }
  }

  /** One table for as long as this list lives. */
  static of(files: readonly SourceFile[]): SymbolTable {
    const table = tables.get(files) ?? new SymbolTable(files);
    tables.set(files, table);
    return table;
  }

  has(name: string): boolean {
    return this.get(name).length > 0;
  }

  get(name: string): readonly Entry[] {
    const { ranks } = this;
    const entries = this.index.names.get(name)?.filter(({ file }) => ranks.has(file)) ?? NONE;
    if (entries.length < 2) return entries;
    return entries.toSorted((a, b) => (ranks.get(a.file) ?? 0) - (ranks.get(b.file) ?? 0));
  }

  hasMacro(name: string): boolean {
    return this.index.macros.has(name) && this.get(name).some(({ item }) => item.kind === 'macro');
  }
}

const indexes = new WeakMap<Tree, SymbolIndex>();

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** Joins and normalises. Undefined when the result would leave the root. */
export function joinPath(folder: string, name: string): string | undefined {
  const parts: string[] = [];
  for (const part of `${folder}/${name}`.split('/')) {
    if (part === '..') {
      if (parts.pop() === undefined) return undefined;
    } else if (part !== '' && part !== '.') parts.push(part);
  }
  return parts.join('/');
}

/** Reads each file once, so that both sides of a review see the same tree. */
export class TreeFiles {
  private readonly files = new Map<string, SourceFile | undefined>();

  private readonly includes = new WeakMap<SourceFile, SourceFile[]>();
  private readonly index: SymbolIndex;

  constructor(private readonly tree: Tree | undefined) {
    const known = tree && indexes.get(tree);
    this.index = known && known.outdated < MAX_OUTDATED ? known : new SymbolIndex();
    if (tree) indexes.set(tree, this.index);
  }

  /** A table of files of this tree. Their index lives as long as the tree does. */
  table(files: readonly SourceFile[]): SymbolTable {
    return new SymbolTable(files, this.index);
  }

  /** False if no file of any of those tables has this name. */
  mayDefine(name: string): boolean {
    return this.index.names.has(name);
  }

  get(path: string | undefined): SourceFile | undefined {
    if (path === undefined) return undefined;
    if (!this.files.has(path)) {
      const text = this.tree?.read(path);
      this.files.set(path, text === undefined ? undefined : { path, text });
    }
    return this.files.get(path);
  }

  /** The files of a folder with this ending, by name. */
  inFolder(folder: string, ending: string | RegExp): SourceFile[] {
    return (this.tree?.list(folder) ?? [])
      .filter((name) => (typeof ending === 'string' ? name.endsWith(ending) : ending.test(name)))
      .sort()
      .flatMap((name) => this.get(joinPath(folder, name)) ?? []);
  }

  /**
   * What `roots` include, nearest first, leaving out and extending `seen`. Conditions around an
   * `#include` are ignored, and `asm/` is never entered: the primitives stand for it.
   */
  includedBy(roots: readonly SourceFile[], seen: Set<string>): SourceFile[] {
    const queue = [...roots];
    for (const file of queue)
      for (const found of this.includesOf(file)) {
        if (seen.has(found.path)) continue;
        seen.add(found.path);
        queue.push(found);
      }
    return queue.slice(roots.length);
  }

  private includesOf(file: SourceFile): SourceFile[] {
    const found =
      this.includes.get(file) ??
      outlineOf(file).includes.flatMap(({ name, quoted }) => {
        if (name.startsWith('asm/') || name.startsWith('trace/')) return [];
        const beside = quoted
          ? (this.get(joinPath(folderOf(file.path), name)) ?? this.get(joinPath('', name)))
          : undefined;
        return (
          beside ??
          this.get(joinPath('include', name)) ??
          this.get(joinPath('include/uapi', name)) ??
          []
        );
      });
    this.includes.set(file, found);
    return found;
  }
}
