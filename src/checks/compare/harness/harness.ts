// Writes the scenario that calls a function: C that reads the inputs, builds the objects and makes
// the call. There is a text for each side, the new one first, and one space of inputs for both.

import type { Type } from '../../../c/types';
import { LAYOUT } from '../../../engine/layout';
import type { Machine } from '../../../engine/machine';
import { tokensOf } from '../../change/edits';
import { NumberSlot, type NumberOptions, type Slot } from '../inputs/slots';
import { Space } from '../inputs/space';
import type { Survey } from '../subjects/survey';

const MAX_ROOTS = 128;
const MAX_STOP = 4;

/** C for one side, or nothing for a side that has no use for it. */
export type Code = string | ((side: number) => string | undefined);

export const textOf = (code: Code, side: number): string | undefined =>
  typeof code === 'string' ? code : code(side);

/** One thing as each side has it: C for it, or its type. */
export type Sides<T> = (T | undefined)[];

interface Root {
  name: string;
  types: Sides<Type>;
  /** It starts as zeros, and not as the bytes of an input. */
  isMade: boolean;
}

export const RESULT = '__harness_result';
export const INPUTS = '__harness_inputs';
/** The function that builds the objects. Each of its statements has a line of its own. */
export const BUILDER = '__harness_build';

export function variableOf(slot: Slot): string {
  const value = `${INPUTS}[${slot.index}]`;
  return slot instanceof NumberSlot ? value : `((void *)(unsigned long)${value})`;
}

export class Harness {
  readonly space = new Space();
  /** The objects from which memory is compared. */
  readonly roots: Root[] = [];
  /** By number, from 1. `result` is C. */
  readonly callbacks: { name: string; result: string }[] = [];
  /** Files whose functions the set-up calls. */
  readonly libraries = new Set<string>();
  /** Initialisers that cannot be compiled, and are left out. */
  readonly unset: string[] = [];
  /** Its objects or its callees' results are made up, so no fault is blamed on the change. */
  guessed = false;
  /** The flags that make an argument NULL which every side tests for that. */
  readonly nullArguments = new Set<Slot>();
  /** The inputs that make an allocation, or a call that gives a pointer, fail. */
  readonly failures = new Map<Slot, { isAllocation: boolean }>();
  readonly constants: number[];
  readonly bits: 32 | 64;
  /** The code that either side can run. Tokens have a space between them. */
  readonly code: string;
  private readonly globals: Code[] = [];
  /** Where each build keeps its roots. Every run asks. */
  private readonly tables = new Map<Machine['image'], number>();
  private readonly early: Code[] = [];
  private readonly statements: Code[] = [];
  /** A condition or a loop that governs the statements now being added. */
  private head = '';

  constructor(
    readonly surveys: Survey[],
    /** The new names of the functions and variables that the change renames. */
    readonly renames: ReadonlyMap<string, string>,
  ) {
    this.constants = [...new Set(surveys.flatMap(({ constants }) => constants))];
    this.bits = surveys[0]?.unit.target.bits ?? 64;
    this.code = surveys.map(({ code }) => code).join(' ');
    this.space.wordBits = (): number => this.bits;
  }

  mentions(pattern: RegExp): boolean {
    return pattern.test(this.code);
  }

  /** Whether a changed line of the function itself has this word. */
  changes(word: string): boolean {
    return this.surveys.some(({ func: { definition } }) =>
      tokensOf(definition).some(({ text, file, line }) => text === word && file.changed?.has(line)),
    );
  }

  number(name: string, options: NumberOptions, quiet = false): NumberSlot {
    const slot = this.space.add(new NumberSlot(name, { constants: this.constants, ...options }));
    slot.quiet = quiet;
    return slot;
  }

  flag(name: string, quiet = false, rare = false): NumberSlot {
    return this.number(name, { range: () => [0, 1], isBool: true, rare }, quiet);
  }

  declare(code: Code): void {
    this.globals.push(code);
  }

  /** A statement that comes before all that `add` gives. */
  addEarly(code: Code): void {
    this.early.push(code);
  }

  add(code: Code): void {
    const { head } = this;
    this.statements.push((side) => {
      const text = textOf(code, side);
      return text && head ? `${head}{ ${text} }` : text;
    });
  }

  /** The statements that `body` adds are governed by `head`, such as `if (x)`. */
  under(head: string, body: () => void): void {
    const outer = this.head;
    this.head = head ? `${outer}${head} ` : outer;
    body();
    this.head = outer;
  }

  /** `body`, to be run later under whatever governs statements now. */
  postponed(body: () => void): () => void {
    const { head } = this;
    return () => this.under(head.trimEnd(), body);
  }

  /** A new object of so many zero bytes, from which memory is compared. Gives C for its address. */
  object(name: string, types: Sides<Type>, bytes: Code, spelling: Code = 'void'): string {
    const variable = `__object${this.roots.length}`;
    this.declare((side) => `static ${textOf(spelling, side) ?? 'void'} *${variable};`);
    this.addEarly((side) => `${variable} = sim_alloc(${textOf(bytes, side) ?? 0});`);
    this.root(name, variable, types, true);
    return variable;
  }

