// Makes a revision of each whole loop or function that a reviewer wrote into a reply.

import { isName, lex, skipStatement, startsLoop } from '../../mail/lex';
import type { HunkLine, Message, Patch, Snippet } from '../../mail/model';
import { isFunction } from '../../mail/diff/snippets';
import type { BaseAssumption } from '../assumptions';
import { lineKey } from './copies';
import { locateFunction, markChanges, replaceLines, type Located } from './edit';
import type { Surroundings } from './bases';
import { CHECKOUT, type Change, type Repair, type SourceFile } from '../model';
import { treeFor } from '../trees';
import { splitLines, toFile, toRows, type Row } from './rows';
import { scan } from '../index/scan';
import { isReply, type Threads } from './series';

export const FRAME = '__sim_snippet';
/** The share of their names that two loops must have in common to be versions of one loop. */
const MIN_LIKENESS = 0.5;

/** A piece of code in prose, with all its copies. The first is the one that was read. */
export interface Proposal {
  copies: [Snippet, ...Snippet[]];
  /** For a whole loop or function. */
  change?: Change;
  /** The function that it goes into. */
  function?: string;
  file?: string;
}

export function snippetText(snippet: Snippet): string {
  return snippet.lines.map(({ text }) => text).join('\n');
}

function codeKey(text: string): string {
  return lineKey(text.replace(/\/\*[^]*?(?:\*\/|$)/g, ''));
}

function groupSnippets(snippets: Snippet[]): Proposal[] {
  const proposals = new Map<string, Proposal>();
  for (const snippet of snippets.toSorted((a, b) => a.depth - b.depth)) {
    if (snippet.kind === 'cut') continue;
    const key = codeKey(snippetText(snippet));
    const known = proposals.get(key);
    if (known) known.copies.push(snippet);
    else proposals.set(key, { copies: [snippet] });
  }
  const loops = [...proposals].filter(([, { copies }]) => copies[0].kind !== 'statements');
  for (const snippet of snippets.filter(({ kind }) => kind === 'cut')) {
    const key = codeKey(snippetText(snippet));
    loops.find(([whole]) => key.length > 20 && whole.startsWith(key))?.[1].copies.push(snippet);
  }
  return [...proposals.values()];
}

/** Code in a commit message or a cover letter explains the patch, and proposes nothing. */
function isExplanation({ message, depth }: Snippet, posted: Set<Message>): boolean {
  if (depth > 0 || isReply(message)) return false;
  return posted.has(message) || /^\[[^\]]*PATCH/.test(message.subject ?? '');
}

/** The functions that the lines of a diff add or change, and show whole. */
export function quotedFunctions(message: Message, diff: HunkLine[]): Snippet[] {
  const fresh = diff.filter(({ mark }) => mark !== '-');
  return scan(fresh.map(({ text }) => text).join('\n')).items.flatMap(
    ({ kind, line, endLine }): Snippet[] => {
      const lines = fresh.slice(line - 1, endLine);
      const [first = 0, last = 0] = [lines[0]?.line, lines.at(-1)?.line];
      // Where a reply interrupts, it may have left lines out.
      const unbroken =
        diff.filter(({ line }) => line >= first && line <= last).length === last - first + 1;
      const whole =
        kind === 'function' && unbroken && isFunction(lines.map(({ text }) => text).join('\n'));
      return whole && lines.some(({ mark }) => mark === '+')
        ? [{ kind: 'function', message, depth: 1, lines, first, last }]
        : [];
    },
  );
}

interface Site extends Located {
  name: string;
  text: string;
}

/** Every loop that a file shows whole, nested ones too. */
function loopsOf(file: SourceFile): Site[] {
  const lines = splitLines(file.text);
  return scan(file.text).items.flatMap(({ kind, names, line, endLine }) => {
    const shown = lines.slice(line - 1, endLine).some((_, at) => file.inputLines?.has(line + at));
    if (kind !== 'function' || !shown) return [];
    const tokens = lex(lines.slice(line - 1, endLine).join('\n'));
    return tokens.flatMap(({ row }, at): Site[] => {
      const end =
        startsLoop(tokens, at) && tokens[at - 1]?.row !== row ? skipStatement(tokens, at) : -1;
      const last = tokens[end - 1]?.row;
      if (last === undefined || tokens[end]?.row === last) return [];
      const text = lines.slice(line - 1 + row, line + last).join('\n');
      const site = { file, line: line + row, endLine: line + last, name: names[0] ?? '', text };
      return text.includes('__sim_') ? [] : [site];
    });
  });
}

function likeness(a: string, b: string): number {
  const [left = new Set(), right = new Set()] = [a, b].map(
    (text) =>
      new Set(
        lex(text)
          .map((token) => token.text)
          .filter(isName),
      ),
  );
  const shared = [...left].filter((name) => right.has(name)).length;
  return shared / (left.size + right.size - shared);
}

