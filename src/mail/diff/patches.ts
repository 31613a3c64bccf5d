// Finds the diffs of one message, at every quote depth, and groups their files into patches.

import { readHunk } from './hunk';
import type { Source } from './hunk-lines';
import type { FileDiff, Fragment, Message, Patch, Repair } from '../model';
import type { QuotedLines } from './quotes';

const START = /^ {0,8}(?:diff --git|--- |\+\+\+ |@@ -\d|\d+ files? changed)/;
const EXTENDED =
  /^(?:(?:old|new|deleted file|new file) mode|(?:dis)?similarity index|(?:rename|copy) (?:from|to)|index|Binary files|GIT binary patch)(?: |$)/;
/** What may stand between two files of one patch. */
const BETWEEN_FILES = /^(?:$|diff |[Ii]ndex|={4}|Only in |\\ |Binary files )/;
const ESCAPES: Record<string, string> = { t: '\t', n: '\n' };

/** Git quotes a path with unusual characters as a C string, with its bytes in octal. */
function unquote(path: string): string {
  if (!path.startsWith('"')) return path;
  const bytes = (run: string): Uint8Array =>
    Uint8Array.from(run.slice(1).split('\\'), (digits) => parseInt(digits, 8));
  return path
    .replace(/^"|"$/g, '')
    .replace(/((?:\\[0-7]{3})+)|\\(.)/g, (_, octal: string | undefined, other: string) =>
      octal ? new TextDecoder().decode(bytes(octal)) : (ESCAPES[other] ?? other),
    );
}

