// Rebuilds the lines of a hunk from its words alone.
//
// A beam search walks the words, a line at a time. A line is context, added or removed, and must
// go on as C on each side that has it; so a `+` is a mark or an operator as the syntax allows.
// The header's counts then choose among the readings. Runners-up with different code are kept,
// so that a close call is reported and not guessed.

import { completeContext, CONTEXT, type ReadLine } from './blanks';
import { afterMark, readLines, type LineReading } from './line';
import { START, syntaxKey, type Syntax } from './syntax';
import type { Mark } from '../model';

/** The best reading with other code. */
export interface Rival {
  /** Where it first differs: the index in `lines`, and its own line. */
  at: number;
  line: ReadLine | undefined;
  /** How much more it costs. */
  margin: number;
}

export interface FlatHunk {
  heading: string;
  lines: ReadLine[];
  /** How many of the words it took. */
  length: number;
  rival?: Rival;
  /** Whether it adds up to the counts, as believable C. */
  fits: boolean;
}

export interface HunkShape {
  oldStart: number;
  oldCount: number;
  newCount: number;
  /** No other hunk of the file follows. */
  last: boolean;
  /** Prose may follow, so the hunk need not take all the words. */
  open: boolean;
  /** The diff was made with more context than git's three lines. */
  roomy?: boolean;
}

interface Node extends ReadLine {
  previous: Node | undefined;
  at: number;
  cost: number;
  added: number;
  removed: number;
  context: number;
  /** Context lines since the last change. */
  run: number;
  /** Of the code of each side, wherever its lines break. */
  oldHash: number;
  freshHash: number;
}

/** How many states are kept at each word, at the first try and at the second. */
const BEAMS = [16, 120] as const;
const BEAM_COST = 11;
/** How many readings with different code are kept for one state of the search. */
const RIVALS = 4;
const RIVAL_COST = 6;
/** Readings whose costs are closer than this are about equally likely. */
export const DOUBT = 1.5;
/** Up to here the dearer one is unlikely, but turns out right often enough to be shown. */
const PLAUSIBLE = 4.5;
/** A reading that costs more than this is suspect, and at twice this it is not believed. */
const ODD = 9;
const ODD_PER_WORD = 0.1;
/** The price of supposing that a diff has more context than usual. */
const ROOMY = 5;
const HEADING_COLUMNS = 80;

const ROOT: Node = {
  ...{ previous: undefined, mark: ' ', text: '', old: START, fresh: START },
  ...{ at: 0, cost: 0, added: 0, removed: 0, context: 0, run: 0, oldHash: 0, freshHash: 0 },
};

