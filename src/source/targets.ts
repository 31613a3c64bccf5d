// Where lenses go. Needs no parser, so it can run on every edit. A tree is optional: with one, a
// hunk inside a loop gets that loop's lens.

import { readInput } from '../mail';
import type { Snippet } from '../mail/model';
import { analyse, type Analysis } from './patch/changes';
import { alignCopy, lineKey } from './patch/copies';
import type { Change, Repair, SourceFile, Tree } from './model';
import { outlineFunctions, type Lines } from './index/outline';
import { snippetText, type Proposal } from './patch/proposals';
import { isC } from './patch/rows';
import { scan } from './index/scan';

export interface Target {
  kind: 'loop' | 'function' | 'barrier' | 'patch' | 'snippet' | 'fragment';
  line: number;
  function?: string;
  file?: string;
  /** A snippet's code. */
  text?: string;
  /** The `origin.line` of the change that it belongs to, the same for every quoted copy. */
  origin?: number;
}

function sourceTargets(text: string): Target[] {
  return outlineFunctions(text).flatMap(({ name, line, loops, barriers }): Target[] => [
    { kind: 'function', line, function: name },
    ...loops.map(({ line }): Target => ({ kind: 'loop', line, function: name })),
    ...barriers.map((line): Target => ({ kind: 'barrier', line, function: name })),
  ]);
}

function touches({ changed }: SourceFile, { line, endLine }: Lines): boolean {
  for (let at = line; at <= endLine; at++) if (changed?.has(at)) return true;
  return false;
}

/** The targets on the new side of a change, on the input lines that `owns` accepts. */
function changeTargets(change: Change, owns: (line: number) => boolean): Target[] {
  const origin = change.origin.line;
  return change.after.files.flatMap((file, index) => {
    const old = change.before?.files[index];
    if (!file.changed) return [];
    const shown = (line: number): number[] => [file.inputLines?.get(line) ?? 0].filter(owns);
    /** A hunk may begin in the middle of a function or a loop. */
    const firstShown = ({ line, endLine }: Lines): number[] => {
      while (line < endLine && shown(line).length === 0) line++;
      return shown(line);
    };
    let shortened: string[] | undefined;
    return outlineFunctions(file.text).flatMap((outline) => {
      const at = (kind: Target['kind'], lines: number[]): Target[] =>
        lines.map((line) => ({ kind, line, function: outline.name, file: file.path, origin }));
      const loops = at('loop', outline.loops.flatMap(firstShown));
      const barriers = at('barrier', outline.barriers.flatMap(shown));
      if (!touches(file, outline)) {
        shortened ??= old?.changed?.size ? changedFunctions(old) : [];
        if (!shortened.includes(outline.name)) return [...loops, ...barriers];
      }
      return [...at('function', firstShown(outline)), ...loops, ...barriers];
    });
  });
}

function changedFunctions(file: SourceFile): string[] {
  const functions = scan(file.text).items.filter((item) => item.kind === 'function');
  return functions.filter((item) => touches(file, item)).flatMap((item) => item.names);
}

function moved(targets: Target[], lines: Map<number, number>): Target[] {
  return targets.flatMap((target) => {
    const line = lines.get(target.line);
    return line === undefined ? [] : [{ ...target, line }];
  });
}

function patchTargets({ patch, copies, change }: Analysis['versions'][number]): Target[] {
  const own = changeTargets(change, (line) => line >= patch.first && line <= patch.last);
  const targets: Target[] = [
    { kind: 'patch', line: patch.first, origin: change.origin.line },
    ...own,
  ];
  return targets.concat(copies.flatMap((copy) => moved(targets, alignCopy(patch, copy))));
}

/** Copies of a snippet are wrapped differently, so their lines are matched by how they start. */
function alignSnippet(snippet: Snippet, copy: Snippet): Map<number, number> {
  const starts = ({ lines }: Snippet): Map<number, number> => {
    let offset = 0;
    const filled = lines.filter(({ text }) => text.trim() !== '');
    return new Map(
      filled.map(({ text, line }) => [
        (offset += lineKey(text).length) - lineKey(text).length,
        line,
      ]),
    );
  };
  const theirs = starts(copy);
  return new Map(
    [...starts(snippet)].flatMap(([offset, line]) => {
      const twin = theirs.get(offset);
      return twin === undefined ? [] : [[line, twin] as const];
    }),
  );
}

function proposalTargets({ copies, change, function: name, file }: Proposal): Target[] {
  const [snippet] = copies;
  if (!change) {
    const whole = copies.filter(({ kind }) => kind !== 'cut');
    return whole.map((copy) => ({ kind: 'snippet', line: copy.first, text: snippetText(copy) }));
  }
  const lines = new Set(snippet.lines.map(({ line }) => line));
  const found = changeTargets(change, (line) => lines.has(line));
  // The proposed loop may be nested in one of the patch, and has no function of its own.
  const targets: Target[] =
    snippet.kind === 'loop'
      ? [
          { kind: 'loop', line: snippet.first, function: name, file, origin: change.origin.line },
          ...found.filter(({ kind }) => kind === 'barrier'),
        ]
      : found;
  return copies.flatMap((copy) => moved(targets, alignSnippet(snippet, copy)));
}

/** Throws `InputError` where `readInput` does. With `rebuilt`, the lines are lines of that text. */
export async function findTargets(
  name: string,
  text: string,
  tree?: Tree,
): Promise<{ targets: Target[]; rebuilt?: string; repairs: Repair[] }> {
  if (isC(name)) return { targets: sourceTargets(text), repairs: [] };
  if (!/\S/.test(text)) return { targets: [], repairs: [] };
  const doc = await readInput(text);
  const { versions, proposals, fragments, repairs } = analyse(doc, tree);
  const targets = [
    ...versions.flatMap(patchTargets),
    ...proposals.flatMap(proposalTargets),
    ...fragments.map(({ first }): Target => ({ kind: 'fragment', line: first })),
  ];
  return { targets: targets.sort((a, b) => a.line - b.line), rebuilt: doc.rebuilt, repairs };
}