function cleanPath(field: string): string | undefined {
  const stamp = /\t| +(?:\d{4}-\d\d-\d\d |\w{3} \w{3} +\d|\((?:revision|working) )/;
  const path = unquote(field.slice(0, 1000).trim().split(stamp)[0] ?? '');
  return path === '/dev/null' ? undefined : path.replace(/^[abciwo]\/(?=.)/, '');
}

/** `diff -u old/dir/f.c new/dir/f.c` names two copies of a tree; `f.c.orig` is a copy of `f.c`. */
function dropTreeNames(file: FileDiff): void {
  const { oldPath, newPath } = file;
  if (oldPath === undefined || newPath === undefined || oldPath === newPath) return;
  const [old, fresh] = [oldPath, newPath].map((path) => /^(?!\.\.\/)[^/]+\/(.+)/.exec(path)?.[1]);
  if (old !== undefined && old === fresh) file.oldPath = file.newPath = fresh;
  else if (oldPath.startsWith(newPath)) file.oldPath = newPath;
  else if (newPath.startsWith(oldPath)) file.newPath = oldPath;
}

class DiffReader {
  readonly patches: Patch[] = [];
  readonly fragments: Fragment[] = [];
  /** The patch being read at each quote depth, with the paths that it has. */
  private readonly open = new Map<number, { patch: Patch; pad: number; paths: Set<string> }>();
  /** The changed lines that a diffstat promised, at each depth and for each patch. */
  private readonly stats = new Map<number | Patch, number>();

  constructor(
    private readonly lines: QuotedLines,
    private readonly message: Message,
    private readonly repairs: Repair[],
  ) {}

  read(start: number): void {
    const { lines } = this;
    for (let at = start; at < this.message.last; at++) {
      if (lines.taken[at] || !START.test(lines.text(at))) continue;
      const source = { lines, end: this.message.last, ...lines.quoting(at) };
      const text = lines.text(at).trimStart();
      if (text.startsWith('@@')) this.hunk(source, at);
      else if (/^\d/.test(text)) this.diffstat(source.depth, text);
      else this.fileHeader(source, at);
    }
    for (const patch of this.patches) {
      const hunks = patch.files.flatMap((file) => file.hunks);
      const changed = hunks.flatMap((hunk) => hunk.lines).filter((line) => line.mark !== ' ');
      const promised = this.stats.get(patch) ?? 0;
      patch.complete = hunks.every((hunk) => hunk.complete) && changed.length >= promised;
    }
  }

  private diffstat(depth: number, text: string): void {
    const count = (pattern: RegExp): number => Number(pattern.exec(text.slice(0, 99))?.[1] ?? 0);
    this.stats.set(depth, count(/(\d+) insertion/) + count(/(\d+) deletion/));
    this.open.delete(depth);
  }

  private fileHeader({ lines, depth, pad, end }: Source, first: number): void {
    let at = first;
    const peek = (ahead = 0): string =>
      at + ahead < end && lines.depth(at + ahead) === depth
        ? lines.text(at + ahead, depth, pad)
        : '';
    /** A header line, with its rest if a mailer wrapped it before a path. */
    const take = (whole: RegExp): string => {
      let text = peek().trimEnd();
      for (at++; !whole.test(text) && /^"?[\w./-]+\/\S+ ?$/.test(peek()); at++)
        text += ` ${peek().trimEnd()}`;
      return text;
    };
    const file: FileDiff = { line: first + 1, hunks: [] };
    const git = peek().startsWith('diff --git');
    if (git) {
      const names = take(/^diff --git \S+ \S/).slice(11, 2000);
      const pair = /^(.+) ("?b\/.+)$/.exec(names) ?? /^(\S+) (\S+)$/.exec(names);
      [file.oldPath, file.newPath] = [cleanPath(pair?.[1] ?? ''), cleanPath(pair?.[2] ?? '')];
      while (EXTENDED.test(peek())) extendedHeader(file, take(/^(?!\w+ (?:from|to)$)/));
    }
    const hasOld = /^---(?: |$)/.test(peek());
    if (hasOld) file.oldPath = cleanPath(take(/ \S/).slice(4));
    // A date that a mailer wrapped off the line above.
    if (hasOld && /^[\d+-][\d:. +-]+$/.test(peek()) && peek(1).startsWith('+++')) at++;
    const hasNew = /^\+\+\+(?: |$)/.test(peek());
    if (hasNew) file.newPath = cleanPath(take(/ \S/).slice(4));
    if (!git) {
      if (!hasNew || (!/^@@ -/.test(peek()) && !/^@@ -/.test(peek(1)))) return;
      if (!hasOld) file.oldPath = file.newPath;
      dropTreeNames(file);
      if (/^index \w+\.\./.test(peek(first - at - 1))) extendedHeader(file, peek(first - at - 1));
    }
    lines.taken.fill(1, first, at);
    this.addFile(file, depth, pad, at);
  }

  private addFile(file: FileDiff, depth: number, pad: number, last: number): void {
    const path = file.newPath ?? file.oldPath ?? '';
    let open = this.open.get(depth);
    const apart = open && depth === 0 && (open.pad !== pad || this.proseBefore(file, open.patch));
    if (!open || apart || open.paths.has(path)) {
      const { message } = this;
      const patch = { message, depth, files: [], complete: true, first: file.line, last };
      this.patches.push(patch);
      this.stats.set(patch, this.stats.get(depth) ?? 0);
      this.stats.delete(depth);
      this.open.set(depth, (open = { patch, pad, paths: new Set() }));
    }
    open.paths.add(path);
    open.patch.files.push(file);
    open.patch.last = last;
  }

  private proseBefore(file: FileDiff, patch: Patch): boolean {
    const previous = patch.files.at(-1);
    if (previous?.binary || previous?.hunks.at(-1)?.complete === false) return false;
    const between = this.lines.raw.slice(patch.last, file.line - 1);
    return between.some((line) => !BETWEEN_FILES.test(line.trim()));
  }

  private hunk(source: Source, at: number): void {
    const hunk = readHunk(source, at, this.repairs);
    if (!hunk) return;
    const patch = this.open.get(source.depth)?.patch;
    const file = patch?.files.at(-1);
    const previous = file?.hunks.at(-1);
    // A hunk that goes backwards belongs to a file whose header was trimmed away.
    if (patch && file && (!previous || hunk.oldStart >= previous.oldStart)) {
      file.hunks.push(hunk);
      patch.last = hunk.last;
      return;
    }
    this.open.delete(source.depth);
    const { first, last, lines } = hunk;
    this.fragments.push({ message: this.message, first, last, lines });
  }
}

function extendedHeader(file: FileDiff, text: string): void {
  const index = /^index ([0-9a-f]{4,64})\.\.([0-9a-f]{4,64})/.exec(text);
  const real = (id: string | undefined): string | undefined =>
    /[^0]/.test(id ?? '') ? id : undefined;
  const moved = /^(?:rename|copy) (from|to) (.*)/.exec(text);
  if (index) [file.oldBlob, file.newBlob] = [real(index[1]), real(index[2])];
  else if (moved) file[moved[1] === 'from' ? 'oldPath' : 'newPath'] = unquote(moved[2] ?? '');
  else if (text.startsWith('new file')) file.oldPath = undefined;
  else if (text.startsWith('deleted file')) file.newPath = undefined;
  else if (/binary/i.test(text)) file.binary = true;
}

export function readDiffs(
  lines: QuotedLines,
  message: Message,
  start: number,
  repairs: Repair[],
): { patches: Patch[]; fragments: Fragment[] } {
  const reader = new DiffReader(lines, message, repairs);
  reader.read(start);
  return reader;
}
