// What the code asks of the pointers in structs: which it tests for NULL, which it compares with
// another pointer, and which a changed line writes. Only those need more than one value.
//
// Each register gets the names of the members that its value may have come from, whatever the path
// or the caller. `tags[]` is an element of the array that `tags` points at.

import { isConstant, type Func, type Instruction, type Operand } from '../../../c/ir';
import type { Survey } from '../subjects/survey';

const PASSES_ON = /^(move|add|extend_[su]|wrap)$/;

export class Uses {
  readonly tested = new Set<string>();
  readonly compared = new Set<string>();
  readonly written = new Set<string>();
  /** By register, by local in memory, and by function for its result. */
  private readonly origins = new Map<object, Set<string>>();
  private grew = true;

  constructor(surveys: Survey[]) {
    const functions = surveys.flatMap(({ compiled }) => compiled);
    while (this.grew) {
      this.grew = false;
      for (const func of functions) this.function(func);
    }
  }

  private of(holder: object | undefined): Iterable<string> {
    return (holder && this.origins.get(holder)) ?? [];
  }

  private give(holder: object | undefined, names: Iterable<string>): void {
    for (const name of holder ? names : []) {
      const known = (holder && this.origins.get(holder)) ?? new Set<string>();
      this.grew ||= !known.has(name);
      if (holder) this.origins.set(holder, known.add(name));
    }
  }

  private note(set: Set<string>, operand: Operand | undefined): void {
    for (const name of this.of(operand)) set.add(name);
  }

  private function(func: Func): void {
    for (const { code, exit } of func.blocks) {
      for (const instruction of code) this.instruction(instruction);
      if (exit.op === 'branch') this.note(this.tested, exit.args[0]);
      if (exit.op === 'return') this.give(func, this.of(exit.args[0]));
    }
  }

  private instruction(instruction: Instruction): void {
    const { dst, args } = instruction;
    const [a, b] = args;
    if (instruction.op === 'load') {
      const { site, base } = instruction;
      const elements = [...this.of(a)].filter((name) => !name.endsWith('[]'));
      const member = site.field?.replace(/.*\./, '');
      this.give(
        dst,
        member
          ? [member]
          : base?.kind === 'global'
            ? [base.name]
            : base
              ? this.of(base)
              : elements.map((each) => `${each}[]`),
      );
    } else if (instruction.op === 'store') {
      const { site, base } = instruction;
      if (site.field && site.file.changed?.has(site.line))
        this.written.add(site.field.replace(/.*\./, ''));
      this.give(base, this.of(a));
    } else if (instruction.op === 'call') {
      instruction.callee.params.forEach((param, at) => this.give(param, this.of(args[at])));
      this.give(dst, this.of(instruction.callee));
    } else if (instruction.op === 'move' || instruction.op === 'compute') {
      const { name } = instruction;
      if (PASSES_ON.test(name)) this.give(dst, this.of(a));
      const isTest = args.some((arg) => isConstant(arg) && arg.value === 0n);
      for (const arg of /^(eqz?|ne)$/.test(name) ? args : [])
        this.note(isTest || !b ? this.tested : this.compared, arg);
    }
  }
}
