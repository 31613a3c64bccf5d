// Replays what a comparison's search has found, as faults and differences that can be shown.

import { NO_TERMINATION } from '../../../engine/search/outcome';
import { replay } from '../../../engine/trace/replay';
import type { Difference } from '../../../model/difference';
import type { Evidence, Fault, Replayed } from '../../../model/evidence';
import type { SideName } from '../../../model/reasons';
import { lineKey } from '../../coverage';
import { shownRun } from '../../replay';
import type { Built } from '../harness/build';
import type { Input } from '../inputs/slots';
import { summaryOf } from '../observe/difference';
import type { Suspect } from '../rules/rule';
import type { Found, Search } from '../search/search';
import type { Blame } from './blame';

const FEW_INPUTS = 4;

export class Witnesses {
  private readonly belowObject = new WeakSet<Replayed>();

  constructor(
    private readonly built: Built,
    private readonly search: Search,
    readonly blame: Blame,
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
    const assumed = isPartial || this.built.harness.guessed || own.assumptions.length > 0;
    const isBelowObject = this.belowObject.has(own);
    const inputs = Object.keys(own.inputs).length > 0 ? own.inputs : this.readBy(input, side);
    const paired = other && { ...other, inputs };
    return { ...own.failure, ...own, inputs, otherSide, assumed, isBelowObject, other: paired };
  }

  /** Where every input is at its least, a few that the run reads say why it fails. */
  private readBy(input: Input, side: SideName): Replayed['inputs'] {
    const { harness, runners } = this.built;
    const slots = runners[Number(side === 'old')]?.reads(harness.space.picks(input)).slots ?? [];
    return harness.space.show(input, new Set(slots).size <= FEW_INPUTS ? slots : []);
  }

  /** A run that ends well by itself, and breaks a rule. */
  breach({ property, breach, input, at, doubt }: Suspect, side: SideName): Fault[] {
    const runs = this.runs(input);
    const [own, other] = side === 'old' ? runs.toReversed() : runs;
    const last =
      own?.trace.findLast(({ place }) => lineKey(place) === lineKey(at.place)) ?? own?.trace.at(-1);
    if (!own) return [];
    const failure = { property, message: '', place: at.place };
    const steps = last
      ? [
          {
            ...last,
            kind: 'fail',
            name: property,
            changes: undefined,
            value: undefined,
            key: true,
          } as const,
        ]
      : [];
    const assumed = this.built.harness.guessed || own.assumptions.length > 0;
    const otherSide = this.built.runners.length > 1 ? 'passes' : 'absent';
    return [
      {
        ...own,
        ...failure,
        failure,
        trace: [...own.trace, ...steps],
        breach,
        doubt,
        otherSide,
        assumed,
        other,
      },
    ];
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
        doubt: this.blame.doubt(found),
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
        ...(isPlain ? { unmatched: this.unmatched(found) } : { doubt: this.blame.doubt(found) }),
        new: { ...after, expected: mismatch.old, actual: mismatch.new },
        old: { ...before, actual: mismatch.old },
      }
    );
  }
}
