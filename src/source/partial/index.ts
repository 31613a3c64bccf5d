// Builds both sides of a file from hunks alone, as well-formed C with the markers of `SourceFile`.

import { skipGroup } from '../../mail/lex';
import type { Row } from '../patch/rows';
import { FunctionBody, type Body, type UnseenBlocks } from './body';
import { findTail, headOf, readHeading, unopenedBracket, type Head, type Tail } from './heading';
import { MemberBody } from './members';
import { isIndented, Piece } from './piece';
import type { Segment } from './segments';

export { newSide, toSegments, type Segment } from './segments';

export interface PartialSides {
  before: Row[];
  after: Row[];
  /** Changed lines of the input that were left out, as part of something not shown whole. */
  dropped: number[];
}

interface Part {
  piece: Piece;
  head: Head | undefined;
  tail: Tail | undefined;
}

/** With only a label for a heading, a hunk this near to the last is in the same function. */
const LABEL_REACH = 40;
const MAX_HEAD_TOKENS = 500;

/** Completes a signature that the piece starts in or just after. False if it does not. */
function joinSignature(piece: Piece, head: Head | undefined): boolean {
  const { heading, input } = piece.segment;
  const bracket = unopenedBracket(piece, 0, piece.tokens.length);
  let brace = bracket + 1;
  while (piece.word(brace).startsWith('__') && piece.word(brace + 1) === '(' && brace >= 0)
    brace = skipGroup(piece.tokens, brace + 1);
  const alone = piece.word(brace) === '{' && piece.startsLine(brace);
  if (!head || !alone || (piece.indented && piece.level(brace) > 0)) return false;
  const joins = head.cut && bracket >= 0 && /[,(]\s*$/.test(heading);
  if (!joins) piece.erase(0, brace);
  if (!joins) piece.tokens.splice(0, brace);
  piece.prepend(joins ? head.text.replace(/ ?__sim_unseen\)$/, '') : head.text, input);
  return true;
}

function toPart(segment: Segment, side: 'old' | 'new', indented: boolean): Part {
  const piece = new Piece(segment, side, indented);
  const head = readHeading(segment.heading);
  if (joinSignature(piece, head)) return { piece, head, tail: undefined };
  const tail = findTail(piece, head);
  // The heading may be the return type of the function whose name starts the piece.
  const named = piece.word(1) === '(' && piece.word(skipGroup(piece.tokens, 1)) === '{';
  if (!tail && named && /^\w[\w *]*$/.test(segment.heading)) piece.prepend(segment.heading);
  return { piece, head, tail };
}

/** A brace that ends the definition on one side does so on the other. */
function shareEnd(from: Part, to: Part): void {
  if (!from.tail?.closed || !to.tail || to.tail.closed) return;
  const source = from.piece.rowOf(from.tail.length)?.source;
  const length = to.tail.closers.find((at) => to.piece.rowOf(at)?.source === source);
  if (length !== undefined) Object.assign(to.tail, { length, closed: true });
}

class SideBuilder {
  private open: { head: Head; body: Body; lastLine: number } | undefined;

  constructor(private readonly unseen: UnseenBlocks) {}

  build(parts: Part[]): void {
    for (const part of parts) {
      this.topLevel(part.piece, this.tail(part));
      if (this.open) this.open.lastLine = part.piece.rows.at(-1)?.file ?? 0;
    }
    this.close();
  }

  private close(at?: number): void {
    this.open?.body.end(at);
    this.open = undefined;
  }

  private start(piece: Piece, head: Head): Body {
    const body =
      head.kind === 'function'
        ? new FunctionBody(piece, this.unseen)
        : new MemberBody(piece, head.kind === 'enum' ? ',' : ';');
    this.open = { head, body, lastLine: 0 };
    return body;
  }

