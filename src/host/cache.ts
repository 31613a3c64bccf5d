// Keeps compiled code in memory and on disk, one file for each group of entries.

import { deserialize, serialize } from 'node:v8';
import type { Store } from '../source/store';
import type { CacheFolder } from './cache-folder';

/** One text compiles differently in each tree, configuration and scenario. */
const MAX_VARIANTS = 16;
const MAX_GROUP_BYTES = 4 << 20;
const MAX_MEMORY_BYTES = 48 << 20;

/** The key that was added to last comes last. Within a key, the newest entry comes first. */
type Entries = Map<string, Buffer[]>;

interface Group {
  entries: Entries;
  /** Of the file as it was last read or written. */
  stamp: string | undefined;
  isSaved: boolean;
}

function sizeOf(variants: Buffer[]): number {
  return variants.reduce((sum, { length }) => sum + length, 0);
}

function put(entries: Entries, key: string, added: Buffer[]): void {
  const older = (entries.get(key) ?? []).filter((old) => !added.some((each) => each.equals(old)));
  entries.delete(key);
  entries.set(key, [...added, ...older].slice(0, MAX_VARIANTS));
}

/** Drops the oldest keys of a group that is too large, and gives its size. */
function trim(entries: Entries): number {
  let total = 0;
  for (const variants of entries.values()) total += sizeOf(variants);
  for (const [key, variants] of entries) {
    if (total <= MAX_GROUP_BYTES) break;
    total -= sizeOf(variants);
    entries.delete(key);
  }
  return total;
}

function load(folder: CacheFolder | undefined, name: string): Entries | undefined {
  const content = folder?.read(name);
  try {
    return content && (deserialize(content) as Entries);
  } catch {
    // A later release of Node wrote it.
    return undefined;
  }
}

export class Cache implements Store {
  /** The one used last comes last. */
  private readonly groups = new Map<string, Group>();

  /** `shipped` holds what was compiled when Patchsim was built. It is only read. */
  constructor(
    private readonly folder?: CacheFolder,
    private readonly shipped?: CacheFolder,
  ) {}

  *get(name: string, key: string): Iterable<unknown> {
    for (const bytes of this.group(name).entries.get(key) ?? []) yield deserialize(bytes);
  }

  add(name: string, key: string, entry: unknown): void {
    const group = this.group(name);
    put(group.entries, key, [serialize(entry)]);
    group.isSaved = false;
  }

  /** Forgets the groups to which another thread or process has added. */
  refresh(): void {
    for (const [name, { stamp, isSaved }] of this.groups)
      if (isSaved && this.folder?.stamp(name) !== stamp) this.groups.delete(name);
  }

  /** Writes what is new, and brings memory and the folder within their bounds. */
  save(): void {
    const { folder, groups } = this;
    if ([...groups.values()].every(({ isSaved }) => isSaved)) return this.shrink();
    for (const [name, group] of groups) {
      if (group.isSaved) continue;
      const theirs = folder?.stamp(name) === group.stamp ? undefined : load(folder, name);
      if (theirs) for (const [key, variants] of group.entries) put(theirs, key, variants);
      group.entries = theirs ?? group.entries;
      trim(group.entries);
      folder?.write(name, serialize(group.entries));
      group.stamp = folder?.stamp(name);
      group.isSaved = true;
    }
    folder?.trim();
    this.shrink();
  }

  private shrink(): void {
    let total = 0;
    for (const [name, { entries }] of [...this.groups].reverse())
      if ((total += trim(entries)) > MAX_MEMORY_BYTES) this.groups.delete(name);
  }

  private group(name: string): Group {
    const { folder, groups } = this;
    let group = groups.get(name);
    if (!group) {
      folder?.touch(name);
      const stamp = folder?.stamp(name);
      const entries = (stamp && load(folder, name)) || load(this.shipped, name);
      group = { entries: entries ?? new Map(), stamp, isSaved: true };
    }
    groups.delete(name);
    groups.set(name, group);
    return group;
  }
}
