// The inputs of a comparison. A slot is one named input: it lists its small values, draws larger
// ones, offers simpler ones, and writes a value as the picks that the harness reads.

import type { InputValue } from '../../../engine/trace/steps';
import { InputError } from '../../request';
import type { Random } from './random';

/** A number, or the 32-bit words of a bitmap, the characters of a string or a list's items. */
export type Value = number | number[];
/** One value for each slot. A slot depends only on those before it. */
export type Input = Value[];
export type Range = [low: number, high: number];

export abstract class Slot {
  /** Its place in an input. */
  index = 0;
  /** It is shown only when it is not at its least. */
  quiet = false;

  constructor(public name: string) {}

  /** Every value that is at most `level` from the least, least first. */
  abstract all(input: Input, level: number): Value[];
  /** With `wild`, it may be one that callers are not known to pass. */
  abstract draw(input: Input, random: Random, wild: boolean): Value;
  /** The nearest value that suits the slots before it. */
  abstract fit(input: Input, value: Value, wild: boolean): Value;
  abstract simpler(input: Input): Iterable<Value>;
  abstract encode(input: Input, picks: number[]): void;
  abstract show(input: Input): InputValue;
  abstract parse(input: Input, given: InputValue): Value;

  /** Whether callers may pass its value. */
  isUsual(_input: Input): boolean {
    return true;
  }

  /** A value that may send a run another way, given the constants that the code there uses. */
  nudge(input: Input, random: Random, _near: number[]): Value {
    return this.draw(input, random, true);
  }

  protected refuse(wanted: string): never {
    throw new InputError(`The input "${this.name}" must be ${wanted}.`);
  }
}

export const count = (length: number): number[] =>
  Array.from({ length: Math.max(0, length) }, (_, at) => at);

const EDGES = [8, 16, 32, 64, 96, 128, 192, 256];
const EXTREMES = [-1, -2, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 16, 255, 256];
/** Sizes of sectors, pages and requests, which shifts and divisions turn into small numbers. */
const LARGE = [8, 16, 100, 512, 1024, 4096, 8192, 12_288, 1_000_000, 2 ** 20];
const LISTED_BELOW = 300;

export interface NumberOptions {
  /** The values that callers pass. */
  range(input: Input): Range;
  /** Narrows that range by what other slots hold. */
  usual?(input: Input, value: number): boolean;
  /** Values worth trying, with their neighbours. */
  constants?: number[];
  /** Which values outside the range are tried: none, those just past it, or huge ones too. */
  beyond?: 'near' | 'far';
  /** It holds flags: any of its bits may be set. */
  flags?: boolean;
  /** Nearly always its least value. */
  rare?: boolean;
  isBool?: boolean;
  /** Words for its values. */
  labels?: string[];
  /** The width and sign of its C type. */
  type?: { bits: number; signed: boolean };
  /** The highest value that a user may ask for. */
  limit?: number;
}

export class NumberSlot extends Slot {
  /** The user's range, which takes the place of the inferred one. */
  given: Range | undefined;

  constructor(
    name: string,
    readonly options: NumberOptions,
  ) {
    super(name);
  }

  of(input: Input): number {
    return input[this.index] as number;
  }

  range(input: Input): Range {
    if (this.given) return this.given;
    const range = this.options.range(input);
    return range[1] < range[0] ? [range[0], range[0]] : range;
  }

  restrict([low, high]: Range): void {
    const { limit } = this.options;
    if (!Number.isSafeInteger(low) || !Number.isSafeInteger(high) || low > high)
      this.refuse('given a range of whole numbers, the lower first');
    if (limit !== undefined && (low < 0 || high > limit)) this.refuse(`from 0 to ${limit}`);
    this.given = [low, high];
  }

  all(input: Input, level: number): Value[] {
    const [low, high] = this.range(input);
    return count(Math.min(high - low, level) + 1).map((step) => low + step);
  }

  draw(input: Input, random: Random, wild: boolean): Value {
    const { beyond, constants = [], flags, rare } = this.options;
    const [low, high] = this.range(input);
    if (rare && !random.oneIn(6)) return low;
    if (flags && !this.given) return this.narrow(drawFlags(random, constants));
    if (wild && beyond && !this.given && random.oneIn(2)) {
      if (beyond === 'near' || random.oneIn(2)) return high + (random.pick([1, 1, 2, 63, 64]) ?? 1);
      const far = random.pick(random.oneIn(2) ? EXTREMES : constants) ?? -1;
      return this.narrow(far + (random.oneIn(2) ? 0 : random.between(-1, 1)));
    }
    if (high - low < 8) return random.between(low, high);
    const other = input[random.below(this.index)];
    const near = [
      low + random.below(8),
      high,
      random.pick(EDGES),
      random.pick(EDGES),
      random.pick(constants),
      typeof other === 'number' ? (random.oneIn(2) ? other : high - other) : undefined,
    ][random.below(8)];
    const value =
      near === undefined ? -Infinity : near + (random.oneIn(3) ? 0 : random.between(-1, 1));
    if (value >= low && value <= high) return value;
    return random.between(low, random.oneIn(8) ? high : Math.min(high, low + LISTED_BELOW));
  }

