// Finds a hunk in a file when the hunk's line breaks are only a guess.

import type { HunkLine } from '../../mail/model';
import { squeeze } from './rows';

/** A file as one string without white space. */
export class Stream {
  private readonly text: string;
  /** Where each line starts in it, and where the last ends. */
  private readonly starts = [0];

  /** `keys` are the file's lines without white space. */
  constructor(private readonly keys: readonly string[]) {
    this.text = keys.join('');
    for (const key of keys) this.starts.push((this.starts.at(-1) ?? 0) + key.length);
  }

  /** The line that holds the character at `offset`, not before the line `from`. */
  private lineAt(offset: number, from: number): number {
    while (from < this.keys.length && (this.starts[from + 1] ?? 0) <= offset) from++;
    return from;
  }

  /** The hunk with the file's own line breaks, at its place nearest to `wanted`. */
  reline(
    lines: HunkLine[],
    wanted: number,
    from: number,
  ): { at: number; lines: HunkLine[] } | undefined {
    const old = squeeze(lines.map(({ mark, text }) => (mark === '+' ? '' : text)).join(''));
    const origin = this.starts[Math.max(from, Math.min(wanted, this.keys.length))] ?? 0;
    const [start] = [this.text.indexOf(old, origin), this.text.lastIndexOf(old, origin)]
      .filter((offset) => offset >= (this.starts[from] ?? 0))
      .sort((a, b) => Math.abs(a - origin) - Math.abs(b - origin));
    if (old === '' || start === undefined) return undefined;
    const at = this.lineAt(start, from);
    const result: HunkLine[] = [];
    let [next, offset] = [at, start];
    let group: HunkLine[] = [];
    for (const line of lines) {
      const length = squeeze(line.text).length;
      if (line.mark !== '+' && length === 0) continue;
      group.push(line);
      if (line.mark !== '+') offset += length;
      let end = next;
      while ((this.starts[end] ?? Infinity) < offset) end++;
      if (this.starts[end] !== offset && offset < start + old.length) continue;
      // The hunk and the file both end a line here.
      const unchanged = group.every(({ mark }) => mark === ' ');
      const cutShort = this.starts[end] !== offset || (next === at && this.starts[at] !== start);
      if (!unchanged && cutShort && end > next) return undefined;
      const shown = group.find(({ mark }) => mark !== '+')?.line ?? line.line;
      for (; next < end; next++)
        result.push({
          mark: unchanged || this.keys[next] === '' ? ' ' : '-',
          text: '',
          line: shown,
        });
      for (const kept of unchanged ? [] : group)
        if (kept.mark !== '-') result.push({ ...kept, mark: '+' });
      group = [];
    }
    return { at, lines: result };
  }
}