  /** Handles the definition that the piece starts in, and gives the index of what follows it. */
  private tail({ piece, head, tail }: Part): number {
    const { segment } = piece;
    const gap = (piece.rows[0]?.file ?? 0) - (this.open?.lastLine ?? 0) - 1;
    const label = /^\w+:/.test(segment.heading);
    // Headings come from the old side, where a renamed function still has the name that they give.
    if (this.open && (head ? head.name === this.open.head.name : label && gap <= LABEL_REACH))
      segment.continues = true;
    if (!tail || !segment.continues) this.close();
    if (!tail) return 0;
    const kind = this.open?.head.kind ?? head?.kind;
    let end = tail.length + (tail.closed ? 1 : 0);
    const declares =
      tail.closed && (kind === 'function' ? false : kind ? true : /^[;,]/.test(piece.word(end)));
    if (declares) end = finishDeclaration(piece, end);
    let body = this.open?.body;
    if (!body) {
      const known = head ?? (declares ? undefined : unnamed(piece, tail));
      const rows = piece.rows.slice(
        0,
        tail.closed ? (piece.tokens[end - 1]?.row ?? 0) + 1 : undefined,
      );
      // The last lines of a definition that the patch leaves alone say nothing useful about it.
      const initialiser =
        known?.kind === 'record' &&
        piece.tokens.slice(0, tail.length).some(({ text }) => text === '=');
      if (!known || initialiser || !rows.some((row) => row.touched)) {
        piece.erase(0, end);
        return end;
      }
      piece.rows[0]?.before.push(() => [{ text: known.text, input: segment.input }, '{']);
      body = this.start(piece, known);
    }
    body.add(piece, 0, tail.length, gap);
    if (tail.closed) this.close(tail.length);
    if (declares && piece.word(end - 1) !== ';') piece.after.push(() => [';']);
    return end;
  }

  private topLevel(piece: Piece, start: number): void {
    const { tokens } = piece;
    let at = start;
    while (at >= 0 && at < tokens.length) {
      const word = piece.word(at);
      const next = /^[([{]/.test(word) ? skipGroup(tokens, at) : at + 1;
      const head =
        word === '{' && at - start < MAX_HEAD_TOKENS
          ? headOf(tokens.slice(start, at + 1), '')
          : undefined;
      if (next < 0 && head) return this.start(piece, head).add(piece, at + 1, tokens.length);
      if (/^[)\]}]/.test(word)) {
        // The end of something that started in the gap.
        let end = next;
        while (end < tokens.length && /^[,;)]/.test(piece.word(end))) end++;
        if (piece.word(end) === '{') end = skipGroup(tokens, end) >>> 0;
        piece.erase(start, end);
        start = at = end;
        continue;
      }
      const bare = word === '(' && at === start + 1 && /^[A-Z_]/.test(piece.word(start));
      const ends = bare
        ? /^\w|^$/.test(piece.word(next))
        : word === ';' || head?.kind === 'function';
      if (ends && next > 0) start = next;
      at = next;
    }
    piece.erase(start, tokens.length);
  }
}

/** The index after the `;` that ends a declaration whose brace closes before `at`. */
function finishDeclaration(piece: Piece, at: number): number {
  while (at < piece.tokens.length && piece.word(at++) !== ';');
  return at;
}

/** A frame for statements whose heading names no function. */
function unnamed(piece: Piece, tail: Tail): Head | undefined {
  const { heading, oldStart } = piece.segment;
  const statements = piece.tokens.slice(0, tail.length).some(({ text }) => text === ';');
  if (!statements || /=|^[A-Z_]+\(.*,$/.test(heading)) return undefined;
  const name = `__sim_function_at_${oldStart}`;
  return { kind: 'function', name, text: `long ${name}(__sim_unseen)` };
}

export function buildPartial(segments: Segment[]): PartialSides {
  const indented = isIndented(segments);
  const pairs = segments.map((segment) => {
    const [old, fresh] = [toPart(segment, 'old', indented), toPart(segment, 'new', indented)];
    shareEnd(old, fresh);
    shareEnd(fresh, old);
    return { old, fresh };
  });
  const unseen: UnseenBlocks = new Map();
  const sides = [pairs.map(({ old }) => old), pairs.map(({ fresh }) => fresh)];
  for (const parts of sides) new SideBuilder(unseen).build(parts);
  const [before = [], after = []] = sides.map((parts) =>
    parts.flatMap(({ piece }) => piece.render()),
  );
  const dropped = before
    .concat(after)
    .flatMap((row) => (row.erased && row.changed ? (row.input ?? []) : []));
  return { before, after, dropped: dropped.sort((a, b) => a - b) };
}
