// The objects of a tree's git repository. Ids and paths come from a stranger's patch, so only hex
// ids reach git's command line, and nothing here writes to the repository or fetches into it.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import type { Commit, History, Tree } from '../../source/model';

const OBJECT_ID = /^[0-9a-f]{7,64}$/;
const MAX_OUTPUT = 256 << 20;
const MAX_CACHED_BYTES = 128 << 20;
const MAX_CACHED_TREES = 16;
/** How far back a patch's commit is looked for, from each starting point. */
const RECENT = 500;
/** The files that are read in one go with the rest of their folder. */
const SOURCE = /\.[ch]$/;

/** Undefined when git fails, or is not installed. */
type Git = (args: string[], input?: string) => Buffer | undefined;

function gitIn(cwd: string): Git {
  // A partial clone would otherwise download objects into the user's repository.
  const env = { ...process.env, GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' };
  return (args, input = '') => {
    try {
      const limits = { maxBuffer: MAX_OUTPUT, timeout: 20_000 };
      return execFileSync('git', args, { cwd, env, input, stdio: 'pipe', ...limits });
    } catch {
      return undefined;
    }
  };
}

/** Blobs by id. Commits share most of theirs, and so get the identical strings. */
class Blobs {
  private readonly contents = new Map<string, Buffer | string>();
  private size = 0;

  constructor(private readonly git: Git) {}

  /** `others` are fetched with it if it is new, since starting git costs more than reading them. */
  text(id: string, others: () => string[] = () => []): string | undefined {
    if (!OBJECT_ID.test(id)) return undefined;
    if (!this.contents.has(id)) this.load([id, ...others()]);
    const text = this.contents.get(id)?.toString();
    if (text !== undefined) this.contents.set(id, text);
    return text;
  }

  private load(wanted: string[]): void {
    if (this.size > MAX_CACHED_BYTES) {
      this.contents.clear();
      this.size = 0;
    }
    const ids = [...new Set(wanted)].filter((id) => !this.contents.has(id));
    const all = this.git(['cat-file', '--batch'], `${ids.join('\n')}\n`);
    if (!all) return;
    this.size += all.length;
    let at = 0;
    for (const id of ids) {
      const start = all.indexOf('\n', at) + 1;
      const [, type, size] = all.toString('latin1', at, start - 1).split(' ');
      at = size === undefined ? start : start + Number(size) + 1;
      if (type === 'blob') this.contents.set(id, all.subarray(start, at - 1));
    }
  }
}

/** The branch on which b4 keeps the series that it is running this check for. */
function b4Branch(): string | undefined {
  try {
    const text = readFileSync(process.env.B4_TRACKING_FILE ?? '', 'utf8');
    const id = (JSON.parse(text) as { series: Record<string, unknown> }).series['change-id'];
    return typeof id === 'string' ? `refs/heads/b4/review/${id}` : undefined;
  } catch {
    return undefined;
  }
}

class Repository implements History {
  private folder: string | undefined;
  private readonly trees = new Map<string, Tree>();

  constructor(
    private readonly git: Git,
    private readonly blobs: Blobs,
  ) {}

  prefix(): string {
    return (this.folder ??= this.lines(['rev-parse', '--show-prefix'])[0] ?? '');
  }

  commit(id: string): Commit | undefined {
    return OBJECT_ID.test(id) ? this.log(['-1', `${id}^{commit}`])[0] : undefined;
  }

  recent(): Commit[] {
    const starts = [b4Branch() ?? [], 'HEAD', '--branches'].flat();
    const all = starts.flatMap((start) => this.log([`-${RECENT}`, '--no-merges', start]));
    return [...new Map(all.map((commit) => [commit.id, commit])).values()];
  }

  blobsAt(commits: string[], path: string): (string | undefined)[] {
    if (/[\n\r]/.test(path)) return [];
    const names = commits.map((id) => `${id}:${this.prefix()}${path}\n`).join('');
    return this.lines(['cat-file', '--batch-check'], names).map(
      (line) => /^([0-9a-f]+) blob /.exec(line)?.[1],
    );
  }

  treeAt(id: string): Tree | undefined {
    const known = this.trees.get(id);
    if (known || !OBJECT_ID.test(id) || this.lacksSources(id)) return known;
    const folders = new Map<string, Map<string, string>>();
    const filesOf = (path: string): Map<string, string> => {
      const folder = posix.normalize(`${path || '.'}/`).replace(/^\.\//, '');
      const files = folders.get(folder) ?? this.filesIn(id, folder);
      folders.set(folder, files);
      return files;
    };
    const tree: Tree = {
      list: (folder) => [...filesOf(folder).keys()].sort(),
      read: (path) => {
        const files = filesOf(posix.dirname(path));
        const sources = (): string[] =>
          SOURCE.test(path)
            ? [...files].flatMap(([name, blob]) => (SOURCE.test(name) ? blob : []))
            : [];
        return this.blobs.text(files.get(posix.basename(path)) ?? '', sources);
      },
      blob: (blob) => this.blobs.text(blob),
      history: this,
    };
    if (this.trees.size >= MAX_CACHED_TREES) this.trees.clear();
    this.trees.set(id, tree);
    return tree;
  }

  /** The blob of each regular file. `folder` is empty or ends in a slash. */
  private filesIn(commit: string, folder: string): Map<string, string> {
    if (/^(?:\.\.)?\//.test(folder)) return new Map();
    const listing = this.git([
      'ls-tree',
      '-z',
      '--full-tree',
      `${commit}:${this.prefix()}${folder}`,
    ]);
    const entries = (listing?.toString() ?? '').matchAll(/100\d{3} blob (\w+)\t([^\0]+)\0/g);
    return new Map([...entries].map(([, blob = '', name = '']) => [name, blob]));
  }

  /** A partial clone has only the blobs that were once checked out. */
  private lacksSources(commit: string): boolean {
    const partial = [
      'config',
      '--get-regexp',
      '^(remote\\..*\\.promisor|extensions\\.partialclone)$',
    ];
    if (this.lines(partial).length === 0) return false;
    const objects = this.lines(['rev-list', '--objects', '--missing=print', '--no-walk', commit]);
    return objects.length === 0 || objects.some((line) => line.startsWith('?'));
  }

  private log(args: string[]): Commit[] {
    const lines = this.lines([
      'rev-list',
      '--encoding=UTF-8',
      '--format=%H %P%x09%s',
      ...args,
      '--',
    ]);
    return lines.flatMap((line) => {
      const [, id, parent, subject = ''] = /^([0-9a-f]+) ([0-9a-f]+)?[^\t]*\t(.*)/.exec(line) ?? [];
      return id ? { id, parent, subject } : [];
    });
  }

  private lines(args: string[], input?: string): string[] {
    return (this.git(args, input)?.toString() ?? '').split('\n').slice(0, -1);
  }
}

export function gitObjects(root: string): Required<Pick<Tree, 'blob' | 'history'>> {
  const git = gitIn(root);
  const blobs = new Blobs(git);
  return { blob: (id) => blobs.text(id), history: new Repository(git, blobs) };
}
