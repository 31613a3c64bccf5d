// Turns a function's parameters into inputs, from their types, their names and their use.

import { sizeOf, typeName, type IntType } from '../../../c/types';
import { BitsSlot, ListSlot, TextSlot } from '../inputs/buffers';
import { anyNumber } from './guesses';
import { textOf, variableOf, type Harness } from './harness';
import { targetsOf } from './members';
import { Objects } from './objects';
import {
  countsWords,
  fixedValues,
  numberOptions,
  sizeAmong,
  sizeOptions,
  type Setting,
} from './roles';
import {
  isConst,
  isSingle,
  isTested,
  isText,
  pairParameters,
  pointee,
  type Parameter,
} from './signature';
import type { Input, NumberSlot, Range } from '../inputs/slots';
import { structArgument } from './structs';
import { addSurroundings, resultOf } from './surroundings';

const PAGE = 4096;
const COUNTS = /^(n|nr|num|count|cnt|len|length|nr_\w+|num_\w+|n_\w+|\w+_(count|nr|len))$/;

/** Which parameter gives the size of the bitmaps, when no name says so. */
export interface Sizing {
  name: string;
  inWords: boolean;
}

class Planner {
  readonly params: Parameter[];
  /** Integer parameters, any of which may be the size that no name gave away. */
  candidates: string[] = [];
  private readonly objects: Objects;
  private readonly setting: Setting;
  private readonly numbers = new Map<string, NumberSlot>();

  constructor(
    private readonly harness: Harness,
    private readonly sizing: Sizing | undefined,
  ) {
    const { surveys } = harness;
    this.objects = new Objects(this.harness);
    this.params = pairParameters(surveys);
    const frees = surveys.some(({ func }) => /_(clear|put|free)(_|$)/.test(func.name));
    this.setting = { unit: this.harness.bits, alone: surveys.length === 1, frees };
  }

  private left(wanted: (param: Parameter) => boolean): Parameter[] {
    return this.params.filter((param) => param.value === undefined && wanted(param));
  }

  private integers(): Parameter[] {
    return this.left(({ type }) => type.kind === 'int');
  }

  private take(param: Parameter, slot: NumberSlot): NumberSlot {
    param.value = variableOf(slot);
    this.numbers.set(param.name, slot);
    return slot;
  }

  plan(): void {
    const { objects, setting } = this;
    for (const param of this.integers()) this.fixed(param);
    const isWords = (param: Parameter): boolean =>
      typeName(param.type) === 'unsigned long *' &&
      !(isSingle(param) && !/word|map|addr/.test(param.name));
    const bitmaps = this.left(isWords);
    if (bitmaps.length > 0) this.size(bitmaps);
    for (const param of this.left((each) =>
      /record|void/.test(pointee(each)?.kind ?? each.type.kind),
    ))
      param.value = structArgument(objects, param, this.params);
    objects.finish();
    setting.sbitmap = bitmaps.length > 0 ? undefined : objects.sbitmap;
    const { sbitmap } = setting;
    if (sbitmap) setting.size = (input): number => sbitmap.depth.of(input);
    for (const param of this.left(isText)) this.text(param);
    for (const param of this.left((each) => pointee(each)?.kind === 'int' && !isWords(each)))
      this.array(param);
    for (const param of this.integers()) this.integer(param);
    this.bitmaps(bitmaps);
    for (const param of this.left(() => true)) this.other(param);
    for (const param of this.params) this.nullable(param);
    addSurroundings(objects, setting.size);
    objects.finish();
  }

  /** A value that matters to no run, unless the change is about it. */
  private fixed(param: Parameter): void {
    const { harness } = this;
    const labels = fixedValues(param.name, param.spelling);
    param.value = labels?.[0];
    if (!labels || !harness.changes(param.name)) return;
    const which = harness.number(param.name, { range: () => [0, 1], labels }, true);
    param.value = `(${variableOf(which)} ? ${labels[1]} : ${labels[0]})`;
  }

