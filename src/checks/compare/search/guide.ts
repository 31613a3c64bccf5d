// Steers the search through structs that are filled in by guess. Random values seldom get far into
// a function, so each new input is one that did get somewhere, with a value changed that its run
// read just before a branch not yet taken, a fault, or a changed line.

import type { Random } from '../inputs/random';
import { Goals, type Goal } from './goals';
import type { Reads } from '../observe/reads';
import type { Runner } from '../observe/runner';
import type { Input } from '../inputs/slots';
import type { Space } from '../inputs/space';

/** How many inputs that reach the change are kept to be varied, beside those that reach new blocks. */
const MAX_EXAMPLES = 80;
/** A way's share of the effort halves after this many tries. */
const PATIENCE = 12;
/** Of one try, in the units of `Runner.work`. */
const USUAL_COST = 4000;

/** What is known of one side. */
class Side {
  readonly goals: Goals;
  private readonly reads = new Map<Input, Reads>();
  private readonly constants = new Map<number, number[]>();

  constructor(
    readonly runner: Runner,
    private readonly space: Space,
  ) {
    this.goals = new Goals(runner.flow);
  }

  readsOf(input: Input): Reads {
    const reads = this.reads.get(input) ?? this.runner.reads(this.space.picks(input));
    this.reads.set(input, reads);
    return reads;
  }

  constantsAt(block: number): number[] {
    const constants = this.constants.get(block) ?? this.runner.flow.constantsAt(block);
    this.constants.set(block, constants);
    return constants;
  }
}

export class Guide {
  private readonly sides: Side[];
  /** Inputs that count and reach the change, or with no old side, any that count. */
  private readonly examples: Input[] = [];
  private readonly costs = new Map<Input, number>();
  private open: { side: Side; goal: Goal }[] | undefined;
  private last: Goal | undefined;

  constructor(
    private readonly space: Space,
    runners: Runner[],
    private readonly random: Random,
  ) {
    this.sides = runners.map((runner) => new Side(runner, space));
  }

  /** Takes in the input that was run last, which took a new path. */
  learn(input: Input, counts: boolean, reaches: boolean, cost: number): void {
    const passed = this.sides.map(({ runner }) => runner.passed());
    const isNew = this.sides.some(({ goals }, at) => goals.isNew(passed[at] ?? [], counts));
    const isExample = counts && (reaches || this.sides.length === 1);
    if (!isNew && !(isExample && this.examples.length < MAX_EXAMPLES)) return;
    this.costs.set(input, cost);
    if (isExample) this.examples.push(input);
    for (const [at, { goals }] of this.sides.entries()) goals.add(input, passed[at] ?? [], counts);
    this.open = undefined;
  }

  /** Hears what the last input cost. A way that is dear to try gets fewer tries. */
  charge(cost: number): void {
    if (this.last) this.last.spent.tries += 1 + cost / USUAL_COST;
    this.last = undefined;
  }

  /** The cheaper of two. */
  private pick(inputs: Input[] = []): Input | undefined {
    const [a, b] = [this.random.pick(inputs), this.random.pick(inputs)];
    const costOf = (input: Input | undefined): number => (input && this.costs.get(input)) ?? 0;
    return costOf(a) > costOf(b) + USUAL_COST ? b : a;
  }

  next(): Input | undefined {
    const { random } = this;
    const open = (this.open ??= this.sides.flatMap((side) =>
      side.goals.open().map((goal) => ({ side, goal })),
    ));
    const example = open.length === 0 || random.oneIn(3) ? this.pick(this.examples) : undefined;
    if (example) return this.aroundChange(example);
    const weights = open.map(({ goal }) => goal.weight / (PATIENCE + goal.spent.tries));
    let left = (random.word() / 2 ** 32) * weights.reduce((sum, weight) => sum + weight, 0);
    const { side = random.pick(this.sides), goal } =
      open.find((_, at) => (left -= weights[at] ?? 0) < 0) ?? {};
    this.last = goal;
    if (!side) return undefined;
    return goal
      ? this.towards(side, goal)
      : this.mended(side, random.pick([...side.goals.bad.values()]));
  }

  private towards(side: Side, { way, near, failing }: Goal): Input | undefined {
    const { random } = this;
    const input = failing.length === 0 || random.oneIn(4) ? this.pick(near) : undefined;
    if (!input) return this.mended(side, failing);
    const { slots, entered } = side.readsOf(input);
    const time = random.pick(entered.get(way.other) ?? []) ?? slots.length;
    return this.nudged(input, slots.slice(0, time).reverse(), side.constantsAt(way.from));
  }

  /** One of these inputs, changed where its run fails. */
  private mended(side: Side, failing: Input[] | undefined): Input | undefined {
    const input = this.pick(failing);
    return input && this.nudged(input, side.readsOf(input).slots.toReversed(), []);
  }

  private aroundChange(input: Input): Input | undefined {
    const { random } = this;
    const side = random.pick(this.sides);
    if (!side) return undefined;
    const { slots, entered } = side.readsOf(input);
    const blocks = [...entered.keys()];
    const changed = blocks.filter((block) => side.runner.flow.changed.has(block));
    const block = (random.oneIn(4) ? undefined : random.pick(changed)) ?? random.pick(blocks) ?? 0;
    const time = random.pick(entered.get(block) ?? []) ?? 0;
    const near = random.oneIn(3) ? slots.slice(0, time).reverse() : slots.slice(time);
    return this.nudged(input, near.length > 0 ? near : slots, side.constantsAt(block));
  }

  /** Changes a few of these slots, most likely the first. */
  private nudged(input: Input, numbers: number[], constants: number[]): Input {
    const { random, space } = this;
    const distinct = [...new Set(numbers)];
    let result = input;
    do {
      let at = 0;
      while (at < distinct.length && !random.oneIn(3)) at++;
      const number = (random.oneIn(5) ? undefined : distinct[at]) ?? random.pick(distinct);
      const slot = space.slots[number ?? random.below(space.slots.length)];
      if (slot)
        result = space.with(result, slot.index, slot.nudge(result, random, constants), true);
    } while (random.oneIn(3));
    return result;
  }
}
