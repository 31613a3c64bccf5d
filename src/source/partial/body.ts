// Makes the visible parts of one definition into a well-formed whole.
//
// Each gap becomes a hole. A closing brace whose block is not seen to open gets an opening at the
// gap before it, of the kind that its `case`, `break` and `continue` statements need. A block that
// is open at a gap is closed there, unless what follows is plainly still inside it.

import { isName, skipGroup, skipSimple, skipStatement, startsLoop } from '../../mail/lex';
import { declarations } from '../index/declarations';
import { unopenedBracket } from './heading';
import { HOLE, type Piece } from './piece';

/** A block whose opening is not shown. Both sides of a change share it, so that they agree. */
export interface Unseen {
  branch?: boolean;
  loop?: boolean;
  do?: boolean;
  switch?: boolean;
  hasDefault?: boolean;
}

export type UnseenBlocks = Map<object, Unseen>;

interface Block {
  kind: 'loop' | 'do' | 'switch' | 'if' | 'plain';
  level: number;
  piece: Piece;
  at: number;
  /** The token after each `case` and `default` that it has so far. */
  cases: Set<string>;
}

interface Gap {
  kind: 'gap';
  level: number;
  /** Innermost first. */
  blocks: Unseen[];
  /** Around all that follows the gap, when no visible brace closes it. */
  wrap: Unseen;
  needs: { break?: boolean; continue?: boolean; switch?: boolean; hasDefault?: boolean };
}

export interface Body {
  /** Takes in the tokens `from` up to `to`. `gap` counts the unseen lines before them, if any. */
  add(piece: Piece, from: number, to: number, gap?: number): void;
  /** Ends the definition at its own brace, the token `at`; or else after the last piece. */
  end(at?: number): void;
}

const JUMP = /^(?:return|goto|break|continue)$/;
/** Across how many unseen lines a block is taken to go on, if the indentation agrees. */
const REACH = { loop: 40, do: 40, switch: 40, if: 2, plain: 2 };

function opening(block: Unseen): string[] {
  const loop = block.do ? 'do' : block.loop ? 'while (__sim_unseen)' : '';
  const entry = block.hasDefault ? 'case -32768:' : 'default:';
  if (block.switch) return [`${loop} switch (__sim_unseen) { ${entry}`.trim(), HOLE];
  return loop || block.branch ? [`${loop || 'if (__sim_unseen)'} {`, HOLE] : [];
}

/** How many tabs deep the statements at `from` are, judged by the ones that follow. */
function levelAt(piece: Piece, from: number, to: number): number {
  let least = Infinity;
  for (let [at, depth] = [from, 0]; at < to; at++) {
    const word = piece.word(at);
    const outdented = /^(?:\}|case|default)$/.test(word);
    const starts = outdented || (/^[;{}]$/.test(piece.word(at - 1)) && piece.word(at + 1) !== ':');
    if (starts && piece.startsLine(at))
      least = Math.min(least, piece.level(at) + (outdented ? 1 : 0) - depth);
    depth += word === '{' ? 1 : word === '}' ? -1 : 0;
  }
  return piece.word(to) === '}' || least === Infinity ? Math.min(least, piece.level(from)) : least;
}

function endsDo(piece: Piece, brace: number): boolean {
  return piece.word(brace + 1) === 'while' && !piece.startsLine(brace + 1);
}

function unopenedBraces(piece: Piece, to: number): number[] {
  const found: number[] = [];
  for (let [at, depth] = [0, 0]; at < to; at++) {
    if (piece.word(at) === '{') depth++;
    else if (piece.word(at) === '}' && depth === 0) found.push(at);
    else if (piece.word(at) === '}') depth--;
  }
  return found;
}

/** A switch has each label once, so a repeat shows that another has begun. */
function repeatsCase({ cases }: Block, next: Piece, to: number): boolean {
  const isCase = (text: string): boolean => text === 'case' || text === 'default';
  return next.tokens
    .slice(0, to)
    .some(({ text }, at) => isCase(text) && cases.has(next.word(at + 1)));
}

export class FunctionBody implements Body {
  private readonly frames: (Block | Gap)[] = [];
  private readonly wanted = new Set<string>();
  private readonly labels = new Set<string>();
  /** The lines of the last hole, where the labels that are not shown go. */
  private lastHole: string[] = [];
  private level = 1;
  private endsInJump = false;

  constructor(
    private piece: Piece,
    private readonly unseen: UnseenBlocks,
  ) {}

  add(piece: Piece, from: number, to: number, gap?: number): void {
    if (gap === undefined) return this.walk(from, to);
    const level = piece.indented ? levelAt(piece, from, to) : Infinity;
    this.closeFrames(this.framesKept(piece, to, gap, level), piece === this.piece ? from : -1);
    this.piece = piece;
    this.level = level;
    const frame: Gap = {
      kind: 'gap',
      level,
      blocks: [],
      wrap: this.shared(piece.segment),
      needs: {},
    };
    this.frames.push(frame);
    const hole = (this.lastHole = [HOLE]);
    piece.rows[0]?.before.push(() => [
      ...hole,
      ...[frame.wrap, ...frame.blocks.toReversed()].flatMap(opening),
    ]);
    this.walk(this.mendStart(from, to), to);
  }

