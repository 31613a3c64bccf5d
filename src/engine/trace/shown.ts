// What a scenario says during a replay: its inputs, notes, events, names and drawings.

import type { Type } from '../../c/types';
import type { Landmarks } from './landmarks';
import type { Inputs, InputValue, Step } from './steps';
import { integerValue, type Values } from './values';

/** The trace that is being made. */
interface Trace {
  readonly steps: Step[];
  readonly values: Values;
  readonly landmarks: Landmarks;
  add(kind: Step['kind'], details?: Partial<Step>): Step | undefined;
  skim(begins: boolean): void;
  hush(): void;
}

export class Shown {
  readonly inputs: Inputs = {};
  /** Values for drawing the run, by name. */
  readonly views: Inputs = {};
  readonly threadNames = new Map<number, string>();
  private readonly states = new Map<string, string>();
  private readonly packed: {
    pointer: bigint;
    fields: { name: string; shift: bigint; width: number; type?: Type }[];
  }[] = [];

  constructor(
    private readonly tracer: Trace,
    private readonly given: Inputs,
  ) {}

  /** Records an input. Returns its value, or the one that the user gave in its place. */
  input(pointer: bigint, bits: bigint, type: Type | undefined): bigint {
    const label = this.tracer.values.string(pointer);
    const name = this.unique(label.replace(/^\?/, ''));
    const given = Object.hasOwn(this.given, name) ? this.given[name] : undefined;
    const value = given === undefined ? bits : (parseInput(given, type) ?? bits);
    if (value !== 0n || given !== undefined || !label.startsWith('?'))
      this.inputs[name] = this.plain(value, type);
    return value;
  }

  /** One word of a bitmap that the user may have given. */
  givenWord(pointer: bigint, index: number, word: bigint, wordBits: number): bigint {
    const given = this.given[this.unique(this.tracer.values.string(pointer))];
    if (!Array.isArray(given)) return word;
    const here = given.filter((bit) => Math.floor(bit / wordBits) === index);
    return here.reduce((sum, bit) => sum | (1n << BigInt(bit % wordBits)), 0n);
  }

  /**
   * Fills each `%x` of a format with the next value, shown as its type suggests. For the primitives,
   * `%h` is what the thread holds, `%H` what is held in an object, `%L` that object's life, and
   * `%F` the facts that were cited.
   */
  message(format: string, args: bigint[], types: Type[]): string {
    const { landmarks, values } = this.tracer;
    let next = 0;
    return format.replace(/%(?:%|l*[a-z]|[FHL])/g, (mark) => {
      if (mark === '%%') return '%';
      if (mark === '%F') return landmarks.chain();
      if (mark === '%h') return landmarks.held();
      if (next >= types.length) return mark;
      const [value = 0n, type] = [args[next], types[next++]];
      if (mark === '%H') return landmarks.activeIn(value);
      if (mark === '%L') return landmarks.life(values.split(value).object);
      if (mark === '%t') return this.threadNames.get(Number(value)) ?? 'the scenario';
      if (mark === '%o') return this.tracer.values.format(value, type).replace(/^&/, '');
      return mark.endsWith('x')
        ? `0x${BigInt.asUintN(64, integerValue(value, type)).toString(16)}`
        : this.tracer.values.format(value, type);
    });
  }

  /** A word that the scenario has described as fields. */
  decode(pointer: bigint, bits: bigint): string | undefined {
    const { values } = this.tracer;
    const word = this.packed.find((entry) => entry.pointer === pointer);
    const texts = word?.fields.map(
      ({ name, shift, width, type }) =>
        `${name}: ${values.format(BigInt.asUintN(width, bits >> shift), type)}`,
    );
    return texts && `{ ${texts.join(', ')} }`;
  }

  show(what: string, args: bigint[], types: Type[]): void {
    const { tracer, views } = this;
    const { values } = tracer;
    const [first = 0n, second = 0n, third = 0n, fourth = 0n] = args;
    const text = (from: number): string =>
      this.message(values.string(args[from] ?? 0n), args.slice(from + 1), types.slice(from + 1));
    const name = values.string(first);
    switch (what) {
      case 'note':
      case 'begin':
      case 'end':
        return void tracer.add(what, { name: text(0) });
      case 'restart':
        this.states.clear();
        return void tracer.steps.splice(0);
      case 'event':
        return void tracer.add(what, { name, value: values.format(second, types[1]) });
      case 'state':
        return this.state(text(1), values.format(first, types[0]));
      case 'thread':
        return void this.threadNames.set(Number(first), text(1));
      case 'name':
        return values.name(
          first,
          text(1),
          types[0]?.kind === 'pointer' ? types[0].target : undefined,
        );
      case 'member':
        return void (types[1] && values.memberTypes.set(name, types[1]));
      case 'field': {
        const word = this.packed.find((entry) => entry.pointer === first) ?? {
          pointer: first,
          fields: [],
        };
        if (word.fields.length === 0) this.packed.push(word);
        return void word.fields.push({
          name: values.string(second),
          shift: third,
          width: Number(fourth),
          type: types[4],
        });
      }
      case 'input-bits':
        this.inputs[this.unique(name)] = values.setBits(second, Number(third));
        return;
      case 'hold':
      case 'pin':
        return tracer.landmarks.hold(first, () => text(1), what === 'hold');
      case 'drop':
      case 'unpin':
        return tracer.landmarks.drop(first, what === 'drop');
      case 'next':
        return tracer.landmarks.intend(() => text(0));
      case 'fact':
        return tracer.landmarks.keepFact(first);
      case 'cite':
        return tracer.landmarks.citeFact(first);
      case 'allocated':
      case 'freed':
        return tracer.landmarks.note(what, first);
      case 'hush':
        return tracer.hush();
      case 'skim':
        return tracer.skim(first !== 0n);
      case 'view':
        views[name] = this.plain(second, types[1]);
        return;
      case 'view-list':
        views[name] = [
          ...(Array.isArray(views[name]) ? views[name] : []),
          ...args.slice(1).map(Number),
        ];
        return;
      case 'view-text':
        views[name] = text(1);
    }
  }

  private state(name: string, value: string): void {
    const previous = this.states.get(name);
    this.states.set(name, value);
    if (previous !== value)
      this.tracer.add(
        'state',
        previous === undefined ? { name, value } : { name, value, previous },
      );
  }

  private unique(name: string): string {
    let result = name;
    for (let count = 2; Object.hasOwn(this.inputs, result); count++) result = `${name} #${count}`;
    return result;
  }

  private plain(bits: bigint, type: Type | undefined): InputValue {
    if (type?.kind !== 'int' || type.constants) return this.tracer.values.format(bits, type);
    const value = integerValue(bits, type);
    if (type.rank === 0) return value !== 0n;
    return Number.isSafeInteger(Number(value))
      ? Number(value)
      : `0x${BigInt.asUintN(64, value).toString(16)}`;
  }
}

function parseInput(given: InputValue, type: Type | undefined): bigint | undefined {
  if (type?.kind !== 'int' || Array.isArray(given)) return undefined;
  if (typeof given !== 'string') return Number.isInteger(Number(given)) ? BigInt(given) : undefined;
  return (
    type.constants?.get(given) ?? (/^(-?\d+|0x[\da-f]+)$/i.test(given) ? BigInt(given) : undefined)
  );
}
