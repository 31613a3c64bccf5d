// Replays what a comparison's search has found, as faults and differences that can be shown.

import { NO_TERMINATION } from '../../../engine/search/outcome';
import { replay } from '../../../engine/trace/replay';
import type { Difference } from '../../../model/difference';
import type { Evidence, Fault, Replayed } from '../../../model/evidence';
import type { InputDoubt, SideName } from '../../../model/reasons';
import { shownRun } from '../../replay';
import type { Built } from '../harness/build';
import type { Input } from '../inputs/slots';
import { summaryOf } from '../observe/difference';
import type { Found, Search } from '../search/search';

export class Witnesses {
  private readonly belowObject = new WeakSet<Replayed>();

  constructor(
    private readonly built: Built,
    private readonly search: Search,
    /** The function's callers are all in its own file, and may never pass the inputs that were tried. */
    private readonly isPrivate: boolean,
  ) {}

  /** The runs of each side on an input, the new side's first. */
  runs(input: Input, sides = 2): Replayed[] {
    const { harness, runners } = this.built;
    const { space } = harness;
    const picks = space.picks(input);
    const [ends, accounts] = [this.search.runAll(input, true), this.search.accountsOf(input)];
    return runners.slice(0, sides).flatMap(({ executable, fuel }, side) => {
      const endless = ends[side]?.property === NO_TERMINATION;
      const played = replay(executable, { picks }, { endless });
      const run = shownRun(played, side ? 'old' : 'new');
      if (ends[side]?.end === 'unbuilt' && !run.failure) return [];
      if (endless && run.failure)
        run.failure.message = `The loop is still running after ${fuel.endless.toLocaleString('en')} iterations.`;
      const shown = {
        ...run,
        inputs: space.show(input),
        bitmap: space.bitmap(input),
        actual: run.failure || !accounts[side] ? undefined : summaryOf(accounts[side]),
        assumptions: run.assumptions.filter(({ kind }) => kind !== 'override'),
      };
      if (played.isBelowObject) this.belowObject.add(shown);
      return [shown];
    });
  }

  fault(input: Input, side: SideName, otherSide: Fault['otherSide']): Fault | undefined {
    const runs = this.runs(input);
    const [own, other] = side === 'old' ? runs.toReversed() : runs;
    if (!own?.failure) return undefined;
    const isPartial = this.built.harness.surveys.some(({ func }) => func.definition.file.partial);
    const assumed = isPartial || own.assumptions.length > 0;
    const isBelowObject = this.belowObject.has(own);
    return { ...own.failure, ...own, otherSide, assumed, isBelowObject, other };
  }

  /** Why a fault on this input may be no fault of the code. */
  doubt({ input }: Found): InputDoubt | undefined {
    const { space, guessed } = this.built.harness;
    const unusual = space.unusual(input);
    if (unusual) return { kind: 'unusual', input: unusual.name };
    if (guessed && this.needsOnlyNull(input)) return undefined;
    if (guessed) return { kind: 'guessed-objects' };
    const prints = this.built.runners.map((runner) => runner.footprint(space.picks(input)));
    if (prints.some(({ blanks, usesRaw }) => usesRaw || [...blanks.values()].includes('reads')))
      return { kind: 'unset-memory' };
    return this.isPrivate ? { kind: 'static-function' } : undefined;
  }

  /** An argument is NULL, both sides test for that, and no run reads anything that was guessed. */
  private needsOnlyNull(input: Input): boolean {
    const { harness, runners } = this.built;
    const { space, nullArguments } = harness;
    const picks = space.picks(input);
    const read = new Set(runners.flatMap((runner) => runner.reads(picks).slots));
    const guesses = space.slots.filter(({ index, quiet }) => quiet && read.has(index));
    return (
      runners.length > 1 &&
      guesses.length > 0 &&
      guesses.every((slot) => nullArguments.has(slot) && input[slot.index] === 1) &&
      runners.every((runner) => runner.footprint(picks).blanks.size === 0)
    );
  }

  private unmatched({ input, detail }: Found): Difference['unmatched'] {
    const { runners, harness } = this.built;
    for (const [side, runner] of detail === 'lone' ? [] : runners.entries()) {
      const lone = [...runner.shapes.unmatched];
      const read = lone.length > 0 ? runner.reads(harness.space.picks(input)).fields : undefined;
      const member = lone.find((name) => read?.has(name));
      if (member) return { side: side ? 'old' : 'new', member };
    }
    return undefined;
  }

  difference(found: Found): Evidence['difference'] {
    const [after, before] = this.runs(found.input);
    if (!after || !before) return undefined;
    if (found.kind !== 'differs') {
      const message = (found.kind === 'new' ? after : before).failure?.message ?? '';
      return {
        divergence: { kind: 'lone-fault', side: found.kind, message },
        doubt: this.doubt(found),
        unmatched: this.unmatched(found),
        new: after,
        old: before,
      };
    }
    const mismatch = this.search.difference(found.input);
    const isPlain = found.usual || this.built.harness.guessed;
    return (
      mismatch && {
        divergence: mismatch.divergence,
        ...(isPlain ? { unmatched: this.unmatched(found) } : { doubt: this.doubt(found) }),
        new: { ...after, expected: mismatch.old, actual: mismatch.new },
        old: { ...before, actual: mismatch.old },
      }
    );
  }
}
