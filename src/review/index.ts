// A review: reads a request's input into changes, and has every kind of check look at each.

import { loadParser } from '../c/parse/syntax';
import { CHECKS } from '../checks';
import { ChangeContext } from '../checks/change/context';
import { callablesOf } from '../checks/change/edits';
import { InputError, type Host, type Request } from '../checks/request';
import { Compiler } from '../checks/side';
import type { Assessment } from '../model/evidence';
import type { Change } from '../source/model';
import { reviewChange } from './change';
import { compileMisfit } from './fit';
import { readChanges } from './input';

export { explain } from './explain';
export { warm } from './warm';

function defines({ before, after }: Change, wanted: string): boolean {
  const functions = [after, before].flatMap((side) => (side ? callablesOf(side) : []));
  return functions.some(({ name }) => name === wanted || name === '__sim_snippet');
}

function wantedChanges(changes: Change[], request: Request): Change[] {
  const defining = changes.filter(
    (change) => request.function === undefined || defines(change, request.function),
  );
  // What a comparison is asked about may be a user of the change, in another file.
  const wanted = defining.length === 0 && request.scenario === 'compare' ? changes : defining;
  if (changes.length > 0 && wanted.length === 0)
    throw new InputError(`The input defines no function "${request.function}".`);
  return wanted;
}

export async function assess(request: Request, host: Host): Promise<Assessment> {
  await loadParser((name) => host.wasm(name));
  const compiler = new Compiler(host);
  const all: Assessment = {
    judgements: [],
    notices: [],
    repairs: [],
    skipped: [],
    unreached: [],
    errors: [],
  };
  for (const check of CHECKS) {
    const change = check.open?.(request);
    if (!change) continue;
    const named = { ...request, scenario: change.title };
    await reviewChange(new ChangeContext(change, named, host, compiler), [check], all);
    return all;
  }

  const names = CHECKS.flatMap((check) => check.names?.(host) ?? []);
  if (request.scenario !== undefined && !names.includes(request.scenario))
    throw new InputError(
      `There is no scenario "${request.scenario}". There are: ${names.join(', ')}.`,
    );
  const { changes, repairs, skipped } = await readChanges(request, host, (change) =>
    compileMisfit(new ChangeContext(change, request, host, compiler)),
  );
  all.repairs = repairs;
  all.skipped = skipped.map((skip) => ({ ...skip, reason: { kind: 'input', text: skip.reason } }));
  // No barrier matters to one thread alone.
  const asked: Request =
    request.barrier === undefined ? request : { ...request, kind: 'schedules' };
  const wanted = wantedChanges(changes, request);
  for (const [index, change] of wanted.entries()) {
    const context = new ChangeContext(change, asked, host, compiler);
    await reviewChange(context, CHECKS, all, wanted.length - index - 1);
  }
  return all;
}
