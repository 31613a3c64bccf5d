// Whether a change compiles in the tree that it was placed on, and which hunk an error belongs to.

import { attempt, type Position } from '../c/tokens';
import type { ChangeContext } from '../checks/change/context';
import { functionsOf } from '../checks/change/edits';
import { building, optionsFor } from '../checks/compare/subjects/options';
import { loadScenarios } from '../checks/scenario/load';
import type { Side } from '../checks/side';
import { placeOf } from '../engine/places';
import type { Place } from '../engine/trace/steps';
import type { Reason } from '../model/reasons';
import { outlineOf } from '../source/index/symbols';
import type { Change, HunkName, Misfit, Revision } from '../source/model';
import { FRAME } from '../source/patch/proposals';
import { treeName } from '../source/trees';

interface Rejection {
  message: string;
  at?: Position;
}

/** What a compiler would reject in one function, as opposed to what only Patchsim cannot take. */
function errorsIn({ unit }: Side, name: string): Rejection[] {
  const binding = attempt(() => unit.findReviewed(name));
  if (binding?.kind === 'broken') return binding.error.isLimit ? [] : [binding.error];
  if (binding?.kind !== 'function') return [];
  unit.compile(binding.func);
  return binding.func.blocks
    .flatMap(({ code, exit }) => [...code, exit])
    .flatMap((step) => {
      const site = step && 'site' in step ? step.site : undefined;
      const isError = site?.kind === 'trap' && site.name !== 'stated' && !site.isLimit;
      return isError ? { message: site.text ?? '', at: site } : [];
    });
}

/** An error that every version has comes from the lack of a configuration, not from the patch. */
function patchError(context: ChangeContext): Rejection | undefined {
  const { change, edits, oldEdits, tree } = context;
  const functions = [...edits, ...oldEdits].filter(
    ({ file, item }) => item.kind === 'function' && !file.partial,
  );
  const options = [
    ...building(
      context,
      context.edits.map(({ file }) => file.path),
    ),
    ...functions.flatMap(({ item }) => Object.keys(optionsFor(item.condition).defines ?? {})),
  ];
  const defines = Object.fromEntries(options.map((name) => [name, '1']));
  const names = [...new Set(functions.flatMap(({ item }) => item.names))];
  const errorsOf = (revision: Revision): Rejection[] => {
    const side = context.side(revision, [], { defines });
    return names.flatMap((name) => errorsIn(side, name));
  };
  const sides = [change.after, change.before ?? change.after].map(errorsOf);
  const errors = sides.flat();
  if (errors.length > 0 && change.assumptions.some(({ kind }) => kind === 'blob-in-other-tree'))
    sides.push(errorsOf({ files: change.after.files.flatMap(({ path }) => tree.get(path) ?? []) }));
  const isShared = ({ message }: Rejection): boolean =>
    sides.every((side) => side.some((other) => other.message === message));
  return errors.find((error) => !isShared(error));
}

/** A lone loop has its variables only in the frame of a scenario. A lone function needs none. */
function loneError(context: ChangeContext): Rejection | undefined {
  const { after } = context.change;
  const scenarios = loadScenarios(context.host);
  return functionsOf(after).flatMap(({ name, signature }) => {
    const framed = scenarios
      .filter(({ subject }) => subject?.test(signature))
      .map(({ files }) => context.side(after, files, { subject: name }))
      .filter((side) => side.unmet() === undefined);
    const sides = framed.length > 0 || name === FRAME ? framed : [context.side(after, [])];
    return sides.flatMap((side) => errorsIn(side, name));
  })[0];
}

/** The hunk that shows a line, or else the nearest one in the same definition. */
function hunkAt({ hunks = [], before, after }: Change, place: Place): HunkName | undefined {
  const near = [...after.files, ...(before?.files ?? [])].flatMap((file) => {
    if (file.path !== place.file || file.partial) return [];
    const item = outlineOf(file).items.find(
      ({ line, endLine }) => line <= place.line && place.line <= endLine,
    );
    return [...(file.inputLines ?? [])]
      .filter(([line]) => item && line >= item.line && line <= item.endLine)
      .sort(([a], [b]) => Math.abs(a - place.line) - Math.abs(b - place.line));
  });
  const input = place.inputLine ?? near[0]?.[1] ?? 0;
  return hunks.find(({ line, last }) => line <= input && input <= last);
}

export function compileMisfit(context: ChangeContext): Misfit | undefined {
  const { change, host } = context;
  const error = change.before ? patchError(context) : loneError(context);
  if (!error) return undefined;
  const place = error.at && placeOf(error.at);
  return {
    kind: 'does-not-compile',
    tree: treeName(change.tree, host.tree),
    hunk: place && hunkAt(change, place),
    line: place?.inputLine,
    error: error.message,
  };
}

/** A line of a patched tree means little to a reader without its hunk and the tree's version. */
export function withSource(reason: Reason, { change, host, tree }: ChangeContext): Reason {
  const place = 'error' in reason ? reason.error.place : undefined;
  if (!('error' in reason) || !place || !change.hunks || change.tree.kind === 'none') return reason;
  const hunk = hunkAt(change, place);
  if (!hunk && !tree.get(place.file)) return reason;
  return { ...reason, error: { ...reason.error, hunk, tree: treeName(change.tree, host.tree) } };
}
