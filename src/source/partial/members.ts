// Makes the visible parts of a struct, a union or an enum into a well-formed whole.

import { skipGroup } from '../../mail/lex';
import type { Body } from './body';
import { unopenedBracket } from './heading';
import type { Piece } from './piece';

export class MemberBody implements Body {
  private readonly unseen: string;

  constructor(
    private piece: Piece,
    private readonly separator: ';' | ',',
  ) {
    this.unseen = `__sim_unseen${separator}`;
  }

  add(piece: Piece, from: number, to: number, gap?: number): void {
    this.piece = piece;
    const opened = [this.unseen];
    if (gap !== undefined) {
      piece.rows[0]?.before.push(() => opened);
      const start = from;
      if (unopenedBracket(piece, from, to) >= 0) {
        from = unopenedBracket(piece, from, to);
        while (from < to && piece.word(from++) !== this.separator);
      }
      piece.erase(start, from);
    }
    let [depth, whole] = [0, from];
    for (let at = from; at >= 0 && at < to;) {
      const word = piece.word(at);
      if (word === '{') depth++;
      else if (word === '}' && depth-- === 0) {
        depth = 0;
        opened.push('struct {', this.unseen);
      }
      if (word === '{' || word === this.separator) whole = at + 1;
      at = word === '(' ? skipGroup(piece.tokens, at) : at + 1;
    }
    if (piece.word(to) === '}') return;
    piece.erase(whole, to);
    depth += piece.tokens.slice(whole, to).filter(({ text }) => text === '}').length;
    for (; depth > 0; depth--) piece.after.push(() => [this.unseen, '};']);
  }

  end(at?: number): void {
    if (at === undefined) this.piece.after.push(() => [this.unseen, '};']);
  }
}
