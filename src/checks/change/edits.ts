// Which definitions a change alters, and which of its lines are code that a run could reach.

import { rawTokens } from '../../c/preprocess';
import { tokenize, type Position, type Token } from '../../c/tokens';
import type { Change, Revision, SourceFile } from '../../source/model';
import type { Entry } from '../../source/index/symbols';
import { outlineOf } from '../../source/index/symbols';

/** Tokens that make no code of their own. */
const INERT = /^([{}();,]|else|do|__sim_hole|__sim_unseen)$/;

export interface Edit extends Entry {
  /** Its changed lines that hold code. */
  lines: Position[];
}

export function isC(file: SourceFile): boolean {
  return /\.[ch]$/.test(file.path);
}

export function tokensOf(entry: Entry): Token[] {
  return rawTokens({ ...entry, layer: 'review' });
}

/** The definitions of one side in which more than a comment changes. */
export function editsOf(revision: Revision | undefined): Edit[] {
  return (revision?.files ?? []).filter(isC).flatMap((file) => {
    const changed = [...(file.changed ?? [])];
    if (changed.length === 0) return [];
    return outlineOf(file).items.flatMap((item) => {
      if (!changed.some((line) => line >= item.line && line <= item.endLine)) return [];
      const touched = tokensOf({ file, item }).filter(({ line }) => file.changed?.has(line));
      const directives = new Set(
        touched.filter(({ text, first }) => first && text === '#').map(({ line }) => line),
      );
      const code = touched.filter(({ text, line }) => !INERT.test(text) && !directives.has(line));
      const lines = [...new Set(code.map(({ line }) => line))].map((line) => ({ file, line }));
      return touched.length > 0 ? [{ file, item, lines }] : [];
    });
  });
}

/** A file without its comments and layout. Line breaks and spaces count only in a directive. */
function codeOf(file: SourceFile): string {
  let inDirective = false;
  return tokenize(file.text, { file, line: 1 })
    .map(({ text, first, space }, at, all) => {
      const breaks = first && (inDirective || text === '#');
      if (first) inDirective = text === '#';
      const isMacroHead = inDirective && all[at - 2]?.text === 'define' && !space;
      return `${breaks ? '\n' : isMacroHead ? '' : ' '}${text}`;
    })
    .join('');
}

/** Whether all of a change is in sight, and the compiler would see none of it. */
export function altersOnlyComments({ before, after, assumptions }: Change): boolean {
  const isWhole = assumptions.every(
    ({ kind }) => !['lines-left-out', 'patch-incomplete'].includes(kind),
  );
  const isSame = (file: SourceFile, at: number): boolean => {
    const old = before?.files[at];
    return old?.path === file.path && (old.text === file.text || codeOf(old) === codeOf(file));
  };
  const differs = after.files.some((file, at) => file.text !== before?.files[at]?.text);
  return (
    isWhole &&
    differs &&
    before?.files.length === after.files.length &&
    after.files.every((file, at) => isC(file) && isSame(file, at))
  );
}

export function namesOf(edits: Edit[], kinds: RegExp): string[] {
  return [...new Set(edits.flatMap(({ item }) => (kinds.test(item.kind) ? item.names : [])))];
}

/** The functions of a side, each with its signature on one line. */
export function functionsOf(revision: Revision): (Entry & { name: string; signature: string })[] {
  return revision.files.filter(isC).flatMap((file) =>
    outlineOf(file).items.flatMap((item) => {
      if (item.kind !== 'function') return [];
      const head = file.text.slice(item.start, file.text.indexOf('{', item.start));
      return [
        { file, item, name: item.names[0] ?? '', signature: head.replace(/\s+/g, ' ').trim() },
      ];
    }),
  );
}

/** What a scenario can have as its subject: functions, and macros as `#define name(parameters)`. */
export function callablesOf(revision: Revision): ReturnType<typeof functionsOf> {
  const macros = revision.files.filter(isC).flatMap((file) =>
    outlineOf(file).items.flatMap((item) => {
      const text = item.kind === 'macro' ? file.text.slice(item.start, item.end) : '';
      const [, name, params] = /^#\s*define\s+(\w+)(\([^)]*\))/.exec(text) ?? [];
      return name ? [{ file, item, name, signature: `#define ${name}${params}` }] : [];
    }),
  );
  return [...functionsOf(revision), ...macros];
}