function headings(words: readonly string[]): Node[] {
  if (!/^[A-Za-z_$]/.test(words[0] ?? '')) return [ROOT];
  const nodes: Node[] = [{ ...ROOT, cost: 5 }];
  for (let at = 1; at <= words.length; at++) {
    const text = words.slice(0, at).join(' ');
    if (text.length > HEADING_COLUMNS) break;
    if (!text.endsWith(') {') && /\(.* \{$/.test(text)) break;
    const closed = text.split('(').length === text.split(')').length;
    const finished = closed && /[;{:)]$|\*\/$/.test(text);
    // Git cuts a heading at 80 bytes, and a long signature goes on after a comma.
    const short = (70 - Math.min(70, text.length)) / 40;
    const cut = text.length >= HEADING_COLUMNS - 1 ? 0 : /[,(]$/.test(text) ? 0.3 + short : 4;
    const hash = codeHash(0, text.replace(/\/\*.*|\s/g, ''));
    nodes.push({ ...ROOT, at, cost: finished ? 0 : cut, text, oldHash: hash, freshHash: hash });
    if (finished && !text.endsWith(')')) break;
    if (finished && !/^(?:=|__|\/\*)/.test(words[at] ?? '')) break;
  }
  return nodes;
}

function codeHash(hash: number, code: string): number {
  for (let at = 0; at < code.length; at++) hash = Math.imul(hash, 0x01000193) ^ code.charCodeAt(at);
  return hash;
}

function sameCode(a: Node, b: Node): boolean {
  return a.oldHash === b.oldHash && a.freshHash === b.freshHash;
}

function extend(previous: Node, mark: Mark, text: string, at: number, cost: number): Node {
  const { old, fresh, oldHash, freshHash } = previous;
  const added = previous.added + (mark === '+' ? 1 : 0);
  const removed = previous.removed + (mark === '-' ? 1 : 0);
  const context = previous.context + (mark === ' ' ? 1 : 0);
  const run = mark === ' ' ? previous.run + 1 : 0;
  return {
    previous,
    mark,
    text,
    old,
    fresh,
    at,
    cost,
    added,
    removed,
    context,
    run,
    oldHash,
    freshHash,
  };
}

class Search {
  private readonly waiting: (Map<string, Node[]> | undefined)[] = [];
  private readonly cache = new Map<string, LineReading[]>();
  /** The least cost of a line that reaches each word or jumps over it. */
  private readonly bounds: number[] = [];

  constructor(
    private readonly words: readonly string[],
    private readonly frame: HunkShape,
    private readonly beam: number,
  ) {}

  /** The nodes at each word, cheapest first, as the search reaches it. */
  *run(): Generator<Node[]> {
    for (const node of headings(this.words)) this.offer(node);
    for (let at = 0; at < this.waiting.length; at++) {
      const states = [...(this.waiting[at]?.values() ?? [])];
      states.sort((a, b) => (a[0]?.cost ?? 0) - (b[0]?.cost ?? 0));
      this.waiting[at] = undefined;
      yield states.flat();
      this.cache.clear();
      for (const node of states.slice(0, this.beam).flat())
        if (this.mayReach(at, node.cost)) this.expand(node);
    }
  }

  private mayReach(at: number, cost: number): boolean {
    return cost <= (this.bounds[at] ?? Infinity) + BEAM_COST;
  }

  private offer(node: Node): void {
    const { oldCount, newCount } = this.frame;
    if (node.removed + node.context > oldCount || node.added + node.context > newCount) return;
    for (let at = node.at; at > (node.previous?.at ?? node.at - 1); at--)
      this.bounds[at] = Math.min(this.bounds[at] ?? Infinity, node.cost);
    const here = (this.waiting[node.at] ??= new Map<string, Node[]>());
    const key = `${node.mark}${node.added} ${node.removed} ${node.run} ${syntaxKey(node.old)} ${syntaxKey(node.fresh)}`;
    const rivals = here.get(key) ?? [];
    const twin = rivals.find((other) => sameCode(other, node) && other.context === node.context);
    if (twin && twin.cost <= node.cost) return;
    const others = rivals.filter((other) => other !== twin);
    const kept = [...others, node].sort((a, b) => a.cost - b.cost).slice(0, RIVALS);
    here.set(
      key,
      kept.filter(({ cost }) => cost <= (kept[0]?.cost ?? 0) + RIVAL_COST),
    );
  }

  private lines(at: number, first: string, syntax: Syntax, indented?: boolean): LineReading[] {
    const key = `${indented} ${syntaxKey(syntax)}`;
    const found = this.cache.get(key) ?? readLines(this.words, at, first, syntax, indented);
    this.cache.set(key, found);
    return found;
  }

  private expand(node: Node): void {
    const word = this.words[node.at];
    if (word === undefined) return;
    const rest = afterMark(word);
    if (rest !== undefined) this.expandChange(node, word[0] as Mark, rest);
    const changed = node.added + node.removed > 0;
    const long = !this.frame.roomy && node.run >= (changed ? 2 * CONTEXT : CONTEXT) ? 5 : 0;
    const fresh = this.lines(node.at, word, node.fresh);
    for (const { end, cost, syntax, text, code, breaks } of this.lines(node.at, word, node.old)) {
      const twin = fresh.find((line) => line.end === end);
      if (!twin) continue;
      const total = node.cost + Math.max(cost, twin.cost) + long + (rest === '' ? 3 : 0);
      if (!this.mayReach(end, total)) continue;
      const next = extend(node, ' ', text, end, total);
      [next.old, next.fresh, next.breaks] = [syntax, twin.syntax, breaks];
      next.oldHash = codeHash(node.oldHash, code);
      next.freshHash = codeHash(node.freshHash, twin.code);
      this.offer(next);
    }
  }

  private expandChange(node: Node, mark: Mark, rest: string): void {
    const side = mark === '+' ? 'fresh' : 'old';
    const syntax = node[side];
    const following = this.words[node.at + 1];
    if (rest === '') {
      // A blank line often ends an added or removed paragraph, and seldom stands alone.
      const beforeContext = node.mark === mark && /[;})]$|^#/.test(node.text) ? 1.4 : 3;
      const odd = syntax.comment || syntax.parens !== '' || /^(?:head|operator)$/.test(syntax.last);
      const cost = odd
        ? 6
        : following === undefined || afterMark(following) !== undefined
          ? 0
          : beforeContext;
      this.offer(extend(node, mark, '', node.at + 1, node.cost + cost));
    }
    const first = rest === '' ? following : rest;
    if (first === undefined) return;
    for (const line of this.lines(node.at + (rest === '' ? 1 : 0), first, syntax, rest === '')) {
      const cost = node.cost + line.cost + (first === '+' || first === '-' ? 3 : 0);
      if (!this.mayReach(line.end, cost)) continue;
      const next = extend(node, mark, line.text, line.end, cost);
      [next[side], next.flush] = [line.syntax, rest !== ''];
      const hash = mark === '+' ? 'freshHash' : 'oldHash';
      next[hash] = codeHash(node[hash], line.code);
      this.offer(next);
    }
  }
}

interface Finished {
  node: Node;
  cost: number;
  heading: string;
  lines(): ReadLine[];
}

/** The two sides of a hunk end in the same place, and so in the same state. */
function mismatch({ old, fresh }: Node): number {
  const apart =
    Math.abs(old.braces - fresh.braces) + Math.abs(old.conditionals - fresh.conditionals);
  const open = old.comment !== fresh.comment || old.parens !== fresh.parens;
  return 7 * apart + (open ? 9 : 0) + ((old.last === 'head') !== (fresh.last === 'head') ? 5 : 0);
}

function finish(node: Node, frame: HunkShape, extra: number): Finished {
  const chain: Node[] = [];
  for (let step: Node | undefined = node; step; step = step.previous) chain.push(step);
  const heading = chain.pop()?.text ?? '';
  const spare = frame.oldCount - node.removed - node.context;
  const { cost, lines } = completeContext(chain.reverse(), {
    spare,
    atStart: frame.oldStart <= 1,
    mayEnd: frame.last,
    roomy: frame.roomy,
  });
  return { node, heading, lines, cost: node.cost + cost + mismatch(node) + extra };
}

function firstDifference(ours: ReadLine[], theirs: ReadLine[], margin: number): Rival {
  const changes = (lines: ReadLine[]): ReadLine[] =>
    lines.filter(({ mark, text }) => mark !== ' ' && text !== '');
  const [own, other] = [changes(ours), changes(theirs)];
  const at = own.findIndex(
    (line, n) => line.text !== other[n]?.text || line.mark !== other[n]?.mark,
  );
  const line = at < 0 ? other[own.length] : other[at];
  const here = own[at] ?? ours.find(({ mark, text }) => mark === ' ' && text === line?.text);
  return { at: Math.max(0, here ? ours.indexOf(here) : 0), line, margin };
}

export function rebuildHunk(words: readonly string[], frame: HunkShape): FlatHunk {
  const [narrow, wide] = BEAMS;
  const first = search(words, frame, narrow);
  const usual = first.sound ? first : search(words, frame, wide);
  if ((usual.rival && usual.rival.margin < DOUBT) || usual.cost <= ROOMY) return usual;
  // Forcing three lines of context on a hunk that has more makes changes out of unchanged lines.
  const roomy = search(words, { ...frame, roomy: true }, narrow);
  if (!roomy.sound || roomy.cost + ROOMY >= usual.cost || roomy.code === usual.code) return usual;
  return { ...usual, rival: firstDifference(usual.lines, roomy.lines, 0) };
}

function search(
  words: readonly string[],
  frame: HunkShape,
  beam: number,
): FlatHunk & { sound: boolean; cost: number; code: string } {
  const finished: Finished[] = [];
  let furthest = ROOT;
  for (const nodes of new Search(words, frame, beam).run()) {
    furthest = nodes[0] ?? furthest;
    if (furthest.at < words.length && !frame.open) continue;
    const balanced = nodes.filter(({ added, removed, context }) => {
      const near = frame.oldCount - removed - context <= 6 + context + (added + removed) / 8;
      return near && added + removed > 0 && added - removed === frame.newCount - frame.oldCount;
    });
    // Words that are left over should be prose, and not more of the diff.
    const rest = words.slice(furthest.at, furthest.at + 8);
    const extra =
      rest.length > 0 ? 3 + 4 * rest.filter((word) => /^[+-]$|[;{}]$/.test(word)).length : 0;
    for (const node of balanced.slice(0, RIVALS * beam)) finished.push(finish(node, frame, extra));
  }
  const [best, ...others] = finished.sort((a, b) => a.cost - b.cost);
  const { heading, lines, node } =
    best ?? finish(furthest, { ...frame, oldCount: furthest.removed + furthest.context }, 0);
  const sound =
    best !== undefined && best.cost < ODD + ODD_PER_WORD * node.at && mismatch(node) === 0;
  const hunk = {
    heading,
    lines: lines(),
    length: node.at,
    sound,
    cost: best?.cost ?? Infinity,
    code: `${node.oldHash} ${node.freshHash}`,
    fits: best !== undefined && (sound || best.cost < 2 * ODD + ODD_PER_WORD * node.at),
  };
  const rival = best && others.find((other) => !sameCode(other.node, node));
  if (!rival || rival.cost >= best.cost + PLAUSIBLE) return hunk;
  return { ...hunk, rival: firstDifference(hunk.lines, rival.lines(), rival.cost - best.cost) };
}
