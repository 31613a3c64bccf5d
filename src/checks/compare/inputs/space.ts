// All the inputs of one function: listed while they are small, and drawn beyond that.

import type { Inputs } from '../../../engine/trace/steps';
import type { BitmapView } from '../../../model/report';
import { BitsSlot } from './buffers';
import type { Random } from './random';
import { NumberSlot, type Input, type Range, type Slot } from './slots';

const MAX_LEVEL = 12;

export interface Listing {
  inputs: Input[];
  /** No number in them is further than this from its least, and no string is longer. */
  level: number;
}

export class Space {
  readonly slots: Slot[] = [];
  /** The size of the first bitmap, and the bits in one of its words. */
  size: NumberSlot | undefined;
  wordBits: (input: Input) => number = () => 64;

  add<T extends Slot>(slot: T): T {
    const { name } = slot;
    for (let n = 2; this.slots.some((other) => other.name === slot.name); n++)
      slot.name = `${name} #${n}`;
    slot.index = this.slots.push(slot) - 1;
    return slot;
  }

  private atLevel(level: number, limit: number): Input[] | undefined {
    const inputs: Input[] = [];
    const extend = (input: Input): boolean => {
      const slot = this.slots[input.length];
      if (!slot) return inputs.push([...input]) <= limit;
      return slot.all(input, level).every((value) => {
        input.push(value);
        const fits = extend(input);
        input.pop();
        return fits;
      });
    };
    return extend([]) ? inputs : undefined;
  }

  /** The highest level that has at most `limit` inputs, least first. */
  list(limit: number): Listing {
    let listing = { inputs: this.atLevel(0, 1) ?? [], level: 0 };
    for (let level = 1; level <= MAX_LEVEL; level++) {
      const inputs = this.atLevel(level, limit);
      if (!inputs || inputs.length === listing.inputs.length) break;
      listing = { inputs, level };
    }
    return listing;
  }

  /** With `under`, the size stays below that. */
  draw(random: Random, wild: boolean, under = Infinity): Input {
    const input: Input = [];
    for (const slot of this.slots) {
      const value = slot.draw(input, random, wild);
      const isOver = slot === this.size && (value as number) >= under;
      input.push(isOver ? slot.fit(input, random.below(under), false) : value);
    }
    return input;
  }

  /** A copy with a new value in one slot, and the slots after it made to suit. */
  with(input: Input, index: number, value: Input[number], wild: boolean): Input {
    const result = input.with(index, value);
    for (const slot of this.slots)
      if (slot.index >= index) result[slot.index] = slot.fit(result, result[slot.index] ?? 0, wild);
    return result;
  }

  vary(input: Input, random: Random, wild: boolean): Input {
    const slot = random.pick(this.slots);
    if (!slot) return input;
    const varied = this.with(input, slot.index, slot.draw(input, random, wild), wild);
    return random.oneIn(3) ? this.vary(varied, random, wild) : varied;
  }

  /** The first slot whose value callers are not known to pass. */
  unusual(input: Input): Slot | undefined {
    return this.slots.find((slot) => !slot.isUsual(input));
  }

  /** The same, but for numbers whose range is a mere guess, and which only choose the path. */
  unlikely(input: Input): Slot | undefined {
    const isGuess = (slot: Slot): boolean =>
      slot instanceof NumberSlot && slot.options.beyond === 'far';
    return this.slots.find((slot) => !slot.isUsual(input) && !isGuess(slot));
  }

  /** A copy with the least value in each slot that makes it unlikely. */
  likelier(input: Input): Input {
    let result = input;
    for (const slot of this.slots)
      if (this.unlikely(result) === slot)
        result = this.with(result, slot.index, slot.all(result, 0)[0] ?? 0, true);
    return result;
  }

  picks(input: Input): number[] {
    const picks: number[] = [];
    for (const slot of this.slots) slot.encode(input, picks);
    return picks;
  }

  /** A quiet slot at its least value is left out, unless its index is in `also`. */
  show(input: Input, also: number[] = []): Inputs {
    const isLeast = (slot: Slot): boolean =>
      String(slot.all(input, 0)[0]) === String(input[slot.index]);
    const shown = this.slots.filter(
      (slot) => !slot.quiet || !isLeast(slot) || also.includes(slot.index),
    );
    return Object.fromEntries(shown.map((slot) => [slot.name, slot.show(input)]));
  }

  /** An input that is not given takes its least value. */
  parse(given: Inputs): Input {
    const input: Input = [];
    for (const slot of this.slots) {
      const value = Object.hasOwn(given, slot.name) ? given[slot.name] : undefined;
      input.push(value === undefined ? (slot.all(input, 0)[0] ?? 0) : slot.parse(input, value));
    }
    return input;
  }

  bitmap(input: Input): BitmapView | undefined {
    const rows = this.slots
      .filter((slot) => slot instanceof BitsSlot && !slot.quiet)
      .map((slot) => ({ input: slot.name, bits: slot.show(input) as number[] }));
    if (!this.size || rows.length === 0) return undefined;
    return { size: this.size.of(input), wordBits: this.wordBits(input), rows };
  }

  private numbers(): NumberSlot[] {
    return this.slots
      .filter((slot) => slot instanceof NumberSlot)
      .filter(({ options }) => !options.isBool && !options.labels && !options.flags);
  }

  /** The widest range of each number. One that depends on a size is given for the largest. */
  ranges(): Record<string, Range> {
    const largest: Input = [];
    for (const slot of this.slots)
      largest.push(
        slot instanceof NumberSlot
          ? slot.range(largest)[slot === this.size || !this.size ? 1 : 0]
          : slot.fit(largest, [], false),
      );
    return Object.fromEntries(this.numbers().map((slot) => [slot.name, slot.range(largest)]));
  }

  /** Takes the user's ranges. One that is handed back unedited keeps following its size. */
  restrict(given: Record<string, Range>): void {
    const inferred = this.ranges();
    for (const slot of this.numbers()) {
      const range = Object.hasOwn(given, slot.name) ? given[slot.name] : undefined;
      if (range && String(range) !== String(inferred[slot.name])) slot.restrict(range);
    }
  }
}
