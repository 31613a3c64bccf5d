// With hunks alone, a race is searched among stand-ins. This tells when they do not fit the patch,
// so that what the search found says nothing about it.

import type { Gap, Outcome } from '../../engine/search/outcome';
import type { Check } from './run';
import { reachedSites } from '../coverage';
import type { Searches } from './findings';
import type { ChangeContext } from '../context';
import type { Side } from '../side';

/** The class that `sim_baseline()` gives a variant. */
const BASELINE = 'no race';
/** What an object does when the code that sets it up was not run. */
const UNPREPARED = ['bad-access', 'uninitialised-read', 'division-by-zero'];

const basicFault = ({ violations }: Outcome): string | undefined =>
  violations.find(({ inputClass }) => inputClass === BASELINE)?.property;

/** A function that ran with holes in it, and with no frame to fill them. */
function unframed({ program }: Side, { marks }: Outcome): string | undefined {
  const notes = reachedSites({ program, marks }, 'assumption');
  const saying = (kind: string): string[] =>
    notes.filter(({ assumption }) => assumption?.kind === kind).map(({ func }) => func.name);
  const framed = saying('frame');
  return saying('hole').find((name) => !framed.includes(name));
}

function leftOut({ edits }: ChangeContext, { program }: Side): string | undefined {
  return edits.find(
    ({ item }) =>
      item.kind === 'function' && !program.definitions.some((used) => used.item === item),
  )?.item.names[0];
}

export function misfitOf(
  context: ChangeContext,
  check: Check,
  { before, after, findings }: Searches,
  describe: (side: Side, gap: Gap) => string,
): string | undefined {
  if (context.change.base !== 'hunks' || !check.before?.executable.threaded || !before)
    return undefined;
  const [gap] = findings.length > 0 ? before.gaps : [];
  const stale = basicFault(before);
  const holed = basicFault(after) && unframed(check.after, after);
  const unprepared = findings.some(({ property }) => UNPREPARED.includes(property));
  const unrun = unprepared && leftOut(context, check.after);
  const why = [
    stale && `the old side breaks ${stale} even with no race`,
    gap && `the old side cannot be run (${describe(check.before, gap)})`,
    holed && `they show too little of ${holed}()`,
    unrun && `a run fails on data that ${unrun}(), which was not run, may set up`,
  ].find((text) => typeof text === 'string');
  return why && `the scenario's stand-ins do not fit these hunks: ${why}. Check it with a tree`;
}
