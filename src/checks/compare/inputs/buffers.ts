// Inputs that fill a buffer: bitmaps, lists of numbers and strings. The harness reads each as its
// length in bytes and then its words, so the buffer ends exactly where the input does.

import type { InputValue } from '../../../engine/trace/steps';
import type { Random } from './random';
import { count, Slot, type Input, type Range, type Value } from './slots';

abstract class BufferSlot extends Slot {
  of(input: Input): number[] {
    return input[this.index] as number[];
  }
}

/** The bits of word `at` that lie below bit `end`. */
function below(end: number, at: number): number {
  const left = end - at * 32;
  return left >= 32 ? -1 : left <= 0 ? 0 : (1 << left) - 1;
}

export interface BitsOptions {
  size(input: Input): number;
  /** It is stored in whole words of this many bits. */
  unit: number;
  /** The rest of the last word may hold anything. */
  garbage: boolean;
  /** It holds only bits that this one does. */
  within?: BitsSlot;
}

export class BitsSlot extends BufferSlot {
  constructor(
    name: string,
    readonly options: BitsOptions,
  ) {
    super(name);
  }

  has(input: Input, bit: number): boolean {
    return (((this.of(input)[bit >> 5] ?? 0) >>> bit) & 1) === 1;
  }

  private words(input: Input): number {
    const { size, unit } = this.options;
    return (Math.ceil(Math.max(0, size(input)) / unit) * unit) / 32;
  }

  all(input: Input, level: number): Value[] {
    const free = Math.max(0, Math.min(this.options.size(input), level));
    const allowed = this.options.within?.of(input)[0] ?? -1;
    return count(2 ** free)
      .filter((pattern) => (pattern & ~allowed) === 0)
      .map((pattern) => this.fit(input, [pattern]));
  }

  draw(input: Input, random: Random): Value {
    const size = this.options.size(input);
    const words = new Array<number>(this.words(input)).fill(0);
    const place = (): number => {
      const other = input[random.below(input.length)];
      const near = [size - 1, 32 * random.below(words.length + 1), other][random.below(5)];
      const bit = typeof near === 'number' ? near + random.between(-1, 1) : random.below(size);
      return Math.max(0, Math.min(bit, words.length * 32 - 1));
    };
    const shape = random.below(this.options.within ? 14 : 9);
    const [from, to] = shape === 2 ? [place(), place()] : [0, 0];
    const twin = shape >= 7 && shape < 9 ? this.twin(input, random) : undefined;
    const flip = random.oneIn(2) && shape < 8 ? -1 : 0;
    for (let at = 0; at < words.length; at++) {
      let word = 0;
      if (twin) word = twin[at] ?? 0;
      else if (shape === 2) word = below(from, at) ^ below(to, at);
      else if (shape === 3) word = random.word();
      else if (shape === 4) word = random.word() & random.word() & random.word();
      else if (shape === 5 && random.oneIn(2)) word = random.word();
      words[at] = word ^ flip;
    }
    for (let left = shape < 9 && words.length > 0 ? random.below(3) : 0; left > 0; left--) {
      const bit = place();
      words[bit >> 5] = (words[bit >> 5] ?? 0) ^ (1 << bit);
    }
    const tail = random.below(4);
    for (let at = size >> 5; at < words.length && tail < 2; at++)
      words[at] = ((words[at] ?? 0) & below(size, at)) | (tail && ~below(size, at));
    return this.fit(input, words);
  }

  /** An earlier bitmap, or two joined: tests for equality and subsets need near copies. */
  private twin(input: Input, random: Random): number[] | undefined {
    const earlier = input.slice(0, this.index).filter((value) => Array.isArray(value));
    const [a, b] = [random.pick(earlier), random.pick(earlier)];
    const joins = random.oneIn(2);
    return a?.map((word, at) => (joins ? word | (b?.[at] ?? 0) : word));
  }

  fit(input: Input, value: Value): Value {
    const { garbage, size, within } = this.options;
    const [words, allowed] = [value as number[], within?.of(input)];
    const end = garbage ? Infinity : size(input);
    const fitted: number[] = [];
    for (let at = 0, length = this.words(input); at < length; at++)
      fitted.push((words[at] ?? 0) & below(end, at) & (allowed?.[at] ?? -1));
    return fitted;
  }

  *simpler(input: Input): Iterable<Value> {
    const words = this.of(input);
    const bits = this.show(input);
    if (bits.length > 0) yield [];
    const half = bits.length >> 1;
    const parts = [[0], bits.slice(0, 1), bits.slice(-1), bits.slice(0, half), bits.slice(half)];
    for (const part of bits.length > 1 ? parts : []) yield this.parse(input, part);
    for (const [at, word] of words.entries()) if (word) yield words.with(at, 0);
    for (const bit of bits.toReversed())
      yield words.with(bit >> 5, (words[bit >> 5] ?? 0) & ~(1 << bit));
    for (const bit of bits.length <= 2 ? bits : [])
      for (const lower of count(bit).filter((other) => !bits.includes(other)))
        yield this.parse(input, [lower, ...bits.filter((other) => other !== bit)]);
  }

  encode(input: Input, picks: number[]): void {
    const words = this.of(input);
    picks.push(words.length * 4);
    for (const word of words) picks.push(word >>> 0);
  }

  show(input: Input): number[] {
    return count(this.of(input).length * 32).filter((bit) => this.has(input, bit));
  }

  parse(input: Input, given: InputValue): Value {
    if (!Array.isArray(given)) this.refuse('a list of bits');
    const words = new Array<number>(this.words(input)).fill(0);
    for (const bit of given)
      if (bit >= 0 && bit < words.length * 32)
        words[bit >> 5] = (words[bit >> 5] ?? 0) | (1 << bit);
    return this.fit(input, words);
  }
}