  /** A pointer to anything but a struct is NULL only if the code tests for that, and seldom then. */
  private nullable(param: Parameter): void {
    const { harness } = this;
    const { name, value } = param;
    if (
      pointee(param)?.kind === 'record' ||
      typeof value !== 'string' ||
      !pointee(param) ||
      !isTested(name, harness.surveys)
    )
      return;
    const options = { range: (): Range => [0, 1], isBool: true, rare: true };
    const isNull = harness.number(`${name} is NULL`, { ...options, usual: (_, on) => !on }, true);
    param.value = `(${variableOf(isNull)} ? NULL : (void *)${value})`;
  }

  private size(bitmaps: Parameter[]): void {
    const { harness, setting, sizing } = this;
    const integers = this.integers().filter(({ type }) => type.kind === 'int' && type.rank > 0);
    const name = sizing?.name ?? sizeAmong(integers.map((param) => param.name));
    const param = integers.find((each) => each.name === name);
    const scale = (sizing?.inWords ?? countsWords(name ?? '')) ? harness.bits : 1;
    const options =
      scale > 1
        ? { range: (): Range => [Number(setting.alone), 5], limit: 64 }
        : sizeOptions(harness.constants, setting);
    const slot = harness.number(param?.name ?? `bits in ${bitmaps[0]?.name}`, options);
    if (param) this.take(param, slot);
    else [setting.unsized, this.candidates] = [[], integers.map((each) => each.name)];
    setting.size = (input): number => slot.of(input) * scale;
    if (scale === 1) harness.space.size = slot;
  }

  private integer(param: Parameter): void {
    const { harness, setting } = this;
    const { name } = param;
    const type = param.type as IntType;
    if (
      !setting.size &&
      type.size * 8 >= harness.bits &&
      !type.signed &&
      /^(word|w|val|value|x|mask|bits|map)$/.test(name)
    ) {
      const size = type.size * 8;
      const word = harness.space.add(
        new BitsSlot(name, { size: () => size, unit: size, garbage: false }),
      );
      param.value = `*(u${size} *)${variableOf(word)}`;
      return;
    }
    const options =
      harness.guessed && !setting.size ? anyNumber(name, type) : numberOptions(name, type, setting);
    const slot = this.take(param, harness.number(name, options));
    if (options.usual) setting.unsized?.push(slot);
  }

  private bitmaps(bitmaps: Parameter[]): void {
    const { harness } = this;
    const { size = (): number => 0 } = this.setting;
    const slots = bitmaps.map((param) => {
      const slot = harness.space.add(
        new BitsSlot(param.name, { size, unit: harness.bits, garbage: true }),
      );
      harness.root(param.name, `(unsigned long *)${variableOf(slot)}`, targetsOf(param.types));
      return (param.value = variableOf(slot));
    });
    const [target, ...sources] = bitmaps;
    if (!target || isConst(target) || !sources.some(isConst)) return;
    const labels = ['nothing', ...sources.map(({ name }) => name)];
    const range = (): Range => [0, sources.length];
    const same = harness.number(`${target.name} overlaps`, { range, labels, rare: true }, true);
    target.value = `(void *[]){ ${slots.join(', ')} }[${variableOf(same)}]`;
  }

  private text(param: Parameter): void {
    const { harness, params } = this;
    const { name } = param;
    if (param.value !== undefined) return;
    const next = params[params.indexOf(param) + 1];
    if (!isConst(param)) {
      param.value = harness.object(name, targetsOf(param.types), String(PAGE), 'char');
      return;
    }
    const slot = harness.space.add(
      new TextSlot(name, [...new Set(harness.surveys.flatMap(({ pieces }) => pieces))]),
    );
    harness.root(name, `(char *)${(param.value = variableOf(slot))}`, targetsOf(param.types));
    const length = (input: Input): number => slot.of(input).length;
    if (next && isText(next) && /end/.test(next.name)) {
      const range = (input: Input): Range => [0, length(input) - 1];
      const back = harness.number(
        `${next.name} is short by`,
        { range, rare: true, usual: (input) => length(input) > 0 },
        true,
      );
      next.value = `${variableOf(slot)} + strlen(${variableOf(slot)}) - 1 - (long)${variableOf(back)}`;
    } else if (
      next?.type.kind === 'int' &&
      /len|count|size/.test(next.name) &&
      next.value === undefined
    )
      this.take(next, harness.number(next.name, { range: (input) => [0, length(input) + 1] }));
  }

