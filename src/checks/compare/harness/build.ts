// Compiles a function's harness for each side.

import type { Func, Program } from '../../../c/ir';
import { CompileError } from '../../../c/tokens';
import { functionsOf } from '../../change/edits';
import type { ChangeContext, SideOptions } from '../../change/context';
import type { Side } from '../../side';
import { Random } from '../inputs/random';
import { Harness } from './harness';
import { planHarness, type Sizing } from './parameters';
import { Runner } from '../observe/runner';
import { count } from '../inputs/slots';
import type { Subject } from '../subjects/subjects';
import { scenarioOf, survey, trapIn, type Survey } from '../subjects/survey';

const PROBES = 300;

export interface Built {
  harness: Harness;
  /** The new side, then the old one if it is compared. */
  sides: Side[];
  runners: Runner[];
}

export function surveysOf(
  context: ChangeContext,
  subject: Subject,
  compares: boolean,
  options: SideOptions,
): Survey[] {
  const { after, before } = context.change;
  const { old } = subject;
  const newer = survey(context, after, subject, options);
  return compares && before && old
    ? [newer, survey(context, before, { ...old, through: subject.through }, options)]
    : [newer];
}

/** One variable that cannot be given its value need not stop every run, unless it is what changes. */
function dropBrokenInitialisers(program: Program): string[] {
  const isEdited = ({ definition: { file, item } }: Func): boolean =>
    [...(file.changed ?? [])].some((line) => line >= item.line && line <= item.endLine);
  const broken = program.initialisers.filter((func) => trapIn(func) && !isEdited(func));
  program.initialisers = program.initialisers.filter((func) => !broken.includes(func));
  return broken.map(({ name }) => name);
}

function compile(
  context: ChangeContext,
  surveys: Survey[],
  options: SideOptions,
  renames: Harness['renames'],
  sizing?: Sizing,
): Built & { candidates: string[] } {
  const { change, tree } = context;
  const { harness, texts, candidates } = planHarness(new Harness(surveys, renames), sizing);
  const revisions = [change.after, change.before ?? change.after];
  const libraries = [...harness.libraries].flatMap((path) => [
    ...revisions.flatMap(({ files }) => files.filter((file) => file.path === path)),
    ...[tree.get(path) ?? []].flat(),
  ]);
  const needed = functionsOf({ files: libraries }).map(({ name }) => name);
  const calls = {
    run: [...surveys.flatMap(({ functions }) => functions.map(({ name }) => name)), ...needed],
    cut: surveys.flatMap(({ cut }) => [...cut]).filter((name) => !needed.includes(name)),
  };
  const sides = surveys.map(({ func }, side) =>
    context.side(
      revisions[side] ?? change.after,
      scenarioOf(context, func.definition.file.path, texts[side]),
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
    harness.unset.push(...dropBrokenInitialisers(executable.program));
    return new Runner(executable, harness, side);
  });
  return { harness, sides, runners, candidates };
}

/** Whether the old side, or the only one, stays inside bitmaps that are sized this way. */
function staysInside({ harness: { space }, runners }: Built): boolean {
  const random = new Random();
  const runs = count(PROBES)
    .map(() => space.draw(random, false))
    .filter((input) => !space.unusual(input))
    .map((input) => runners.at(-1)?.run(space.picks(input)));
  return runs.filter((ran) => ran?.property === 'bad-access').length < runs.length / 4;
}

/** Throws a CompileError if there can be no harness. */
export function build(
  context: ChangeContext,
  surveys: Survey[],
  options: SideOptions,
  renames: Harness['renames'],
): Built {
  const plain = compile(context, surveys, options, renames);
  // No name gave the size of its bitmaps away. A lone integer that bounds a loop may be it.
  const { body = '' } = surveys.at(-1) ?? {};
  const bounds = plain.candidates.filter((name) =>
    new RegExp(
      `( <=?| >=|BITS_TO_LONGS \\(|find_\\w+ \\( \\w+ ,|_bit \\( \\w+ , \\w+ ,) ${name} [;,)&|]`,
    ).test(body),
  );
  for (const name of plain.candidates.length === 1 ? plain.candidates : bounds.slice(0, 2))
    for (const inWords of [false, true]) {
      if (!bounds.includes(name) && /bit$|^(nr|pos|start|off)/.test(name)) continue;
      const sized = compile(context, surveys, options, renames, { name, inWords });
      if (staysInside(sized)) return sized;
    }
  return plain;
}