function encodeItems(items: number[], size: number, picks: number[]): void {
  picks.push(items.length * size);
  const first = picks.length;
  items.forEach((item, index) => {
    const at = first + ((index * size) >> 2);
    const part = size < 4 ? (item & (2 ** (size * 8) - 1)) << (index * size * 8) : item;
    picks[at] = ((picks[at] ?? 0) | part) >>> 0;
    if (size === 8) picks[at + 1] = Math.floor(item / 2 ** 32) >>> 0;
  });
}

export class ListSlot extends BufferSlot {
  constructor(
    name: string,
    private readonly itemSize: number,
    private readonly length: (input: Input) => number,
    private readonly range: (input: Input) => Range,
    /** If given, callers pass only items that meet it, each once. */
    private readonly usual?: (input: Input, item: number) => boolean,
  ) {
    super(name);
  }

  override isUsual(input: Input): boolean {
    const { usual } = this;
    return (
      !usual ||
      this.of(input).every((item, at, all) => all.indexOf(item) === at && usual(input, item))
    );
  }

  all(input: Input, level: number): Value[] {
    const [low, high] = this.range(input);
    const items = count(Math.min(level, Math.max(0, high - low)) + 1).map((step) => low + step);
    return count(Math.min(this.length(input), level))
      .reduce<number[][]>((lists) => lists.flatMap((l) => items.map((i) => [...l, i])), [[]])
      .map((list) => this.fit(input, list));
  }

  draw(input: Input, random: Random): Value {
    const [low, high] = this.range(input);
    const top = random.oneIn(2) ? high : Math.min(high, low + 8);
    const items = count(this.length(input)).map(() => random.between(low, Math.max(low, top)));
    return random.oneIn(2) ? items.sort((a, b) => a - b) : items;
  }

  fit(input: Input, value: Value): Value {
    const [low, high] = this.range(input);
    return count(this.length(input)).map((at) =>
      Math.max(low, Math.min((value as number[])[at] ?? low, high)),
    );
  }

  *simpler(input: Input): Iterable<Value> {
    const [items, [low]] = [this.of(input), this.range(input)];
    for (const [at, item] of items.entries())
      for (const step of count(Math.min(item - low, 70))) yield items.with(at, low + step);
  }

  encode(input: Input, picks: number[]): void {
    encodeItems(this.of(input), this.itemSize, picks);
  }

  /** As text, since a list of numbers would be drawn as a bitmap. */
  show(input: Input): InputValue {
    return `[${this.of(input).join(', ')}]`;
  }

  parse(input: Input, given: InputValue): Value {
    const items = (String(given).match(/-?\d+/g) ?? []).map(Number);
    return count(this.length(input)).map((at) => items[at] ?? 0);
  }
}

const codes = (text: string): number[] => [...new TextEncoder().encode(text)];
const NUMBERS = [
  '0',
  '1',
  '7',
  '31',
  '32',
  '63',
  '64',
  'f',
  'ffffffff',
  '4294967295',
  '4294967296',
];
const MAX_TEXT = 80;

export class TextSlot extends BufferSlot {
  private readonly letters: number[];

  /** `pieces` are the characters and strings that the code mentions. */
  constructor(
    name: string,
    private readonly pieces: string[],
  ) {
    super(name);
    this.letters = [...new Set(codes(`01${pieces.filter(({ length }) => length === 1).join('')}`))];
  }

  all(_input: Input, level: number): Value[] {
    const texts: number[][] = [[]];
    for (const text of texts)
      if (text.length < level) texts.push(...this.letters.map((letter) => [...text, letter]));
    return texts;
  }

  /** Numbers between the code's own punctuation. Half the time it edits the string that is there. */
  draw(input: Input, random: Random): Value {
    const number = (): string =>
      (random.oneIn(3) && random.pick(NUMBERS)) || String(random.below(random.oneIn(2) ? 10 : 140));
    const mark = (): string =>
      (!random.oneIn(8) && random.pick(this.pieces)) || 'x \tA,'.charAt(random.below(5));
    const piece = (at: number): number[] => codes(at % 2 === +random.oneIn(8) ? number() : mark());
    const old = input[this.index] as number[] | undefined;
    if (!old || random.oneIn(4)) return count(random.below(8)).flatMap(piece).slice(0, MAX_TEXT);
    const at = random.oneIn(2) ? old.length : random.below(old.length);
    const added = count(random.below(3)).flatMap((step) => piece(step + 1));
    return old.toSpliced(at, random.below(2), ...added).slice(0, MAX_TEXT);
  }

  fit(_input: Input, value: Value): Value {
    return value;
  }

  *simpler(input: Input): Iterable<Value> {
    const text = this.of(input);
    for (const length of [text.length, 4, 2, 1])
      for (const at of count(text.length - length + 1))
        if (length > 0) yield text.toSpliced(at, length);
    for (const [at, code] of text.entries())
      for (const digit of codes('01')) if (code > digit) yield text.with(at, digit);
  }

  encode(input: Input, picks: number[]): void {
    encodeItems([...this.of(input), 0], 1, picks);
  }

  show(input: Input): InputValue {
    return JSON.stringify(String.fromCharCode(...this.of(input)));
  }

  parse(_input: Input, given: InputValue): Value {
    const text = String(given).replace(/^"(.*)"$/, '$1');
    const escapes: Record<string, string> = { n: '\n', t: '\t' };
    if (text.length > 1000) this.refuse('at most 1000 characters long');
    return codes(text.replace(/\\(.)/g, (_, letter: string) => escapes[letter] ?? letter));
  }
}
