// Reads a request's input into the changes to check.

import { readInput } from '../mail';
import { findChanges, sourceChange, withAlternative } from '../source/patch/changes';
import type { Change, Repair, Skipped } from '../source/model';
import type { CompileCheck } from '../source/trees';
import { withoutBarrier } from '../checks/ordering/weaken';
import { InputError, textOf, type Host, type Request } from '../checks/request';

export interface Changes {
  changes: Change[];
  repairs: Repair[];
  skipped: Skipped[];
}

export async function readChanges(
  request: Request,
  host: Host,
  compile?: CompileCheck,
): Promise<Changes> {
  const { name, line, alternative } = request;
  const found: Changes = /\.[ch]$/.test(name)
    ? { changes: [sourceChange(name, textOf(request), request.base)], repairs: [], skipped: [] }
    : findChanges(await readInput(request.content), host.tree, compile);
  let { changes } = found;
  if (line !== undefined && changes.length > 1) {
    // A proposal may be quoted in the middle of a patch, so the tightest copy wins.
    const span = ({ copies }: Change): number =>
      Math.min(
        ...copies
          .filter(({ first, last }) => line >= first && line <= last)
          .map(({ first, last }) => last - first),
      );
    const tightest = Math.min(...changes.map(span));
    changes = changes
      .filter((change) => tightest < Infinity && span(change) === tightest)
      .slice(0, 1);
    if (changes.length === 0)
      throw new InputError(`Line ${line} is not part of any patch or proposal.`);
  }
  if (request.barrier !== undefined)
    return { ...found, changes: [withoutBarrier(changes, request.barrier)] };
  if (alternative === undefined) return { ...found, changes };
  const subject = request.function;
  if (subject === undefined)
    throw new InputError('An alternative needs the name of the function that it replaces.');
  if (changes.length > 1)
    throw new InputError(
      'The input holds several changes. Give the line of the one that the alternative is for.',
    );
  return {
    ...found,
    changes: changes.map((change) => withAlternative(change, subject, alternative)),
  };
}
