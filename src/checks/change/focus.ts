// The code that a result is about, and whether any run got to it. Without that, nothing holds.

import type { Site } from '../../c/ir';
import type { Evidence } from '../../model/evidence';
import { outlineFunctions, type Lines } from '../../source/index/outline';
import type { SourceFile } from '../../source/model';
import {
  holdsChange,
  reachedLines,
  reachedSites,
  unreachedLines,
  usesChangedData,
  type Coverage,
} from '../coverage';
import type { ChangeContext } from './context';
import { callablesOf, type Edit } from './edits';

export interface Focus {
  /** A function or a macro. Unset: the whole change. */
  name?: string;
  /** The user asked for it by name, so it need not lead to a changed line. */
  isAsked: boolean;
}

/** The loop of a function whose lens is on the line that the request names. */
function clickedLoop(
  { request, change }: ChangeContext,
  name: string,
): [SourceFile, Lines] | undefined {
  if (request.kind !== 'inputs' || request.function !== name) return undefined;
  const isClicked = (file: SourceFile, { line, endLine }: Lines): boolean => {
    for (let at = line; at <= endLine; at++)
      if ((change.origin.kind === 'source' ? at : file.inputLines?.get(at)) === request.line)
        return true;
    return false;
  };
  for (const file of request.line === undefined ? [] : change.after.files) {
    const loops = outlineFunctions(file.text).flatMap((it) => (it.name === name ? it.loops : []));
    const loop = loops.find((each) => isClicked(file, each));
    if (loop) return [file, loop];
  }
  return undefined;
}

/** A stand-in or an override of the same name is not the code that was asked about. */
const isReal = ({ func }: Site): boolean => ['review', 'tree'].includes(func.definition.layer);

function missedIn(context: ChangeContext, name: string, after: Coverage): Evidence['missed'] {
  const own = callablesOf(context.change.after).filter((each) => each.name === name);
  // A macro has no entry of its own.
  if (own.length > 0 && own.every(({ item }) => item.kind === 'macro'))
    return holdsChange(after.program, own) ? undefined : { kind: 'function-not-run', name };
  const isIn = (site: Site): boolean => site.func.name === name && isReal(site);
  if (!reachedSites(after, 'entry').some(isIn)) return { kind: 'function-not-run', name };
  const [file, loop] = clickedLoop(context, name) ?? [];
  const isInLoop = (site: Site): boolean =>
    site.file.path === file?.path && !!loop && site.line >= loop.line && site.line <= loop.endLine;
  if (!loop || reachedSites(after, 'iteration').some(isInLoop)) return undefined;
  return { kind: 'loop-not-run', name };
}

const linesOf = (edits: Edit[]): number => unreachedLines(edits, new Set()).length;

/** `sides` are the new side, then the old one if it was run. */
export function coverageOf(
  context: ChangeContext,
  { name, isAsked }: Focus,
  sides: [Coverage, ...Coverage[]],
): Pick<Evidence, 'missed' | 'reached' | 'unreached' | 'changed'> {
  const [after] = sides;
  const lines = sides.map(reachedLines);
  const reached = { new: lines[0] ?? new Set<string>(), old: lines[1] ?? new Set<string>() };
  const all = [context.edits, context.oldEdits];
  const own = all.map((edits) => edits.filter(({ item }) => item.names.includes(name ?? '')));
  const isChanged = own.flat().length > 0;
  const used = all.map((edits, side) =>
    edits.filter((edit) => sides[side] && holdsChange(sides[side].program, [edit])),
  );
  // A function answers for its own changed lines or, if it has none, for those that it leads to.
  const scope = name === undefined ? all : isChanged ? own : used;
  const total = linesOf(scope.flat());
  const left = scope.flatMap((edits, side) => unreachedLines(edits, lines[side] ?? new Set()));
  // Types, constants and braces have no lines to run, so there it is enough to be used.
  const isUsed = sides.some(({ program }, side) => usesChangedData(program, all[side] ?? []));
  const ran =
    all.flat().length === 0 ||
    (isAsked && !isChanged) ||
    (total > 0 ? left.length < total : isUsed || isChanged);
  return {
    missed:
      (name === undefined ? undefined : missedIn(context, name, after)) ??
      (ran ? undefined : { kind: 'not-reached' }),
    reached,
    unreached: unreachedLines(used[0] ?? [], reached.new),
    changed: unreachedLines(scope[0] ?? [], new Set()),
  };
}
