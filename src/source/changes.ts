import type { InputDocument } from '../mail/model';
import { applyHunks } from './apply';
import type { Change, Repair, Skipped, Tree } from './model';
import { isC, splitLines, toFile } from './rows';

export { functionText, sourceChange, withAlternative } from './edit';

export function findChanges(
  doc: InputDocument,
  tree?: Tree,
): { changes: Change[]; repairs: Repair[]; skipped: Skipped[] } {
  const changes: Change[] = [];
  const skipped: Skipped[] = [];
  for (const patch of doc.patches) {
    const [before, after]: [Change['after'], Change['after']] = [{ files: [] }, { files: [] }];
    let base: Change['base'] = 'tree';
    for (const diff of patch.files) {
      const path = diff.newPath ?? diff.oldPath ?? '';
      if (!isC(path)) continue;
      const text = diff.oldPath ? tree?.read(diff.oldPath) : '';
      const applied = text === undefined ? undefined : applyHunks(splitLines(text), diff.hunks);
      if (!applied) {
        skipped.push({ line: diff.line, subject: path, reason: 'The hunks do not apply.' });
        continue;
      }
      if (applied.reversed) base = 'applied';
      before.files.push(toFile(path, applied.before));
      after.files.push(toFile(path, applied.after));
    }
    if (after.files.length === 0) continue;
    const origin = { kind: 'patch', line: patch.first } as const;
    const copies = [{ first: patch.first, last: patch.last }];
    const title = patch.message.subject ?? 'Patch';
    changes.push({ origin, copies, title, base, before, after, assumptions: [] });
  }
  return { changes, repairs: doc.repairs, skipped };
}
