// What the runs of one side have covered, and which ways out of its branches are still to be taken.
//
// A changed condition often matters only together with a later one. So beside the ways that no run
// took, a goal is any way of the same function that no run took together with a changed way.

import type { Flow, Way } from '../observe/flow';
import type { Input } from '../inputs/slots';

/** A way that leads to changed code not yet run counts this much more than any other. */
const TOWARDS_CHANGE = 60;
/** What the pairs of all changed ways count for together, and how many changed ways get pairs. */
const [PAIRS, MAX_PAIRED] = [24, 48];
/** So many blocks after a changed way are the likeliest to depend on it. */
const NEAR = 30;

/** By block, the inputs that get there. */
type Witnesses = Map<number, Input[]>;

export interface Goal {
  way: Way;
  /** Inputs that get to its branch, and inputs that take it and then fail. */
  near: Input[];
  failing: Input[];
  weight: number;
  /** The effort that it has had so far. */
  spent: { tries: number };
}

interface Scope {
  ways: Way[];
  good: Witnesses;
  spent: Map<Way, Goal['spent']>;
}

function file(witnesses: Witnesses, block: number, input: Input): void {
  const inputs = witnesses.get(block) ?? [];
  witnesses.set(block, inputs);
  inputs.push(input);
}

export class Goals {
  /** Inputs whose runs do not count. */
  readonly bad: Witnesses = new Map();
  private readonly all: Scope;
  /** By the block that a changed way leads to. */
  private readonly paired = new Map<number, Scope>();

  constructor(private readonly flow: Flow) {
    const scope = (ways: Way[]): Scope => ({ ways, good: new Map(), spent: new Map() });
    this.all = scope(flow.ways);
    for (const { to } of flow.ways.filter(({ changed }) => changed).slice(0, MAX_PAIRED))
      this.paired.set(to, scope(flow.ways.filter(({ from }) => this.areTogether(from, to))));
  }

  private areTogether(a: number, b: number): boolean {
    return this.flow.blocks[a]?.func === this.flow.blocks[b]?.func;
  }

  /** Each list of witnesses that a run through these blocks belongs in. */
  private places(passed: number[], counts: boolean): [Witnesses, number[]][] {
    if (!counts) return [[this.bad, passed]];
    const pairs = passed.flatMap((to): [Witnesses, number[]][] => {
      const scope = this.paired.get(to);
      return scope ? [[scope.good, passed.filter((block) => this.areTogether(block, to))]] : [];
    });
    return [[this.all.good, passed], ...pairs];
  }

  isNew(passed: number[], counts: boolean): boolean {
    return this.places(passed, counts).some(([witnesses, blocks]) =>
      blocks.some((block) => !witnesses.has(block) && (counts || !this.all.good.has(block))),
    );
  }

  add(input: Input, passed: number[], counts: boolean): void {
    for (const [witnesses, blocks] of this.places(passed, counts))
      for (const block of blocks) file(witnesses, block, input);
  }

  open(): Goal[] {
    const { flow, all, bad, paired } = this;
    const wanted = flow.leadingTo([...flow.changed].filter((block) => !all.good.has(block)));
    const goal = (
      scope: Scope,
      way: Way,
      near: Input[],
      failing: Input[],
      weight: number,
    ): Goal[] => {
      if (scope.good.has(way.to) || near.length + failing.length === 0) return [];
      const spent = scope.spent.get(way) ?? { tries: 0 };
      scope.spent.set(way, spent);
      return [{ way, near, failing, weight, spent }];
    };
    const single = all.ways.flatMap((way) => {
      const isWanted = wanted.has(way.to);
      const near = all.good.get(way.from) ?? (isWanted ? bad.get(way.from) : undefined) ?? [];
      return goal(all, way, near, bad.get(way.to) ?? [], isWanted ? TOWARDS_CHANGE : 1);
    });
    const pairs = [...paired].flatMap(([to, scope]) =>
      scope.ways.flatMap((way) => {
        const isNear = way.from >= to && way.from < to + NEAR;
        const near =
          all.good.has(way.to) && way.other !== to ? scope.good.get(way.from) : undefined;
        return goal(scope, way, near ?? [], [], (PAIRS / paired.size) * (isNear ? 1 : 0.2));
      }),
    );
    return [...single, ...pairs];
  }
}