  /** A pointer to integers other than a bitmap's words. */
  private array(param: Parameter): void {
    const { harness, setting } = this;
    const { name, body } = param;
    const element = pointee(param) as IntType;
    const isIndexed = new RegExp(` ${name} (\\[|\\+)`).test(body);
    if (isSingle(param)) {
      const slot = harness.number(
        `*${name}`,
        { ...anyNumber(name, element), range: () => [0, 8] },
        true,
      );
      const address = harness.object(
        name,
        targetsOf(param.types),
        String(element.size),
        `u${element.size * 8}`,
      );
      harness.add(`*${address} = ${variableOf(slot)};`);
      param.value = `(void *)${address}`;
      return;
    }
    const counter = isIndexed ? this.integers().find((each) => COUNTS.test(each.name)) : undefined;
    const { size, sbitmap } = setting;
    let slot: BitsSlot | ListSlot;
    if (isIndexed && size && !sbitmap && !counter && element.size >= 4)
      slot = new BitsSlot(name, { size, unit: element.size * 8, garbage: true });
    else {
      const range = (): Range => [sbitmap ? 1 : 0, 6];
      const length =
        counter && this.take(counter, harness.number(counter.name, { range, limit: 256 }));
      const base = sbitmap && this.integers().find((each) => each.name === 'offset');
      const offset = base && this.take(base, harness.number(base.name, { range: () => [0, 3] }));
      const items = (input: Input): Range => {
        const low = offset?.of(input) ?? 0;
        return [low, low + (size && isIndexed ? size(input) - 1 : 8)];
      };
      if (isIndexed && !length) harness.guessed = true;
      slot = new ListSlot(
        name,
        sizeOf(element),
        (input) => length?.of(input) ?? (isIndexed ? 8 : 1),
        items,
        sbitmap && isIndexed && setting.frees
          ? (input, item): boolean => sbitmap.holds(input, item - items(input)[0])
          : undefined,
      );
      slot.quiet = !isIndexed;
    }
    param.value = variableOf(harness.space.add(slot));
    harness.root(name, `(u${element.size * 8} *)${variableOf(slot)}`, targetsOf(param.types));
  }

  private other(param: Parameter): void {
    const { harness } = this;
    const target = pointee(param);
    if (target?.kind === 'function') {
      const { name } = param;
      param.value =
        target.result.kind === 'pointer'
          ? harness.callback(name, resultOf(this.objects, name, target.result))
          : harness.iterator(name, target.result);
      return;
    }
    param.value = harness.object(param.name, targetsOf(param.types), '64', 'void *');
    harness.guessed = true;
    if (target?.kind !== 'pointer' || target.target.kind !== 'record') return;
    const object = this.objects.shared(targetsOf(targetsOf(param.types)));
    if (object) harness.add(`*${param.value} = ${object.address};`);
  }
}

export interface Plan {
  harness: Harness;
  /** The scenario of each side. */
  texts: string[];
  candidates: string[];
}

/** Throws a CompileError if the two sides cannot be given the same inputs. */
export function planHarness(harness: Harness, sizing?: Sizing): Plan {
  const planner = new Planner(harness, sizing);
  planner.plan();
  const { params, candidates } = planner;
  const texts = harness.surveys.map((_, side) => {
    const own = params.filter(({ at }) => at[side] !== undefined);
    own.sort((a, b) => (a.at[side] ?? 0) - (b.at[side] ?? 0));
    return harness.text(
      side,
      own.map(({ value = '0' }) => textOf(value, side) ?? '0'),
    );
  });
  return { harness, texts, candidates };
}
