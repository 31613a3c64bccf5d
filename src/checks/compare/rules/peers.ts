// Runs the other functions that use the same locks or members, each in the context in which it is
// registered, to learn what they hold and what they take.

import { attempt } from '../../../c/tokens';
import type { ChangeContext } from '../../change/context';
import { build, surveysOf, type Built } from '../harness/build';
import type { Input } from '../inputs/slots';
import { Search } from '../search/search';
import { optionsNeeded } from '../subjects/options';
import { Audit, type Entry } from './audit';
import { Journalist } from './journal';
import { Neighbours, type Route } from './neighbours';

/** A peer need only show what it can do, so its search is a short one. */
const SAMPLES = 600;

export function auditsOf(
  context: ChangeContext,
  built: Built,
  side: number,
  inputs: Input[],
  entry?: Entry,
): Audit[] {
  const { harness, runners } = built;
  const runner = runners[side];
  if (!runner) return [];
  const journalist = new Journalist(
    runner.executable,
    harness,
    side,
    context.reviewed,
    runner.fuel.first,
  );
  return inputs.map((input) => new Audit(journalist.record(harness.space.picks(input)), entry));
}

/** Of the new side of a change. */
export class Peers {
  readonly neighbours: Neighbours;
  private readonly done = new Map<string, Audit[]>();

  constructor(private readonly context: ChangeContext) {
    this.neighbours = new Neighbours(context.change.after, context.tree);
  }

  /** Nothing, if the function cannot be run. */
  run({ start, through }: Route, defines: Record<string, string>, deadline: number): Audit[] {
    const key = JSON.stringify([start.file.path, through, defines]);
    const audits =
      this.done.get(key) ??
      attempt(() => this.explore({ start, through }, defines, deadline)) ??
      [];
    this.done.set(key, audits);
    return audits;
  }

  private explore(
    { start, through }: Route,
    given: Record<string, string>,
    deadline: number,
  ): Audit[] {
    const { context } = this;
    const needed = optionsNeeded(context, start);
    const options = {
      ...needed,
      defines: { ...given, ...needed.defines },
    };
    context.host.progress?.('compare', start.name);
    const program = build(
      context,
      surveysOf(context, { ...start, through }, false, options),
      options,
      new Map(),
    );
    program.runners[0]?.flow.aimAt(through.at(-1));
    const { space, guessed } = program.harness;
    const search = new Search(space, program.runners, deadline, guessed, SAMPLES);
    search.run();
    return auditsOf(context, program, 0, search.distinct, this.neighbours.entryOf(start));
  }
}
