// Why a change was not checked in the tree, in one sentence.

import type { Notice } from '../../model/evidence';
import type { HunkName, Misfit, TreeName } from '../../source/model';

export function treeText({ version, commit }: TreeName): string {
  const at = commit && `commit ${commit.slice(0, 12)}`;
  if (version === undefined) return at ?? 'the tree';
  return at ? `${at} (Linux ${version})` : `Linux ${version}`;
}

export function hunkText({ number, path, line }: HunkName): string {
  return `hunk ${number} of ${path} at line ${line} of the input`;
}

function misfitText(it: Misfit): string {
  switch (it.kind) {
    case 'hunk-fails':
      return `${hunkText(it.hunk)} does not apply to ${treeText(it.tree)}`;
    case 'file-missing':
      return `${treeText(it.tree)} has no ${it.path}`;
    case 'does-not-compile': {
      const what = it.hunk ? hunkText(it.hunk) : it.line ? `line ${it.line} of the input` : 'it';
      return `${what} does not compile in ${treeText(it.tree)}: ${it.error}`;
    }
  }
}

export function noticeText({ misfit, hasTree, origin }: Notice): string {
  const cause = misfitText(misfit);
  if (hasTree) return `Part of the patch was checked from its hunks alone, since ${cause}.`;
  const lead =
    origin.kind === 'patch'
      ? `The patch at line ${origin.line} was checked from its hunks alone`
      : `The code at line ${origin.line} was checked without the tree`;
  return `${lead}, since ${misfit.earlierPatch ? 'it builds on a patch that does not fit: ' : ''}${cause}.`;
}
