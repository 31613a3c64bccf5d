// Changes that come from a C file or from an edited function, not from a diff.

import { diffArrays } from 'diff';
import { InputError } from '../../mail/errors';
import { CHECKOUT, type Change, type SourceFile } from '../model';
import { splitLines, squeeze, toFile, toRows, type Row } from './rows';
import { scan } from '../index/scan';

/** Past this many edits the comparison gives up, and every line counts as changed. */
const MAX_EDITS = 4000;

/** Sets `changed` on the rows that the two sides do not share. */
export function markChanges(before: Row[], after: Row[]): void {
  const keys = (rows: Row[]): string[] => rows.map((row) => squeeze(row.text));
  const parts = diffArrays(keys(before), keys(after), { maxEditLength: MAX_EDITS });
  for (const row of [...before, ...after]) row.changed = true;
  let [old, fresh] = [0, 0];
  for (const { added, removed, count } of parts ?? []) {
    if (!added && !removed)
      for (const row of [...before.slice(old, old + count), ...after.slice(fresh, fresh + count)])
        row.changed = false;
    if (!added) old += count;
    if (!removed) fresh += count;
  }
}

/** A C file, against `base` when there is an old side. */
export function sourceChange(path: string, text: string, base?: string): Change {
  const after = splitLines(text).map((text, at) => ({ text, file: at + 1, input: at + 1 }));
  const common = {
    origin: { kind: 'source', line: 1 } as const,
    copies: [{ first: 1, last: Math.max(1, after.length) }],
    title: path,
    tree: CHECKOUT,
    assumptions: [],
  };
  if (base === undefined) {
    const file = { path, text, inputLines: toFile(path, after).inputLines };
    return { ...common, base: 'none', after: { files: [file] } };
  }
  const before = toRows({ path, text: base });
  markChanges(before, after);
  const sides = {
    before: { files: [toFile(path, before)] },
    after: { files: [toFile(path, after)] },
  };
  return { ...common, base: 'blob', ...sides };
}

export interface Located {
  file: SourceFile;
  line: number;
  endLine: number;
}

/** Where the new side defines a function. Of several definitions, a changed one is preferred. */
export function locateFunction(change: Change, name: string): Located | undefined {
  const found = change.after.files.flatMap((file) =>
    scan(file.text)
      .items.filter((item) => item.kind === 'function' && item.names[0] === name)
      .map(({ line, endLine }) => ({ file, line, endLine })),
  );
  const touched = ({ file, line, endLine }: Located): boolean =>
    [...(file.changed ?? [])].some((at) => at >= line && at <= endLine);
  return found.find(touched) ?? found[0];
}

export function functionText(change: Change, functionName: string): string | undefined {
  const found = locateFunction(change, functionName);
  if (!found) return undefined;
  return `${splitLines(found.file.text)
    .slice(found.line - 1, found.endLine)
    .join('\n')}\n`;
}

/** The change from the new side of `change` to the same with some lines of one file replaced. */
export function replaceLines(
  change: Change,
  { file, line, endLine }: Located,
  lines: { text: string; input?: number }[],
): Change {
  const before = toRows(file).map((row) => ({ ...row, changed: false }));
  const old = before.slice(line - 1, endLine);
  const fresh = lines.map((row, at) => ({ ...row, file: (old[0]?.file ?? line) + at }));
  markChanges(old, fresh);
  const after = [...before.slice(0, line - 1), ...fresh, ...before.slice(endLine)];
  const side = (rows: Row[]): { files: SourceFile[] } => ({
    files: change.after.files.map((other) =>
      other === file ? toFile(file.path, rows, file.partial) : { ...other, changed: undefined },
    ),
  });
  return { ...change, before: side(before), after: side(after) };
}

/** `text` in place of a function of the change's new side, which becomes the old side. */
export function withAlternative(change: Change, functionName: string, text: string): Change {
  const found = locateFunction(change, functionName);
  if (!found) throw new InputError(`The change shows no function named ${functionName}.`);
  const lines = splitLines(text).map((text) => ({ text }));
  return { ...replaceLines(change, found, lines), title: `Alternative ${functionName}()` };
}
