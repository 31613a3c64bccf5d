// Which inputs a run reads, and when. Most members of a guessed struct play no part in one run, so
// this tells the search which few are worth changing.
//
// It follows a traced run: a statement of the set-up ties the inputs that it reads to the places
// that it writes, and a later read of such a place counts as a read of those inputs. So does a
// write, which shows only if the place held something else.

import { ACCESS } from '../../../engine/layout';
import { Machine, type Executable } from '../../../engine/machine';
import type { Flow } from './flow';
import { BUILDER, INPUTS } from '../harness/harness';

export interface Reads {
  /** The numbers of slots, in the order in which they were read. */
  slots: number[];
  /** For each block that was entered, how many reads came before its first entry and its last. */
  entered: Map<number, [first: number, last: number]>;
  /** The struct members that were read. */
  fields: Set<string>;
}

const nothing = (): Reads => ({ slots: [], entered: new Map(), fields: new Set() });

export class Reader {
  private readonly machine: Machine;
  private readonly inputs: [from: bigint, to: bigint];
  private readonly ties = new Map<bigint, number[]>();
  private reads = nothing();
  /** The inputs that the current statement of the set-up has read. */
  private taken: number[] = [];
  private line = 0;
  private phase: 'reading' | 'building' | 'calling' = 'reading';

  constructor(
    private readonly executable: Executable,
    private readonly flow: Flow,
    fuel: number,
  ) {
    const machine = (this.machine = new Machine(executable.compiled(true), {
      outcome: () => (this.phase = 'calling'),
      event: (site) => this.event(site),
      access: (site, kind, pointer) => this.access(site, kind, pointer),
    }));
    const table = machine.image.objects.find((global) => global?.name === INPUTS);
    const start = table ? machine.image.pointerTo(table) : 0n;
    this.inputs = [start, table ? start + 0x10000n : 0n];
    machine.set('full_fuel', fuel);
    machine.exports.rt_start();
  }

  read(picks: number[]): Reads {
    [this.reads, this.phase, this.line] = [nothing(), 'reading', 0];
    this.ties.clear();
    this.machine.choose(picks);
    try {
      this.machine.exports.rt_once();
    } catch (error) {
      // What was read before the host's stack ran out is still of use.
      if (!(error instanceof RangeError)) throw error;
    }
    return this.reads;
  }

  private event(number: number): void {
    const { slots, entered } = this.reads;
    const block = number - this.flow.first;
    if (this.phase === 'calling') {
      if (block >= 0) entered.set(block, [entered.get(block)?.[0] ?? slots.length, slots.length]);
      return;
    }
    const site = this.executable.site(number);
    if (site?.kind !== 'line' || site.func.name !== BUILDER || site.line === this.line) return;
    [this.phase, this.line, this.taken] = ['building', site.line, []];
  }

  private access(site: number, kind: number, pointer: bigint): void {
    const { phase, ties, taken, inputs } = this;
    if (phase === 'reading') return;
    const input =
      pointer >= inputs[0] && pointer < inputs[1] ? Number(pointer - inputs[0]) / 8 : undefined;
    if (phase === 'building') {
      if (input !== undefined) taken.push(input);
      else if (kind !== ACCESS.READ && taken.length > 0)
        ties.set(pointer, [...new Set([...(ties.get(pointer) ?? []), ...taken])]);
    } else {
      const { field } = this.executable.site(site) ?? {};
      if (field && kind !== ACCESS.WRITE) this.reads.fields.add(field);
      this.reads.slots.push(...(input === undefined ? (ties.get(pointer) ?? []) : [input]));
    }
  }
}