  end(at?: number): void {
    const gap = this.frames[0];
    const outermost = gap?.kind === 'gap' && gap.blocks.at(-1);
    // With the function's end in sight, the loop can only be one of the blocks that closed.
    if (
      at !== undefined &&
      outermost &&
      !gap.needs.switch &&
      (gap.needs.break || gap.needs.continue)
    ) {
      outermost.loop = true;
      gap.needs = {};
    }
    this.endsInJump = false;
    this.closeFrames(0, at ?? -1);
    if (at === undefined) {
      const hole = (this.lastHole = [HOLE]);
      this.piece.after.push(() => [...hole, '}']);
    }
    const missing = [...this.wanted].filter((label) => !this.labels.has(label));
    this.lastHole.unshift(...missing.map((label) => `${label}:`));
  }

  private shared(key: object): Unseen {
    const block = this.unseen.get(key) ?? {};
    this.unseen.set(key, block);
    return block;
  }

  /** How many of the open frames go on into `next`. */
  private framesKept(next: Piece, to: number, gap: number, level: number): number {
    const used = new Set(next.tokens.slice(0, to).map((token) => token.text));
    const goesOn = (frame: Block | Gap): boolean => {
      if (frame.kind === 'gap' || frame.level > level) return false;
      if (gap <= (next.indented ? REACH[frame.kind] : REACH.plain)) return true;
      return declarations(frame.piece.tokens.slice(frame.at)).some(({ name }) => used.has(name));
    };
    const closers = unopenedBraces(next, to);
    const fits = (frame: Block, inner: number): boolean => {
      const closer = closers[next.indented ? level - frame.level : inner];
      if (frame.kind === 'switch' && repeatsCase(frame, next, closer ?? to)) return false;
      if (closer === undefined) return true;
      if (next.word(closer + 1) === 'else' && frame.kind !== 'if') return false;
      return endsDo(next, closer) === (frame.kind === 'do');
    };
    for (let keep = this.frames.length; keep > 0; keep--) {
      const top = this.frames[keep - 1];
      const blocks = this.frames.slice(0, keep).filter((frame) => frame.kind !== 'gap');
      if (top && goesOn(top) && blocks.toReversed().every(fits)) return keep;
    }
    return 0;
  }

  private closeFrames(keep: number, at: number): void {
    for (const frame of this.frames.splice(keep).reverse()) {
      if (frame.kind === 'gap') {
        // A jump before unseen lines must be conditional, or they could not be reached.
        if (this.endsInJump) frame.wrap.branch = true;
        this.closeGap(frame, at);
      } else
        this.piece.insert(at, () => [HOLE, frame.kind === 'do' ? '} while (__sim_unseen);' : '}']);
      this.endsInJump = false;
    }
  }

  private closeGap({ wrap, needs }: Gap, at: number): void {
    wrap.switch ||= needs.switch;
    wrap.hasDefault ||= needs.hasDefault;
    wrap.loop ||= needs.continue || (needs.break && !needs.switch);
    this.piece.insert(at, () => (opening(wrap).length > 0 ? [HOLE, '}'] : []));
  }

  /** Drops the rest of a statement that starts in the gap, and guards what it may control. */
  private mendStart(from: number, to: number): number {
    const { piece } = this;
    const guard = (text: string): void => void piece.rows[0]?.before.push(() => [text]);
    const bracket = unopenedBracket(piece, from, to);
    let start = Math.max(from, bracket + 1);
    const controls =
      bracket >= 0 &&
      (piece.word(start) === '{' || (isName(piece.word(start)) && piece.startsLine(start)));
    const whole =
      /^(?:[A-Za-z_{}*(]|\+\+|--|$)/.test(piece.word(from)) && !this.isListEnd(from, to);
    if (!controls && (bracket >= 0 || !whole)) while (start < to && piece.word(start++) !== ';');
    piece.erase(from, start);
    if (start >= to) return start;
    if (piece.word(start) === 'else') guard(`if (__sim_unseen) ${HOLE}`);
    else if (controls || this.isControlled(start, to)) guard('if (__sim_unseen)');
    return start;
  }

  /** The last items of an initialiser: `a, b };`. */
  private isListEnd(from: number, to: number): boolean {
    let at = from;
    while (at < to && this.piece.word(at) !== ';') at++;
    return at < to && this.piece.word(at - 1) === '}' && skipSimple(this.piece.tokens, from) < 0;
  }

  /** Whether the statement at `at` is the body of an `if` or a loop in the gap. */
  private isControlled(at: number, to: number): boolean {
    const { piece } = this;
    const end = skipStatement(piece.tokens, at);
    if (end < 0 || /^(?:case|default)$/.test(piece.word(at)) || piece.word(at + 1) === ':')
      return false;
    if (piece.word(end) === 'else') return true;
    const declares = declarations(piece.tokens.slice(at, end)).some((found) => found.at < 5);
    if (piece.indented && piece.level(at) > this.level)
      return !declares || !isName(piece.word(at + 1));
    const reachable = /^(?:\}|case|default)$/.test(piece.word(end)) || piece.word(end + 1) === ':';
    return JUMP.test(piece.word(at)) && end < to && !reachable;
  }