  /** Memory is compared from the object that `pointer` points at, as an array of `types`. */
  root(name: string, pointer: string, types: Sides<Type>, isMade = false): void {
    const index = this.roots.push({ name, types, isMade }) - 1;
    const text = `__harness_roots[${index}] = ${pointer}; sim_name(${pointer}, "${name}");`;
    this.addEarly((side) => types[side] && text);
  }

  /** Each root with the number of its object, once a machine has run the set-up. */
  rootsIn({ image, words }: Machine): [object: number, root: Root][] {
    let start = this.tables.get(image);
    if (start === undefined) {
      const table = image.objects.find((global) => global?.name === '__harness_roots');
      this.tables.set(image, (start = ((table && image.addresses.get(table)) ?? 0) >> 2));
    }
    const stride = this.bits / 32;
    return this.roots.flatMap((root, index): [number, Root][] => {
      const object = (words[start + (index + 1) * stride - 1] ?? 0) >>> (32 - LAYOUT.OBJECT_BITS);
      return object ? [[object, root]] : [];
    });
  }

  /** What the new side calls a function or a variable of this side. */
  nameOf(name: string, side: number): string {
    return (side > 0 && this.renames.get(name)) || name;
  }

  /** The name of a recorded call: a function's, or if that is empty, that of callback `number`. */
  calleeOf(name: string, number: bigint, side: number): string {
    return this.nameOf(name, side) || (this.callbacks[Number(number) - 1]?.name ?? 'a callback');
  }

  get hasRoom(): boolean {
    return this.roots.length < MAX_ROOTS - 16;
  }

  /** A function pointer whose calls are recorded. */
  callback(name: string, result: string): string {
    return `__harness_callback(${this.callbacks.push({ name, result })})`;
  }

  /** A callback that says "go on" until some call: true for a bool, and 0 for any other integer. */
  iterator(name: string, result: Type): string {
    if (result.kind !== 'int') return this.callback(name, '0');
    const stop = this.number(
      `${name} stops at call`,
      { range: () => [0, MAX_STOP], rare: true },
      true,
    );
    const stops = `++${this.counter(stop)} == ${variableOf(stop)}`;
    if (result.rank === 0) return this.callback(name, `!(${stops})`);
    const values = [1, 2, -1, -22];
    const labels = values.map(String);
    const which = this.number(
      `${name} stops with`,
      { range: () => [0, values.length - 1], labels },
      true,
    );
    return this.callback(
      name,
      `${stops} ? (int[]){ ${labels.join(', ')} }[${variableOf(which)}] : 0`,
    );
  }

  /** A variable that counts the calls which ask for this input. */
  counter({ index }: Slot): string {
    this.declare(`static u32 __calls${index};`);
    return `__calls${index}`;
  }

  /** Whether a change to this global variable counts as something that the function did. */
  observes(name: string): boolean {
    if (name === RESULT || name === '__sim_tasks') return true;
    return !/^__(harness_|calls\d|object\d|sim_)/.test(name);
  }

  /** Whether each side has a global variable of this name. */
  shares(name: string): boolean {
    const isKnown = ({ unit, func, code }: Survey): boolean =>
      code.includes(` ${name} `) || unit.find(name, func.definition) !== undefined;
    return (
      name === RESULT || [...this.renames].flat().includes(name) || this.surveys.every(isKnown)
    );
  }

  text(side: number, args: string[]): string {
    const lines = (codes: Code[]): string[] => codes.flatMap((code) => textOf(code, side) ?? []);
    const { slots } = this.space;
    const kinds = slots.map((slot) => (slot instanceof NumberSlot ? 'n' : 'b')).join('');
    const call = `(${this.surveys[side]?.func.name})(${args.join(', ')})`;
    const results = this.surveys.map(({ func }) => func.type.result);
    const result = results[side];
    const isKept = result && results.every(({ kind }) => kind !== 'void');
    return [
      `static u64 ${INPUTS}[${slots.length + 1}];`,
      ...lines(this.globals),
      ...(isKept ? [`static typeof(${call}) ${RESULT};`] : []),
      'u64 __sim_callback(u32 number)\n{',
      ...this.callbacks.map(
        ({ result: value }, at) => `\tif (number == ${at + 1}) return (u64)(${value});`,
      ),
      '\treturn 0;\n}',
      `static void ${BUILDER}(void)\n{`,
      ...lines([...this.early, ...this.statements]).map((line) => `\t${line}`),
      '}',
      `void sim_setup(void)\n{\n\t__harness_read(${INPUTS}, "${kinds}");\n\t${BUILDER}();\n}`,
      'void sim_main(void)\n{\n\t__harness_begin();',
      `\t${isKept ? `${RESULT} = ` : ''}${call};\n}\n`,
    ].join('\n');
  }
}
