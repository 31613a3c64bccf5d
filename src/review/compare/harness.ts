// Writes the scenario that calls a function: C that reads the inputs, builds the objects and makes
// the call. There is a text for each side, the new one first, and one space of inputs for both.

import type { Type } from '../../c/types';
import { RESULT } from './runner';
import { NumberSlot, type NumberOptions, type Slot } from './slots';
import { Space } from './space';
import type { Survey } from './survey';

const MAX_ROOTS = 64;
const MAX_STOP = 4;

/** C for one side, or nothing for a side that has no use for it. */
export type Code = string | ((side: number) => string | undefined);

export const variableOf = ({ index }: Slot): string => `__input${index}`;

export class Harness {
  readonly space = new Space();
  /** The objects from which memory is compared. */
  readonly roots: { name: string; types: (Type | undefined)[] }[] = [];
  /** By number, from 1. `result` is C. */
  readonly callbacks: { name: string; result: string }[] = [];
  /** Files whose functions the set-up calls. */
  readonly libraries = new Set<string>();
  /** Its objects or its callees' results are made up, so no fault is blamed on the change. */
  guessed = false;
  readonly constants: number[];
  readonly bits: 32 | 64;
  private readonly globals: Code[] = [];
  private readonly statements: Code[] = [];

  constructor(readonly surveys: Survey[]) {
    this.constants = [...new Set(surveys.flatMap(({ constants }) => constants))];
    this.bits = surveys[0]?.unit.target.bits ?? 64;
    this.space.wordBits = (): number => this.bits;
  }

  /** Whether the code that either side can run matches. Tokens have a space between them. */
  mentions(pattern: RegExp): boolean {
    return this.surveys.some(({ code }) => pattern.test(code));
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

  add(code: Code): void {
    this.statements.push(code);
  }

  /** Memory is compared from the object that `pointer` points at, as an array of `types`. */
  root(name: string, pointer: string, types: (Type | undefined)[]): void {
    const index = this.roots.push({ name, types }) - 1;
    const text = `__harness_roots[${index}] = ${pointer}; sim_name(${pointer}, "${name}");`;
    this.add((side) => types[side] && text);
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
    const calls = `__calls${stop.index}`;
    this.declare(`static u32 ${calls};`);
    return this.callback(name, `++${calls} ${result.rank === 0 ? '!=' : '=='} ${variableOf(stop)}`);
  }

  /** Whether a change to this global variable counts as something that the function did. */
  observes(name: string): boolean {
    if (name === RESULT || name === '__sim_tasks') return true;
    if (/^__(harness_|input\d|calls\d|object\d|sim_)/.test(name)) return false;
    const isKnown = ({ unit, func, code }: Survey): boolean =>
      code.includes(` ${name} `) || unit.find(name, func.definition) !== undefined;
    return this.surveys.every(isKnown);
  }

  text(side: number, args: string[]): string {
    const lines = (codes: Code[]): string[] =>
      codes.flatMap((code) => (typeof code === 'string' ? code : code(side)) ?? []);
    const { slots } = this.space;
    const isNumber = (slot: Slot): boolean => slot instanceof NumberSlot;
    const call = `(${this.surveys[side]?.func.name})(${args.join(', ')})`;
    const results = this.surveys.map(({ func }) => func.type.result);
    const result = results[side];
    const isKept = result && results.every(({ kind }) => kind !== 'void');
    return [
      ...slots.map((slot) => `static ${isNumber(slot) ? 'u64 ' : 'void *'}${variableOf(slot)};`),
      ...lines(this.globals),
      ...(isKept ? [`static typeof(${call}) ${RESULT};`] : []),
      'u64 __sim_callback(u32 number)\n{',
      ...this.callbacks.map(
        ({ result: value }, at) => `\tif (number == ${at + 1}) return (u64)(${value});`,
      ),
      '\treturn 0;\n}',
      'static void __harness_build(void)\n{',
      ...slots.map(
        (slot) => `\t${variableOf(slot)} = __harness_${isNumber(slot) ? 'number' : 'buffer'}();`,
      ),
      ...lines(this.statements).map((line) => `\t${line}`),
      '}',
      'void sim_setup(void)\n{\n\t__harness_build();\n}',
      'void sim_main(void)\n{\n\t__harness_begin();',
      `\t${isKept ? `${RESULT} = ` : ''}${call};\n}\n`,
    ].join('\n');
  }
}
