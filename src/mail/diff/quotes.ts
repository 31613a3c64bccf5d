// The lines of an input, seen through their quote marks.

/** Marks past this depth are read as text. */
const MAX_DEPTH = 32;

export interface Quoting {
  depth: number;
  /** White space between the marks and the text, such as the space of `> `. */
  pad: number;
}

/** The offset after the first `limit` quote marks of a line, and how many there were. */
function skipMarks(line: string, limit: number): { depth: number; offset: number } {
  let [depth, offset] = [0, 0];
  for (let at = 0; depth < limit && at - offset <= (depth === 0 ? 1 : 2); at++) {
    if (line[at] === '>') [depth, offset] = [depth + 1, at + 1];
    else if (line[at] !== ' ') break;
  }
  return { depth, offset };
}

export class QuotedLines {
  readonly depths: Uint8Array;
  /** Lines that a patch, a fragment or a snippet has taken. */
  readonly taken: Uint8Array;

  constructor(readonly raw: readonly string[]) {
    this.depths = Uint8Array.from(raw, (line) => skipMarks(line, MAX_DEPTH).depth);
    this.taken = new Uint8Array(raw.length);
  }

  depth(at: number): number {
    return this.depths[at] ?? 0;
  }

  /** A line without its quote marks, or without only the first `depth` of them. */
  text(at: number, depth = this.depth(at), pad = depth > 0 ? 1 : 0): string {
    const line = this.raw[at] ?? '';
    let offset = depth > 0 ? skipMarks(line, depth).offset : 0;
    for (const end = offset + pad; offset < end && line[offset] === ' ';) offset++;
    return line.slice(offset);
  }

  quoting(at: number): Quoting {
    const depth = this.depth(at);
    return { depth, pad: this.text(at, depth, 0).search(/[^ ]|$/) };
  }
}
