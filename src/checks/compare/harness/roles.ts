// What an integer parameter is for, told from its name and its neighbours, and so which values
// callers pass. A wrong guess can hide a difference; it cannot make one.

import type { IntType } from '../../../c/types';
import { anyNumber } from './guesses';
import type { Sbitmap } from './sbitmaps';
import type { Input, NumberOptions, NumberSlot, Range } from '../inputs/slots';

export const MAX_BITS = 260;
const LARGEST = 4200;

/** Names for the number of bits in a bitmap, the surest first. */
const SIZES = [
  /^(n|nr_|num_|max_|nmask)?bits$/,
  /^(size|depth|nr_cpus)$/,
  /^(n|nr_|num_)?(words|longs)$/,
];
/** Where a search starts, which may lie past the end. */
const STARTS = /^(start|offset|off|from|hint|n|nth|num|prev)$/;
/** Names of a bit that must lie inside the bitmap. */
const BITS = /^(bit|bitnr|bit_nr|oldbit|nr|tag|pos|first|idx|index)$/;

export function sizeAmong(names: string[]): string | undefined {
  return SIZES.flatMap((pattern) => names.filter((name) => pattern.test(name)))[0];
}

export const countsWords = (name: string): boolean => /words|longs/.test(name);

/** Sizes run past four words, and past any size that the code treats apart. */
export function sizeOptions(constants: number[], { unit, alone }: Setting): NumberOptions {
  const marked = constants.flatMap((value) => [value, value * unit]);
  const large = constants.filter((value) => value > MAX_BITS && value < LARGEST - unit);
  const words = constants.filter((value) => value > 3 && value <= 16 && value !== 8);
  const high = Math.max(
    MAX_BITS,
    ...large.map((n) => n + unit),
    ...words.map((n) => (n + 1) * unit),
  );
  return { range: () => [Number(alone), high], constants: marked, limit: LARGEST };
}

/** As C: the value that a parameter nearly always has, and another. */
export function fixedValues(name: string, spelling: string): [string, string] | undefined {
  if (/\bgfp_t\b/.test(spelling)) return ['GFP_KERNEL', 'GFP_ATOMIC | __GFP_ZERO'];
  return /^(numa_)?node$/.test(name) ? ['NUMA_NO_NODE', '1'] : undefined;
}

export interface Setting {
  /** The number of bits in the bitmaps beside it. */
  size?(input: Input): number;
  /** No parameter says how large the bitmaps are, so together they must stay inside. */
  unsized?: NumberSlot[];
  sbitmap?: Sbitmap;
  /** It frees the bits that it is given, so its callers hold them. */
  frees: boolean;
  unit: number;
  /** There is no old side to tell which values are valid, so doubtful ones are left out. */
  alone: boolean;
}

function inSbitmap(
  name: string,
  { depth, width, holds }: Sbitmap,
  { unit, frees }: Setting,
): NumberOptions | undefined {
  const upTo = (low: number, high: (input: Input) => number): NumberOptions => ({
    range: (input): Range => [low, high(input)],
    usual: (input, value) => value <= high(input),
    beyond: 'near',
  });
  const size = (input: Input): number => depth.of(input);
  if (/index|idx/.test(name)) return upTo(0, (input) => Math.ceil(size(input) / width(input)) - 1);
  if (/shallow|users/.test(name)) return { ...upTo(1, size), beyond: 'far' };
  if (/^nr_/.test(name)) return upTo(1, () => unit / 2);
  if (frees && BITS.test(name)) return { ...upTo(0, (input) => size(input) - 1), usual: holds };
  if (/hint/.test(name) || BITS.test(name)) return upTo(0, (input) => size(input) - 1);
  return /depth/.test(name) ? upTo(0, size) : undefined;
}

export function numberOptions(name: string, type: IntType, setting: Setting): NumberOptions {
  const plain = anyNumber(name, type);
  const { size, sbitmap, unit, unsized, alone } = setting;
  const common = { type: plain.type, beyond: 'far' } as const;
  if (type.rank === 0 || type.constants || /cpu$|flags$|state$|^op$|_op$/.test(name)) return plain;
  if (/align_mask/.test(name)) {
    const usual = (_: Input, value: number): boolean => (value & (value + 1)) === 0;
    return { ...common, range: () => [0, 127], constants: [3, 7, 15, 31, 63], usual };
  }
  const extent = (slot: NumberSlot, input: Input): number =>
    slot.name === 'order' ? 2 ** slot.of(input) : slot.of(input);
  const inside = (input: Input): boolean =>
    !size || !unsized || unsized.reduce((sum, slot) => sum + extent(slot, input), 0) <= size(input);
  if (name === 'order') {
    const isAligned = (input: Input, order: number): boolean =>
      (unsized ?? []).every((slot) => slot.name !== 'pos' || slot.of(input) % 2 ** order === 0);
    const usual = (input: Input, order: number): boolean =>
      inside(input) && isAligned(input, order);
    return { ...common, range: () => [0, 8], beyond: 'near', usual };
  }
  const own = sbitmap && inSbitmap(name, sbitmap, setting);
  if (own) return { ...common, ...own };
  if (!size) {
    if (name === 'shift')
      return { ...common, range: () => [type.signed ? -1 : 0, Math.log2(unit)] };
    return plain.flags
      ? plain
      : { ...common, range: () => [0, MAX_BITS], usual: (_, value) => !alone || value > 0 };
  }
  if (unsized) {
    const others = (input: Input): number =>
      unsized.reduce(
        (sum, slot) =>
          sum + (slot.index < input.length && slot.name !== name ? extent(slot, input) : 0),
        0,
      );
    const isFirst = unsized.length === 0;
    const high = (input: Input): number => size(input) - (isFirst ? 1 : others(input));
    return {
      ...common,
      range: (input) => [0, high(input)],
      beyond: 'near',
      usual: (input) => size(input) > 0 && inside(input),
    };
  }
  if (STARTS.test(name)) return { ...common, range: (input) => [0, size(input) + Number(!alone)] };
  const last = BITS.test(name) && name !== 'nr' ? 1 : 0;
  return {
    ...common,
    range: (input) => [0, size(input) - last],
    usual: (input, value) => value <= size(input) - last && (!alone || last > 0 || value > 0),
  };
}