  private walk(at: number, to: number): void {
    const { piece } = this;
    const { tokens } = piece;
    let kind: Block['kind'] = 'plain';
    let [bareLoopEnd, controlled] = [-1, false];
    while (at < to) {
      const word = piece.word(at);
      const group = isName(word) && piece.word(at + 1) === '(' ? skipGroup(tokens, at + 1) : 0;
      const loop = startsLoop(tokens, at);
      const head =
        loop || /^(?:if|else|switch)$/.test(word) || (group > 0 && piece.word(group) === '{');
      let next = at + 1;
      if (word === '{')
        this.frames.push({ kind, level: ++this.level, piece, at, cases: new Set() });
      else if (word === '}') next = this.closeBrace(at, to);
      else if (head) next = word === 'else' || word === 'do' ? next : group || -1;
      else if (word === 'case' || piece.word(at + 1) === ':') next = this.label(at, to);
      else next = this.simple(at, to, at < bareLoopEnd);
      if (next < 0) {
        piece.erase(at, to);
        this.endsInJump = false;
        break;
      }
      if (loop && piece.word(next) !== '{')
        bareLoopEnd = Math.max(bareLoopEnd, skipStatement(tokens, at) >>> 0);
      kind = word === 'do' || word === 'switch' || word === 'if' ? word : loop ? 'loop' : 'plain';
      this.endsInJump = JUMP.test(word) && !controlled;
      controlled = head;
      at = next;
    }
    if (controlled && piece.word(to) !== '}') piece.after.push(() => [HOLE]);
  }

  private gap(): Gap['needs'] {
    return this.frames.findLast((frame) => frame.kind === 'gap')?.needs ?? {};
  }

  private inside(...kinds: Block['kind'][]): boolean {
    return this.frames.some((frame) => frame.kind !== 'gap' && kinds.includes(frame.kind));
  }

  private label(at: number, to: number): number {
    const word = this.piece.word(at);
    // In an unseen block inside a visible switch, a label is another switch's if it is further in.
    const innermost = this.frames.findLast((frame, n) =>
      frame.kind === 'gap'
        ? this.piece.indented && this.level > (this.frames[n - 1]?.level ?? 0)
        : frame.kind === 'switch',
    );
    if (word !== 'case' && word !== 'default') this.labels.add(word);
    else if (innermost && innermost.kind !== 'gap') innermost.cases.add(this.piece.word(at + 1));
    else {
      this.gap().switch = true;
      this.gap().hasDefault ||= word === 'default';
    }
    while (at < to) if (this.piece.word(at++) === ':') return at;
    return -1;
  }

  private simple(at: number, to: number, inBareLoop: boolean): number {
    const { piece } = this;
    const word = piece.word(at);
    if (word === 'goto') this.wanted.add(piece.word(at + 1));
    if (word === 'break' || word === 'continue') {
      const caught = this.inside('loop', 'do') || (word === 'break' && this.inside('switch'));
      if (!caught && !inBareLoop) this.gap()[word] = true;
    }
    // A macro may stand before a brace with no semicolon of its own.
    while (at >= 0 && at < to && !/^[;}]/.test(piece.word(at)))
      at = /^[([{]/.test(piece.word(at)) ? skipGroup(piece.tokens, at) : at + 1;
    if (piece.word(at) === '}') return at;
    return piece.word(at) === ';' ? at + 1 : -1;
  }

  private closeBrace(at: number, to: number): number {
    const { piece, frames } = this;
    const [top, below] = [frames.at(-1), frames.at(-2)];
    const follows = endsDo(piece, at);
    if (top?.kind === 'gap' && below && (!piece.indented || below.level >= this.level)) {
      frames.pop();
      this.closeGap(top, at);
      return this.closeBrace(at, to);
    }
    this.level--;
    if (top?.kind === 'gap') this.closeUnseen(top, at, follows);
    else frames.pop();
    if (!(top?.kind === 'do' || follows) || skipSimple(piece.tokens, at + 1) > 0) return at + 1;
    piece.erase(at + 1, to);
    piece.after.push(() => ['while (__sim_unseen);']);
    return to;
  }

  private closeUnseen(gap: Gap, at: number, isDo: boolean): void {
    const { needs } = gap;
    const block = this.shared(this.piece.rowOf(at)?.source ?? {});
    gap.blocks.push(block);
    block.branch = true;
    block.do ||= isDo;
    if (needs.switch) {
      Object.assign(block, { switch: true, hasDefault: block.hasDefault || needs.hasDefault });
      gap.needs = isDo ? {} : { continue: needs.continue };
      return;
    }
    // A block that ends in a jump, or has an `else`, is not the loop that the jump leaves.
    if (!isDo && (this.endsInJump || this.piece.word(at + 1) === 'else')) return;
    block.loop ||= needs.break || needs.continue;
    gap.needs = {};
  }
}
