// A patch may move a duty on purpose: callers now take the lock, or the reference is now dropped
// elsewhere. One function's runs cannot show that, so these look at the rest of the patch.

import type { ChangeContext } from '../../change/context';
import { tokensOf, type Edit } from '../../change/edits';
import type { Named } from '../subjects/subjects';

const LOCKING = /lock|guard|\b(down|up)_|irq|_bh|preempt|freeze|quiesce|rcu/;

/** The names on the changed lines of a definition. */
export function changedWords({ file, item }: Edit): string[] {
  return tokensOf({ file, item }).flatMap(({ kind, text, line }) =>
    kind === 'name' && file.changed?.has(line) ? text : [],
  );
}

const isOther = ({ item }: Edit, { name }: Named): boolean => !item.names.includes(name);

/** Whether the change brings a call of this sort to some other function. */
export function isAddedElsewhere(
  { edits, oldEdits }: ChangeContext,
  subject: Named,
  calls: RegExp,
): boolean {
  const counts = (side: Edit[]): Map<string, number> => {
    const words = side.filter((edit) => isOther(edit, subject)).flatMap(changedWords);
    return new Map(
      words
        .filter((word) => calls.test(word))
        .map((word, _, all) => [word, all.filter((it) => it === word).length]),
    );
  };
  const before = counts(oldEdits);
  return [...counts(edits)].some(([word, count]) => count > (before.get(word) ?? 0));
}

/** Whether the function says what its callers must hold, or the patch alters a caller's locking. */
export function isLeftToCallers(context: ChangeContext, subject: Named): boolean {
  const words = (edit: Pick<Edit, 'file' | 'item'>): string[] =>
    tokensOf(edit).map(({ text }) => text);
  const all = [...context.edits, ...context.oldEdits];
  const own = all.filter((edit) => !isOther(edit, subject)).flatMap(changedWords);
  if (own.some((word) => /^__(cond_)?(acquires|releases|must_hold)$/.test(word))) return true;
  // A caller of a caller may be the one that takes over.
  const names = new Set([subject.name]);
  for (const name of names)
    for (const edit of all.filter((each) => isOther(each, subject) && words(each).includes(name))) {
      if (changedWords(edit).some((word) => LOCKING.test(word))) return true;
      names.add(edit.item.names[0] ?? '');
    }
  return false;
}

/** Whether all that the change does to the function is to take something out of it. */
export function onlyRemoves({ edits, oldEdits }: ChangeContext, name: string): boolean {
  const [added = [], removed = []] = [edits, oldEdits].map((side) =>
    side.filter(({ item }) => item.names.includes(name)).flatMap(changedWords),
  );
  return (
    removed.length > added.length &&
    added.every((word) => removed.includes(word) || word === 'return')
  );
}
