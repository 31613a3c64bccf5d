// A source tree on disk. Paths come from a stranger's patch, so none may lead out of the root.

import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Tree } from '../source/model';
import { gitObjects } from './git/history';

const MAX_FILE_BYTES = 64 << 20;

/** `path` relative to `root`, with forward slashes; undefined when it lies outside. */
export function pathInside(root: string, path: string): string | undefined {
  const parts = relative(root, path).split(sep);
  const inside = parts.join('/');
  return parts[0] === '..' || isAbsolute(inside) ? undefined : inside;
}

/** To a look-up, a file that cannot be read, for whatever reason, is a file that is not there. */
function orMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/**
 * An unchanged file is read once and comes back as the identical string, which makes it a cheap
 * key for caches of parsed text. Pass `git: false` for a folder that the user has not trusted.
 */
export function diskTree(folder: string, { git = false }: { git?: boolean } = {}): Tree {
  const root = orMissing(() => realpathSync.native(folder)) ?? resolve(folder);
  const files = new Map<string, { stamp: string; text: string }>();

  /** Symbolic links are followed as long as they stay inside. */
  const isInside = (path: string): boolean =>
    !isAbsolute(path) && pathInside(root, realpathSync.native(join(root, path))) !== undefined;

  function read(path: string): string | undefined {
    const file = join(root, path);
    const stat = statSync(file, { throwIfNoEntry: false });
    if (!stat?.isFile() || stat.size > MAX_FILE_BYTES) return undefined;
    const stamp = `${stat.dev} ${stat.ino} ${stat.size} ${stat.mtimeMs} ${stat.ctimeMs}`;
    const known = files.get(path);
    if (known?.stamp === stamp) return known.text;
    if (!isInside(path)) return undefined;
    const text = readFileSync(file, 'utf8');
    files.set(path, { stamp, text });
    return text;
  }

  function list(path: string): string[] {
    if (!isInside(path)) return [];
    return readdirSync(join(root, path), { withFileTypes: true })
      .filter((entry) =>
        entry.isSymbolicLink() ? tree.read(join(path, entry.name)) !== undefined : entry.isFile(),
      )
      .map((entry) => entry.name)
      .sort();
  }

  const tree: Tree = {
    read: (path) => orMissing(() => read(path)),
    list: (path) => orMissing(() => list(path)) ?? [],
    ...(git && gitObjects(root)),
  };
  return tree;
}

/** The root of the kernel tree that holds a file or a folder. */
export function findTree(path: string): string | undefined {
  for (let folder = resolve(path); ; folder = dirname(folder)) {
    if (['Kconfig', 'include/linux'].every((mark) => existsSync(join(folder, mark)))) return folder;
    if (folder === dirname(folder)) return undefined;
  }
}
