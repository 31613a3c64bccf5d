// Rebuilds a mail whose line breaks have all become spaces.

import { InputError } from '../errors';
import { DOUBT, rebuildHunk, type FlatHunk } from './hunk';
import type { ReadLine } from './blanks';
import { indentLines } from './indent';
import { layOutMail } from './prose';
import type { Repair } from '../model';

export const MAX_FLAT_CHARACTERS = 512 * 1024;
const SHORTEST = 100;
const HUNK = /^@@ -(\d{1,9})(?:,(\d{1,9}))? \+\d+(?:,(\d{1,9}))? @@$/;
const HEADER_LINE =
  /^(?:diff --git \S+ \S+|index \w+\.\.\w+(?: \d{6}\b)?|(?:new|old|new file|deleted file) mode \d+|similarity index \S+|(?:rename|copy) (?:from|to) \S+|(?:---|\+\+\+) \S+(?: \d{4}-\d\d-\d\d [\d:.]+(?: [+-]\d{4})?)?)/;

function isFlattened(line: string, alone: boolean): boolean {
  if (line.length < SHORTEST || (!alone && /^[ +>-]/.test(line) && !/^(?:> |--- )/.test(line)))
    return false;
  if (/ \+\+\+ \S+ [^@]{0,60}@@ -\d/.test(line)) return true;
  if (line.length > 300 && /wrote: >/.test(line)) return true;
  return alone && /[;{] /.test(line);
}

class Rebuilder {
  readonly lines: string[] = [];
  readonly repairs: Repair[] = [];
  private words: string[] = [];

  add(line: string): void {
    const message =
      'The text had lost its line breaks. They were rebuilt from its quote marks, hunk counts and C syntax.';
    this.repairs.push({ line: this.lines.length + 1, kind: 'flattened', message });
    const words = (this.words = line
      .trim()
      .replace(/([ +-]#) +(?=define|undef|include|if|else|endif)/g, '$1')
      .split(/\s+/));
    for (let at = 0; at < words.length;) {
      let end = at;
      while (end < words.length && !(this.startsFile(end) && !this.isQuoted(end))) end++;
      for (const text of layOutMail(words.slice(at, end))) this.lines.push(text);
      at = end;
      while (this.startsFile(at)) at = this.file(at);
    }
  }

  private isQuoted(at: number): boolean {
    return /^>+$/.test(this.words[at - 1] ?? '');
  }

  private startsFile(at: number): boolean {
    const { words } = this;
    if (words[at] === 'diff') return words[at + 1] === '--git' && words[at + 3] !== undefined;
    return (
      words[at] === '---' &&
      /^--- \S+ (?:[\d:. +-]+ )?\+\+\+ \S/.test(words.slice(at, at + 7).join(' '))
    );
  }

  private hunkAt(at: number): RegExpExecArray | null {
    return this.words[at] === '@@' ? HUNK.exec(this.words.slice(at, at + 4).join(' ')) : null;
  }

  /** Rebuilds the diff of one file, and gives the index of the word after it. */
  private file(at: number): number {
    const { words } = this;
    for (
      let line, first = true;
      (line = HEADER_LINE.exec(words.slice(at, at + 6).join(' '))?.[0]);
      first = false
    ) {
      if (!first && line.startsWith('diff')) return at;
      this.lines.push(line);
      at += line.split(' ').length;
      if (line.startsWith('+++')) break;
    }
    for (let header; (header = this.hunkAt(at));) {
      let end = (at += 4);
      const signature = (): boolean => words[end] === '--' && /^\d+\.\d/.test(words[end + 1] ?? '');
      while (end < words.length && !this.hunkAt(end) && !this.startsFile(end) && !signature())
        end++;
      const [oldStart = 0, oldCount = 0, newCount = 0] = [1, 2, 3].map((n) =>
        Number(header?.[n] ?? 1),
      );
      const last = !this.hunkAt(end);
      const own = words
        .slice(at, end)
        .join(' ')
        .replaceAll(' \\ No newline at end of file', '')
        .split(' ');
      const hunk = rebuildHunk(own, {
        oldStart,
        oldCount,
        newCount,
        last,
        open: last && !signature() && !this.startsFile(end),
      });
      this.hunk(header[0], hunk);
      at = hunk.length === own.length || end < words.length ? end : at + hunk.length;
      if (at === end && signature()) {
        this.lines.push('-- ');
        at++;
      }
    }
    return at;
  }

  private hunk(header: string, { heading, lines, rival, fits }: FlatHunk): void {
    const first = this.lines.push(`${header} ${heading}`.trimEnd());
    for (const line of indentLines(lines)) this.lines.push(line);
    if (!fits) {
      const message = 'No rebuilding of this flattened hunk adds up to the counts in its header.';
      this.repairs.push({ line: first, kind: 'ambiguous', message });
    } else if (rival) {
      const show = (line: ReadLine | undefined): string =>
        line && line.mark !== ' ' ? `\`${line.mark} ${line.text}\`` : 'nothing';
      const [ours, theirs] = [show(lines[rival.at]), show(rival.line)];
      const [kind, message] =
        rival.margin < DOUBT
          ? [
              'ambiguous',
              `The flattened hunk has two readings: its change here could be ${ours} or ${theirs}.`,
            ]
          : [
              'second-reading',
              `The change here was read as ${ours}. Less likely, it is ${theirs}.`,
            ];
      this.repairs.push({ line: first + 1 + rival.at, kind, message });
    }
  }
}

/** Undefined when no line of `text` is a flattened mail. */
export function unflatten(text: string): { text: string; repairs: Repair[] } | undefined {
  const lines = text.split('\n');
  const alone = !text.trim().includes('\n');
  const flat = new Set(lines.filter((line) => isFlattened(line, alone)));
  if (flat.size === 0) return undefined;
  if (
    lines.reduce((sum, line) => sum + (flat.has(line) ? line.length : 0), 0) > MAX_FLAT_CHARACTERS
  )
    throw new InputError(
      'The input has lost its line breaks, and is larger than the 512 KB that can be rebuilt.',
    );
  const rebuilder = new Rebuilder();
  for (const line of lines) {
    if (flat.has(line)) rebuilder.add(line);
    else rebuilder.lines.push(line);
  }
  return { text: rebuilder.lines.join('\n'), repairs: rebuilder.repairs };
}
