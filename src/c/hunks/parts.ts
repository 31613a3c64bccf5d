// Fills the holes of a partly visible function with the parts of its stand-in.
//
// A frame marks each thing that the function must do as `sim_part(words…) { … }`. A part is left
// out if the hunks show one of its words on either side, so a patch that deletes it is judged
// without it. Every other part goes into a hole that keeps the frame's order.

import { closing, CompileError, nesting, type Token } from '../tokens';

interface Part {
  words: string[];
  /** Its range in the frame, and the block that it runs. */
  start: number;
  end: number;
  block: Token[];
}

/** The words of a function's hunks, on both sides, for each stretch between two holes. */
export type Stretches = ReadonlySet<string>[];

/** A part is spelled `if ( __sim_part ( "words" ) ) { … }`. */
export function partsOf(frame: Token[]): Part[] {
  return frame.flatMap((token, at) => {
    if (token.text !== '__sim_part') return [];
    const open = closing(frame, at - 1) + 1;
    if (frame[open]?.text !== '{') throw new CompileError('a part needs braces', token);
    const end = closing(frame, open) + 1;
    const words = frame[at + 2]?.text.match(/\w+/g) ?? [];
    return [{ words, start: at - 2, end, block: frame.slice(open, end) }];
  });
}

/** For each hole, where a statement can follow it, or -1 if it is inside another statement. */
function holesOf(body: Token[]): number[] {
  let depth = 0;
  return body.flatMap((token, at) => {
    depth += nesting(token);
    if (token.text !== '__sim_hole') return [];
    return depth === 1 && /^[;{}]$/.test(body[at - 1]?.text ?? '') ? at + 4 : -1;
  });
}

/** Whether a branch or a loop that the hunks do not show decides if one of these words is reached. */
function isUnderUnseen(body: Token[], words: string[]): boolean {
  return body.some((token, at) => {
    if (token.text !== '__sim_unseen' || body[at + 2]?.text !== '{') return false;
    const inside = body.slice(at + 2, closing(body, at + 2));
    return body[at - 2]?.text !== 'switch' && inside.some(({ text }) => words.includes(text));
  });
}

/** The parts say when the function ends early, so an exit under an unseen condition is not taken. */
function withoutUnseenExits(body: Token[]): Token[] {
  return body.map((token, at) => {
    if (token.text !== '__sim_unseen' || body[at - 2]?.text !== 'if') return token;
    const end = body[at + 2]?.text === '{' ? closing(body, at + 2) : at + 3;
    const exits = body.slice(at + 2, end).some(({ text }) => text === 'return' || text === 'goto');
    return exits ? { ...token, kind: 'number', text: '0' } : token;
  });
}

/** `marker` is where the frame says `sim_hunks()`. Gives the frame without parts, and the filled body. */
export function fillHoles(
  frame: Token[],
  marker: number,
  body: Token[],
  stretches: Stretches,
): { frame: Token[]; body: Token[] } {
  const parts = partsOf(frame);
  const holes = holesOf(body);
  const shown = parts.map(({ words }) =>
    stretches.flatMap((stretch, index) => (words.some((word) => stretch.has(word)) ? index : [])),
  );
  const added = new Map<number, Token[]>();
  for (const [index, part] of parts.entries()) {
    if (isUnderUnseen(body, part.words))
      throw new CompileError('the hunks do not show the condition that it runs under', body[0]);
    if (shown[index]?.length !== 0) continue;
    const from = Math.max(-1, ...shown.slice(0, index).flat());
    const to = Math.min(...shown.slice(index + 1).flat());
    const between = holes.filter((_, hole) => hole >= from && hole < to);
    const usable = between.filter((at) => at >= 0);
    // With no hole there, this version of the function has no such part.
    if (between.length === 0) continue;
    const early = to < Infinity || (from < 0 && part.start < marker);
    const at = early ? usable[0] : usable.at(-1);
    if (at === undefined) throw new CompileError('the hunks show too little of it', body[0]);
    added.set(at, [...(added.get(at) ?? []), ...part.block]);
  }
  return {
    frame: frame.filter((_, at) => !parts.some(({ start, end }) => at >= start && at < end)),
    body: (parts.length > 0 ? withoutUnseenExits(body) : body).flatMap((token, at) => [
      ...(added.get(at) ?? []),
      token,
    ]),
  };
}

/** `texts` hold one definition a line. */
export function stretchesOf(name: string, texts: string[]): Stretches {
  const stretches: Set<string>[] = [];
  const signature = new RegExp(`^[^{(\\n]*\\b${name} ?\\([^{]*\\{(.*__sim_hole.*)`, 'gm');
  for (const text of texts.filter((each) => each.includes('__sim_hole')))
    for (const [, body = ''] of text.matchAll(signature))
      body.split('__sim_hole').forEach((stretch, index) => {
        const words = stretch.match(/\w+/g) ?? [];
        stretches[index] = new Set([...(stretches[index] ?? []), ...words]);
      });
  return stretches;
}

/** The members that hunks declare in a struct of which they show only a part. */
export function shownMembersOf(record: string, texts: string[]): Set<string> {
  const lines = texts
    .filter((text) => text.includes('__sim_unseen'))
    .flatMap((text) => text.split('\n'))
    .filter((line) => line.includes('__sim_unseen') && line.split('{')[0]?.trim() === record);
  // A nested body and a list of parameters declare names of their own.
  const own = (line: string): string =>
    line
      .slice(line.indexOf('{') + 1)
      .replace(/\{[^{}]*\}/g, '')
      .replace(/\( ?\* ?(\w+) ?\)/g, ' $1;')
      .replace(/\([^()]*\)/g, '');
  return new Set(lines.flatMap((line) => own(line).match(/\w+(?= ?[;,[:])/g) ?? []));
}
