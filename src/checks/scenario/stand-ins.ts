// With hunks alone, a race is searched among stand-ins. This tells when they do not fit the patch,
// so that what the search found says nothing about it.

import type { Gap, Outcome } from '../../engine/search/outcome';
import type { CodeError, StandInMismatch } from '../../model/reasons';
import { codeError } from '../evidence';
import type { Trial } from './plan';
import { assumptionsMet } from '../coverage';
import type { Searches } from './faults';
import type { ChangeContext } from '../change/context';
import type { Side } from '../side';

/** The class that `sim_baseline()` gives a variant. */
const BASELINE = 'no race';
/** What an object does when the code that sets it up was not run. */
const UNPREPARED = ['bad-access', 'uninitialised-read', 'division-by-zero'];

const basicFault = ({ violations }: Outcome): string | undefined =>
  violations.find(({ inputClass }) => inputClass === BASELINE)?.property;

/** A function that ran with holes in it, and with no frame to fill them. */
function unframed({ program }: Side, { marks }: Outcome): string | undefined {
  const met = assumptionsMet({ program, marks });
  const isFramed = (name: string): boolean =>
    met.some((it) => it.kind === 'frame' && it.name === name);
  return met.flatMap((it) => (it.kind === 'hole' && !isFramed(it.name) ? it.name : []))[0];
}

function leftOut({ edits }: ChangeContext, { program }: Side): string | undefined {
  return edits.find(
    ({ item }) =>
      item.kind === 'function' && !program.definitions.some((used) => used.item === item),
  )?.item.names[0];
}

export function gapError({ executable }: Side, { message, site }: Gap): CodeError {
  const at = executable.site(site);
  return { ...codeError({ message, at }), within: at?.kind === 'trap' ? at.func.name : undefined };
}

export function standInMismatch(
  context: ChangeContext,
  trial: Trial,
  { before, after, faults }: Searches,
): StandInMismatch | undefined {
  if (context.change.base !== 'hunks' || !trial.before?.executable.threaded || !before)
    return undefined;
  const property = basicFault(before);
  if (property) return { kind: 'baseline-fails', property };
  const [gap] = faults.length > 0 ? before.gaps : [];
  if (gap) return { kind: 'old-side-cannot-run', error: gapError(trial.before, gap) };
  const holed = basicFault(after) && unframed(trial.after, after);
  if (holed) return { kind: 'too-little-shown', name: holed };
  const unprepared = faults.some((fault) => UNPREPARED.includes(fault.property));
  const unrun = unprepared && leftOut(context, trial.after);
  return unrun ? { kind: 'set-up-not-run', name: unrun } : undefined;
}
