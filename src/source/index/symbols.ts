// An index of the names that a list of files define, kept between reviews.

import type { SourceFile, Tree } from '../model';
import { scan, type Item, type Outline } from './scan';

export interface Entry {
  file: SourceFile;
  item: Item;
}

const MAX_OUTLINES = 6000;
const MAX_TABLES = 400;
const outlines = new Map<string, { text: string; outline: Outline }[]>();
const tables = new Map<string, SymbolTable>();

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

export class SymbolTable {
  readonly macros = new Set<string>();
  private readonly names = new Map<string, Entry[]>();

  constructor(readonly files: readonly SourceFile[]) {
    for (const file of files)
      for (const item of outlineOf(file).items) {
        const entry = { file, item };
        for (const name of item.names) this.add(name, entry);
        for (const name of item.enumerators) this.add(name, entry);
        if (item.kind === 'macro') this.macros.add(item.names[0] ?? '');
      }
  }

  /** A table of files that carry nothing but their path and text. */
  static cached(files: readonly SourceFile[]): SymbolTable {
    const key = files.map((file) => file.path).join('\n');
    const known = tables.get(key);
    if (known?.files.every((file, index) => file.text === files[index]?.text)) return known;
    if (tables.size > MAX_TABLES) tables.clear();
    const table = new SymbolTable(files);
    tables.set(key, table);
    return table;
  }

  get(name: string): readonly Entry[] {
    return this.names.get(name) ?? [];
  }

  private add(name: string, entry: Entry): void {
    const entries = this.names.get(name);
    if (!entries) this.names.set(name, [entry]);
    else if (entries.at(-1) !== entry) entries.push(entry);
  }
}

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

  constructor(private readonly tree: Tree | undefined) {}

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
      for (const { name, quoted } of outlineOf(file).includes) {
        if (name.startsWith('asm/') || name.startsWith('trace/')) continue;
        const beside = quoted
          ? (this.get(joinPath(folderOf(file.path), name)) ?? this.get(joinPath('', name)))
          : undefined;
        const found =
          beside ?? this.get(joinPath('include', name)) ?? this.get(joinPath('include/uapi', name));
        if (!found || seen.has(found.path)) continue;
        seen.add(found.path);
        queue.push(found);
      }
    return queue.slice(roots.length);
  }
}
