// Whether a fault of one side rests on what the harness guessed. If it does not, it is the code's.

import { REASON } from '../../../engine/layout';
import type { InputDoubt } from '../../../model/reasons';
import type { ChangeContext } from '../../change/context';
import type { Built } from '../harness/build';
import type { Input } from '../inputs/slots';
import { isAddedElsewhere, isLeftToCallers, onlyRemoves } from '../rules/duties';
import type { Found, Search } from '../search/search';
import type { Subject } from '../subjects/subjects';

/** The run itself took the lock, or gave it back, so no guess has a part in these. */
export const OF_LOCKS = ['sleep-in-atomic', 'bad-unlock', 'deadlock'];

export class Blame {
  constructor(
    private readonly context: ChangeContext,
    private readonly subject: Subject,
    private readonly built: Built,
    private readonly search: Search,
    /** The function's callers are all in its own file, and may never pass the inputs that were tried. */
    private readonly isPrivate: boolean,
  ) {}

  /** Why a fault on this input may be no fault of the code. */
  doubt(found: Found): InputDoubt | undefined {
    const { space, guessed } = this.built.harness;
    const unusual = space.unusual(found.input);
    const mayStand = found.kind !== 'differs' && !space.unlikely(found.input);
    if (mayStand && this.standsAlone(found)) return undefined;
    if (unusual) return { kind: 'unusual', input: unusual.name };
    if (guessed) return { kind: 'guessed-objects' };
    const prints = this.built.runners.map((runner) => runner.footprint(space.picks(found.input)));
    if (prints.some(({ blanks, usesRaw }) => usesRaw || [...blanks.values()].includes('reads')))
      return { kind: 'unset-memory' };
    return this.isPrivate ? { kind: 'static-function' } : undefined;
  }

  private standsAlone(found: Found): boolean {
    // Where each side fails at one place on inputs of its own, the fault is no news.
    const where = ({ detail, site }: Found): string => `${detail} ${site?.func.name} ${site?.name}`;
    const others = [...this.search.found.values()].filter(({ kind }) => kind !== found.kind);
    if (found.site && others.some((other) => where(other) === where(found))) return false;
    const side = Number(found.kind === 'old');
    const context = side ? this.context.reversed() : this.context;
    const subject = (side && this.subject.old) || this.subject;
    const compares = this.built.runners.length > 1;
    const { input } = this.search.shrink(found);
    const picks = this.built.harness.space.picks(input);
    const { reason } =
      (found.detail === 'bad-access' && this.built.runners[side]?.footprint(picks)) || {};
    if (OF_LOCKS.includes(found.detail))
      return (compares || found.detail === 'sleep-in-atomic') && !isLeftToCallers(context, subject);
    if (reason === REASON.NULL_POINTER && this.followsFailure(input, side, context, subject.name))
      return true;
    if (!compares || !found.usual) return false;
    if (
      reason === REASON.DANGLING ||
      (reason === REASON.BAD_FREE && this.isFreedTwice(side, input))
    )
      return true;
    if (this.needsOnlyNull(input)) return true;
    // The other side tested for this very case. Callers that now do so instead are judged themselves.
    return (
      found.detail !== 'warning' &&
      !this.isPrivate &&
      onlyRemoves(context, subject.name) &&
      !isAddedElsewhere(context, subject, /^if$/) &&
      this.passesChangedTest(1 - side, picks)
    );
  }

  private isFreedTwice(side: number, input: Input): boolean {
    const runner = this.built.runners[side];
    runner?.run(this.built.harness.space.picks(input));
    return runner?.memory.hasFreed ?? false;
  }

  /** Whether a side's run goes through a condition on a changed line. */
  private passesChangedTest(side: number, picks: number[]): boolean {
    const runner = this.built.runners[side];
    runner?.run(picks);
    const passed = new Set(runner?.passed());
    return runner?.flow.ways.some(({ from, changed }) => changed && passed.has(from)) ?? false;
  }

  /** The null pointer is an allocation that failed: when that succeeds, the same line runs well. */
  private followsFailure(
    input: Input,
    side: number,
    context: ChangeContext,
    name: string,
  ): boolean {
    const { space, failures } = this.built.harness;
    const runner = this.built.runners[side];
    const { site } = this.search.runAll(input, false)[side] ?? {};
    const block = runner?.flow.blocks.findIndex(({ block }) =>
      block.code.some((it) => 'site' in it && it.site === site),
    );
    const isFailure = ([, { isAllocation }]: [unknown, { isAllocation: boolean }]): boolean =>
      isAllocation || onlyRemoves(context, name);
    return [...failures].filter(isFailure).some(([{ index }]) => {
      if (!input[index]) return false;
      const ran = runner?.run(space.picks(space.with(input, index, 0, false)));
      return ran?.site !== site && (block === -1 || runner?.passed().includes(block ?? -1));
    });
  }

  /** An argument is NULL, both sides test for that, and no run reads anything that was guessed. */
  private needsOnlyNull(input: Input): boolean {
    const { harness, runners } = this.built;
    const { space, nullArguments } = harness;
    const picks = space.picks(input);
    const read = new Set(runners.flatMap((runner) => runner.reads(picks).slots));
    const guesses = space.slots.filter(({ index, quiet }) => quiet && read.has(index));
    return (
      guesses.length > 0 &&
      guesses.every((slot) => nullArguments.has(slot) && input[slot.index] === 1) &&
      runners.every((runner) => runner.footprint(picks).blanks.size === 0)
    );
  }
}
