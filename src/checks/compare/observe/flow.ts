// The blocks of the code that a comparison runs, each given a mark, and the branches between them.
// The marks tell which inputs take new paths, and which ways no input has gone yet.

import { isConstant, type Block, type Func, type Program, type Site } from '../../../c/ir';
import type { Position } from '../../../c/tokens';
import { zoneOf } from '../../../engine/places';
import { constantsIn } from '../subjects/survey';

/** A callee of up to so many blocks is likely to hold the test that its caller branches on. */
const SMALL = 8;

/** One way out of a branch. Blocks are numbered by their place in `Flow.blocks`. */
export interface Way {
  from: number;
  to: number;
  /** The way that is taken instead. */
  other: number;
  /** The line of its condition, if that changes. */
  changed?: Position;
}

/** Gives each way out of a branch a block of its own, so that its mark says the way was taken. */
function splitWays(func: Func): void {
  const uses = new Map<Block, number>();
  for (const target of func.blocks.flatMap(({ exit }) => exit.targets))
    uses.set(target, (uses.get(target) ?? 0) + 1);
  func.blocks = func.blocks.flatMap((block) => {
    const { exit } = block;
    if (exit.op !== 'branch') return block;
    const targets = exit.targets.map((target): Block =>
      uses.get(target) === 1
        ? target
        : { code: [], exit: { op: 'jump', args: [], targets: [target] } },
    );
    block.exit = { ...exit, targets };
    return [block, ...targets.filter((target) => !exit.targets.includes(target))];
  });
}

function constantsOf({ code }: Block, depth: number): number[] {
  return code.flatMap((instruction) => {
    const callee = instruction.op === 'call' && depth > 0 ? instruction.callee.blocks : [];
    const inner =
      callee.length <= SMALL ? callee.flatMap((block) => constantsOf(block, depth - 1)) : [];
    // A `case` is tested by a subtraction.
    const by = instruction.op === 'compute' && instruction.name === 'sub' && instruction.args[1];
    const label = by && isConstant(by) ? [Number(BigInt.asIntN(32, by.value))] : [];
    return [...constantsIn(instruction), ...label, ...inner];
  });
}

export class Flow {
  readonly blocks: { func: Func; block: Block }[] = [];
  /** The site number of the first block's mark. */
  readonly first: number;
  readonly ways: Way[] = [];
  /** The blocks that hold a changed line, or that a changed condition leads to. */
  readonly changed = new Set<number>();
  /** The marks of changed lines that can only fail, such as `BUG()`. */
  readonly doomed = new Set<Site>();
  /** For each block, those from which control comes to it. A function is entered from its callers. */
  private readonly sources: number[][];
  private readonly numbers = new Map<Block, number>();

  /** Adds the marks to the program. */
  constructor({ functions, sites }: Program) {
    this.first = sites.length + 1;
    for (const func of functions.filter((each) => zoneOf(each) !== 'scenario')) {
      splitWays(func);
      for (const block of func.blocks)
        this.numbers.set(block, this.blocks.push({ func, block }) - 1);
    }
    this.sources = this.blocks.map(() => []);
    for (const [from, { func, block }] of this.blocks.entries()) {
      this.connect(from, block);
      const { file, item } = func.definition;
      const site: Site = { id: sites.length, kind: 'cover', func, file, line: item.line };
      sites.push(site);
      block.code.unshift({ op: 'mark', site, args: [] }, { op: 'trace', site, args: [] });
    }
    for (const func of new Set(this.blocks.map((each) => each.func)))
      this.limitRecursion(func, sites);
  }

  /** Counts each call of a function that can call itself as a loop's iteration. */
  private limitRecursion(func: Func, sites: Site[]): void {
    const [entry] = func.blocks;
    const number = (entry && this.numbers.get(entry)) ?? -1;
    const site = sites[this.first - 1 + number];
    if (site && this.leadingTo(this.sources[number] ?? []).has(number))
      entry?.code.unshift({ op: 'runtime', name: 'rt_loop', args: [], site });
  }

  private connect(from: number, { code, exit }: Block): void {
    const numberOf = (block: Block | undefined): number => (block && this.numbers.get(block)) ?? -1;
    for (const instruction of code) {
      if (instruction.op === 'mark' && instruction.site.kind === 'cover') {
        if (exit.site?.kind === 'fault') this.doomed.add(instruction.site);
        else this.changed.add(from);
      }
      const callee =
        'callee' in instruction ? instruction.callee : 'of' in instruction && instruction.of;
      if (callee && callee.kind === 'function')
        this.sources[numberOf(callee.blocks[0])]?.push(from);
    }
    for (const [at, target] of exit.targets.entries()) {
      const to = numberOf(target);
      this.sources[to]?.push(from);
      // A way that can only fail is not worth a search.
      if (exit.op !== 'branch' || target.exit.op === 'fault') continue;
      this.ways.push({ from, to, other: numberOf(exit.targets[1 - at]), changed: exit.changed });
      if (exit.changed) this.changed.add(to);
    }
  }

  /** Has the search steer towards all of a function, as it does towards a change. */
  aimAt(name: string | undefined): void {
    for (const [number, { func }] of this.blocks.entries())
      if (func.name === name) this.changed.add(number);
  }

  /** The blocks from which one of these can be reached, and they themselves. */
  leadingTo(targets: Iterable<number>): Set<number> {
    const found = new Set(targets);
    for (const block of found) for (const source of this.sources[block] ?? []) found.add(source);
    return found;
  }

  /** The constants that a block works with, and those that come just before it. */
  constantsAt(number: number): number[] {
    const own = (at: number): number[] => {
      const { block } = this.blocks[at] ?? {};
      return block ? constantsOf(block, 2).filter((value) => value !== 0) : [];
    };
    const near = own(number);
    const before = (at: number): number[] => (this.sources[at] ?? []).slice(0, 3);
    const earlier = before(number).flatMap((at) => [at, ...before(at)]);
    return [...near, ...near, ...new Set(earlier.flatMap(own))];
  }
}