/** What the snippet would replace in the new side of `change`. */
function siteIn(change: Change, snippet: Snippet): Site | undefined {
  const text = snippetText(snippet);
  if (snippet.kind === 'function') {
    const functions = scan(text).items;
    const name = functions[0]?.names[0] ?? '';
    const found = functions.length === 1 ? locateFunction(change, name) : undefined;
    const old =
      found &&
      splitLines(found.file.text)
        .slice(found.line - 1, found.endLine)
        .join('\n');
    return found && { ...found, name, text: old ?? '' };
  }
  return change.after.files
    .filter((file) => file.changed)
    .flatMap(loopsOf)
    .map((site) => ({ site, score: likeness(site.text, text) }))
    .filter(({ score }) => score >= MIN_LIKENESS)
    .sort((a, b) => b.score - a.score)[0]?.site;
}

function framed(snippet: Snippet): SourceFile {
  const code = snippet.lines.map(({ text, line }) => ({ text, input: line, changed: true }));
  const lines: Omit<Row, 'file'>[] =
    snippet.kind === 'loop'
      ? [{ text: `void ${FRAME}(__sim_unseen)` }, { text: '{' }, ...code, { text: '}' }]
      : code;
  return toFile(
    'snippet.c',
    lines.map((row, at) => ({ ...row, file: at + 1 })),
    true,
  );
}

export interface Thread extends Surroundings {
  threads: Threads;
  changes: Map<Patch, Change>;
}

/** The sides of the revision that a snippet makes; undefined if it only quotes the patch. */
function revise(
  proposal: Proposal,
  { threads, changes }: Thread,
): Omit<Change, 'origin' | 'copies' | 'title'> | undefined {
  const [snippet] = proposal.copies;
  for (const patch of threads.about(snippet.message)) {
    const change = changes.get(patch);
    const site = change && siteIn(change, snippet);
    if (!site) continue;
    Object.assign(proposal, { function: site.name, file: site.file.path });
    const key = codeKey(snippetText(snippet));
    const sides = [
      site.text,
      change.before?.files.find(({ path }) => path === site.file.path)?.text ?? '',
    ];
    if (sides.some((text) => codeKey(text).includes(key))) return undefined;
    const indent = /^\s*/.exec(site.text)?.[0] ?? '';
    const lines = snippet.lines.map(({ text, line }) => ({
      text: text && indent + text,
      input: line,
    }));
    const note: BaseAssumption = {
      kind: 'proposal',
      line: snippet.first,
      name: site.name,
      isLoop: snippet.kind === 'loop',
      patchLine: patch.first,
    };
    const revised = replaceLines(change, site, lines);
    return { ...revised, base: 'thread', assumptions: [...change.assumptions, note] };
  }
  const file = framed(snippet);
  Object.assign(proposal, { function: scan(file.text).items[0]?.names[0], file: file.path });
  const note: BaseAssumption = { kind: 'lone-proposal', isLoop: snippet.kind === 'loop' };
  return { base: 'frame', tree: CHECKOUT, after: { files: [file] }, assumptions: [note] };
}

export function findProposals(snippets: Snippet[], thread: Thread, repairs: Repair[]): Proposal[] {
  const posted = new Set(
    [...thread.changes.keys()].flatMap(({ depth, message }) => (depth === 0 ? message : [])),
  );
  // A page saved without its subject shows that it is a reply by quoting.
  for (const { depth, message } of snippets) if (depth > 0) posted.delete(message);
  const proposals = groupSnippets(snippets).filter(
    ({ copies }) => !isExplanation(copies[0], posted),
  );
  for (const proposal of proposals) {
    const [snippet] = proposal.copies;
    const revision = snippet.kind === 'statements' ? undefined : revise(proposal, thread);
    if (!revision) continue;
    const copies = proposal.copies.map(({ first, last }) => ({ first, last }));
    const title = `${snippet.kind === 'loop' ? 'Loop' : 'Function'} proposed at line ${snippet.first}`;
    const origin = { kind: 'snippet', line: snippet.first } as const;
    const make = (more?: Partial<Change>): Mended =>
      mend({ ...revision, origin, copies, title, ...more }, proposal.file, thread);
    let mended = make();
    // Nothing says which version lone code was written for, except whether it compiles.
    const misfit = thread.tree && revision.base === 'frame' && thread.compile?.(mended.change);
    if (misfit) mended = make({ tree: { kind: 'none' }, misfit });
    for (const repair of mended.repairs) repairs.push(repair);
    proposal.change = mended.change;
  }
  return proposals;
}

interface Mended {
  change: Change;
  repairs: Repair[];
}

function mend(change: Change, path: string | undefined, { mender, tree }: Thread): Mended {
  let repairs: Repair[] = [];
  const files = change.after.files.map((file) => {
    if (file.path !== path) return file;
    const rows = toRows(file);
    const mended = mender.mend(rows, path, treeFor(change.tree, tree));
    repairs = mended.repairs;
    if (mended.ambiguous) change.ambiguous ??= mended.ambiguous;
    const old = change.before?.files.find((other) => other.path === path);
    if (old && repairs.length > 0) remark(change, old, rows);
    return toFile(path, rows, file.partial);
  });
  return { change: { ...change, after: { files } }, repairs };
}

/** A mended line may turn out to be one that the old side has. */
function remark(change: Change, old: SourceFile, rows: Row[]): void {
  const before = toRows(old);
  markChanges(before, rows);
  const files = change.before?.files ?? [];
  files[files.indexOf(old)] = toFile(old.path, before, old.partial);
}
