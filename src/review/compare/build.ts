// Compiles a function's harness for each side.

import { CompileError } from '../../c/tokens';
import type { Condition } from '../../source/scan';
import { functionsOf } from '../edits';
import type { Job, SideOptions } from '../job';
import type { Side } from '../side';
import { Dice } from './dice';
import type { Harness } from './harness';
import { planHarness, type Sizing } from './parameters';
import { Runner } from './runner';
import { count } from './slots';
import type { Subject } from './subjects';
import { scenarioOf, survey, type Survey } from './survey';

const PROBES = 300;

export interface Built {
  harness: Harness;
  /** The new side, then the old one if it is compared. */
  sides: Side[];
  runners: Runner[];
}

/** The options without which a definition is not compiled at all. */
export function optionsFor(condition: Condition | undefined): SideOptions {
  if (!condition) return {};
  const outer = optionsFor(condition.parent);
  const { test, negated } = condition;
  const width = /^\(?\s*BITS_PER_LONG\s*==\s*(32|64)\s*\)?\s*$/.exec(test)?.[1];
  if (width) return { ...outer, bits: (width === '32') === negated ? 64 : 32 };
  const names =
    negated || test.includes('!') ? [] : (test.match(/\b(CONFIG_\w+|__BIG_ENDIAN)\b/g) ?? []);
  return {
    ...outer,
    defines: { ...outer.defines, ...Object.fromEntries(names.map((name) => [name, '1'])) },
  };
}

export function surveysOf(
  job: Job,
  subject: Subject,
  compares: boolean,
  options: SideOptions,
): Survey[] {
  const { after, before } = job.change;
  const { old } = subject;
  const fresh = survey(job, after, subject, options);
  return compares && before && old ? [fresh, survey(job, before, old, options)] : [fresh];
}

function compile(
  job: Job,
  surveys: Survey[],
  options: SideOptions,
  sizing?: Sizing,
): Built & { candidates: string[] } {
  const { change, workshop } = job;
  const { harness, texts, candidates } = planHarness(surveys, sizing);
  const revisions = [change.after, change.before ?? change.after];
  const libraries = [...harness.libraries].flatMap((path) => [
    ...revisions.flatMap(({ files }) => files.filter((file) => file.path === path)),
    ...[workshop.tree.get(path) ?? []].flat(),
  ]);
  const run = [
    ...surveys.flatMap(({ functions }) => functions),
    ...functionsOf({ files: libraries }),
  ];
  const calls = {
    run: run.map(({ name }) => name),
    cut: surveys.flatMap(({ cut }) => [...cut]),
  };
  const sides = surveys.map(({ func }, side) =>
    job.side(
      revisions[side] ?? change.after,
      scenarioOf(job, func.definition.file.path, texts[side]),
      {
        ...options,
        subject: func.name,
        calls,
      },
    ),
  );
  const runners = sides.map(({ executable }, side) => {
    if (executable.threaded)
      throw new CompileError('it starts threads, which only a scenario can run');
    return new Runner(executable, harness, side);
  });
  return { harness, sides, runners, candidates };
}

/** Whether the old side, or the only one, stays inside bitmaps that are sized this way. */
function staysInside({ harness: { space }, runners }: Built): boolean {
  const dice = new Dice();
  const runs = count(PROBES)
    .map(() => space.draw(dice, false))
    .filter((input) => !space.unusual(input))
    .map((input) => runners.at(-1)?.run(space.picks(input)));
  return runs.filter((ran) => ran?.property === 'bad-access').length < runs.length / 4;
}

/** Throws a CompileError if there can be no harness. */
export function build(job: Job, surveys: Survey[], options: SideOptions): Built {
  const plain = compile(job, surveys, options);
  // No name gave the size of its bitmaps away. A lone integer that bounds a loop may be it.
  const { body = '' } = surveys.at(-1) ?? {};
  const bounds = plain.candidates.filter((name) =>
    new RegExp(
      `(<=?|>=|BITS_TO_LONGS \\(|find_\\w+ \\( \\w+ ,|_bit \\( \\w+ , \\w+ ,) ${name} [;,)&|]`,
    ).test(body),
  );
  for (const name of plain.candidates.length === 1 ? plain.candidates : bounds.slice(0, 2))
    for (const inWords of [false, true]) {
      if (!bounds.includes(name) && /bit$|^(nr|pos|start|off)/.test(name)) continue;
      const sized = compile(job, surveys, options, { name, inWords });
      if (staysInside(sized)) return sized;
    }
  return plain;
}