  override nudge(input: Input, random: Random, near: number[]): Value {
    const { beyond, constants = [], flags } = this.options;
    const [low, high] = this.range(input);
    const value = this.of(input);
    if (this.given || (!flags && (beyond !== 'far' || random.oneIn(4))))
      return high - low > 8 || (beyond === 'near' && random.oneIn(3))
        ? this.draw(input, random, true)
        : low + ((Math.abs(value - low) + 1 + random.below(high - low)) % (high - low + 1));
    const known = random.pick(near.length === 0 || random.oneIn(4) ? constants : near) ?? 1;
    if (!random.oneIn(4) === Boolean(flags)) return this.narrow(flipped(value, known, random));
    const other = random.pick(input);
    const base = [known, known, known, other, random.pick(LARGE), random.pick(EXTREMES)][
      random.below(6)
    ];
    const step = random.oneIn(2) ? 0 : random.between(-1, 1);
    return this.narrow(typeof base === 'number' ? base + step : known);
  }

  /** The value that the C type would hold. A huge 64-bit one stays negative here. */
  private narrow(value: number): number {
    const { bits = 64, signed = true } = this.options.type ?? {};
    if (bits > 32) return value;
    const spare = 32 - bits;
    return signed ? (value << spare) >> spare : (value << spare) >>> spare;
  }

  fit(input: Input, value: Value, wild: boolean): Value {
    const [low, high] = this.range(input);
    const { beyond, flags } = this.options;
    if (!this.given && (flags || (wild && beyond === 'far'))) return value;
    const slack = wild && beyond && !this.given ? 64 : 0;
    return Math.max(low, Math.min(value as number, high + slack));
  }

  *simpler(input: Input): Iterable<Value> {
    const [low] = this.range(input);
    const value = this.of(input);
    const end = value < low ? low + LISTED_BELOW : Math.min(value, low + LISTED_BELOW);
    for (let less = low; less < end; less++) {
      const step = less - low;
      if (step <= 16 || (less + 1) % 32 <= 2 || value - less <= 2 || value - less === 64)
        yield less;
    }
    if (value < LISTED_BELOW) return;
    for (let bit = 2 ** 52; bit >= 1; bit /= 2)
      if (Math.floor(value / bit) % 2 === 1) yield value - bit;
  }

  override isUsual(input: Input): boolean {
    const [low, high] = this.range(input);
    const value = this.of(input);
    if (this.options.flags) return true;
    if (value < low || value > high) return false;
    return this.given !== undefined || (this.options.usual?.(input, value) ?? true);
  }

  encode(input: Input, picks: number[]): void {
    const value = this.of(input);
    picks.push(value >>> 0, Math.floor(value / 2 ** 32) >>> 0);
  }

  show(input: Input): InputValue {
    const { isBool, labels, type } = this.options;
    const value = this.of(input);
    if (isBool) return value !== 0;
    if (value < 0 && type?.signed === false)
      return `0x${BigInt.asUintN(type.bits, BigInt(value)).toString(16)}`;
    return labels?.[value] ?? value;
  }

  parse(_input: Input, given: InputValue): Value {
    const { labels, limit = Infinity } = this.options;
    if (typeof given === 'string' && labels?.includes(given)) return labels.indexOf(given);
    const isText = typeof given === 'string' && /^(-?\d+|0x[\da-f]+)$/i.test(given);
    const value = Number(isText ? BigInt.asIntN(64, BigInt(given)) : given);
    if (Array.isArray(given) || !Number.isSafeInteger(value)) this.refuse('a whole number');
    if (limit < Infinity && (value < 0 || value > limit)) this.refuse(`from 0 to ${limit}`);
    return value;
  }
}

/** A constant beside a word of flags is a mask, the number of a bit, or a value for the low byte. */
function flipped(word: number, known: number, random: Random): number {
  const isSmall = known >= 0 && known < 256;
  const way = random.below(isSmall ? 4 : 2);
  const lowByte = (word & 0xff) ^ known;
  const mask = [known, known & (random.oneIn(2) ? random.word() : -known), lowByte, 1 << known][
    way
  ];
  return (word ^ (mask || 1 << random.below(32))) >>> 0;
}

function drawFlags(random: Random, constants: number[]): number {
  const one = (): number => (random.oneIn(2) && random.pick(constants)) || 1 << random.below(32);
  switch (random.below(6)) {
    case 0:
      return 0;
    case 1:
      return random.below(16);
    case 2:
      return one() >>> 0;
    case 3:
      return (one() | one() | one()) >>> 0;
    case 4:
      return (random.word() & random.word()) >>> 0;
    default:
      return random.word();
  }
}
