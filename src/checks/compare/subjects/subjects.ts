// Picks the functions to compare: those that change, and the users of whatever else does.

import { KEYWORDS } from '../../../c/parse/simplify';
import { split, type Token } from '../../../c/tokens';
import type { Revision, SourceFile } from '../../../source/model';
import type { Item } from '../../../source/index/scan';
import { folderOf, outlineOf, type Entry } from '../../../source/index/symbols';
import { functionsOf, isC, tokensOf, type Edit } from '../../change/edits';
import type { ChangeContext } from '../../change/context';

/** How alike two bodies must be for one to count as the other, renamed. */
const RENAMED = 0.6;
/** Calls that only put a function aside for later. */
const REGISTERS =
  /^INIT_|^timer_setup|^cpuhp_setup|^open_softirq|^init_waitqueue_func|register|_callback$/;

export interface Named extends Entry {
  name: string;
  /** Functions that are to be run, however far off they are. */
  through?: string[];
}

export interface Subject extends Named {
  /** The same function on the old side, perhaps under another name. */
  old?: Named;
  /** It is checked because it uses this, which changes. */
  uses?: string;
}

const words = new WeakMap<Item, string[]>();

function wordsOf(entry: Entry): string[] {
  const known = words.get(entry.item) ?? tokensOf(entry).map(({ text }) => text);
  words.set(entry.item, known);
  return known;
}

/** Whether it has a loop of its own, or uses a macro of its file that has one. */
export function hasLoop({ file, item }: Entry): boolean {
  const loops = (entry: Entry): boolean =>
    wordsOf(entry).some(
      (word, at, all) => /^(for|while|\w*for_each\w*)$/.test(word) && all[at + 2] !== '0',
    ) ||
    wordsOf(entry).some(
      (word, at, all) =>
        all[at - 1] === 'goto' &&
        all
          .slice(0, at - 1)
          .join(' ')
          .includes(` ${word} :`),
    );
  const macros = outlineOf(file).items.filter(
    ({ kind, names }) => kind === 'macro' && wordsOf({ file, item }).includes(names[0] ?? ''),
  );
  return [item, ...macros].some((each) => loops({ file, item: each }));
}

/** Whether a function or a macro is taken from one place and put in another, word for word. */
export function isMoved({ edits, oldEdits }: ChangeContext, name: string): boolean {
  const [newer, older] = [edits, oldEdits].map((side) =>
    side
      .filter(({ item }) => item.names[0] === name)
      .flatMap(wordsOf)
      .join(' '),
  );
  return newer !== '' && newer === older;
}

function likeness(a: Entry, b: Entry): number {
  const pairs = (entry: Entry): Set<string> =>
    new Set(wordsOf(entry).map((word, at, all) => word + all[at + 1]));
  const [own, other] = [pairs(a), pairs(b)];
  return (2 * [...own].filter((pair) => other.has(pair)).length) / (own.size + other.size);
}

/** Whether the function named at `at` may run before its user returns, and is not just registered. */
function mayCall(words: string[], at: number): boolean {
  if (words[at + 1] === '(') return true;
  const start = words.findLastIndex((word, index) => index < at && /^[;{}]$/.test(word));
  return !words.slice(start + 1, at).some((word) => REGISTERS.test(word));
}

function isStruct(entry: Entry): boolean {
  return (
    entry.item.names.some((name) => /^(struct|union) /.test(name)) && wordsOf(entry).includes('{')
  );
}

const conditionOf = ({ condition }: Item): string => `${condition?.test} ${condition?.negated}`;

export class Subjects {
  private readonly newer: Named[];
  private readonly older: Named[];
  private companions: SourceFile[] | undefined;

  constructor(private readonly context: ChangeContext) {
    const named = (revision: Revision | undefined): Named[] =>
      (revision ? functionsOf(revision) : []).filter(({ name }) => !name.startsWith('__sim_'));
    [this.newer, this.older] = [named(context.change.after), named(context.change.before)];
  }

  subject(func: Named, uses?: string): Subject {
    const { newer, older, context } = this;
    if (!context.change.after.files.includes(func.file)) return { ...func, uses, old: func };
    const score = (other: Named): number =>
      2 * Number(other.file.path === func.file.path) +
      Number(conditionOf(other.item) === conditionOf(func.item));
    const same = older.filter(({ name }) => name === func.name).sort((a, b) => score(b) - score(a));
    const gone = same[0]
      ? []
      : older.filter(({ name }) => !newer.some((each) => each.name === name));
    const [closest] = gone.sort((a, b) => likeness(b, func) - likeness(a, func));
    const added = newer.filter(({ name }) => closest && !older.some((each) => each.name === name));
    const alike = closest ? likeness(closest, func) : 0;
    const isHeir =
      alike >= RENAMED && added.every((other) => closest && likeness(closest, other) <= alike);
    const old = same[0] ?? (isHeir ? closest : undefined);
    return { ...func, uses, old };
  }

  all(): Subject[] {
    return this.newer.map((func) => this.subject(func));
  }

  /** The new name of each function and variable that is renamed, by its old one. */
  renames(): Map<string, string> {
    const { edits, oldEdits } = this.context;
    const variables = edits.flatMap((newer) =>
      oldEdits.flatMap((older): [string, string][] => {
        const [now, then] = [wordsOf(newer), wordsOf(older)];
        const changed = now.flatMap((word, at): [string, string][] =>
          word === then[at] ? [] : [[then[at] ?? '', word]],
        );
        const isName = ([from, to]: [string, string]): boolean =>
          older.item.names.includes(from) && newer.item.names.includes(to);
        const isRename =
          newer.item.kind === 'declaration' &&
          !isStruct(newer) &&
          now.length === then.length &&
          changed.length === 1;
        return isRename ? changed.filter(isName) : [];
      }),
    );
    const functions = this.all().flatMap(({ name, old }): [string, string][] =>
      old && old.name !== name ? [[old.name, name]] : [],
    );
    const kept = new Set(edits.flatMap(({ item }) => item.names));
    return new Map([...functions, ...variables.filter(([from]) => !kept.has(from))]);
  }

  /** The names of the functions that only the old side has. */
  removed(): string[] {
    const kept = new Set(this.all().map(({ old }) => old?.name));
    return [...new Set(this.older.map(({ name }) => name))].filter((name) => !kept.has(name));
  }

  isChanged({ item, old }: Subject): boolean {
    const { edits, oldEdits } = this.context;
    return (
      edits.some((edit) => edit.item === item) || oldEdits.some((edit) => edit.item === old?.item)
    );
  }

  /** A member that is added or removed can be named only by code that changes too. */
  isOnBothSides(name: string, edit: Edit): boolean {
    const [tag] = edit.item.names;
    const has = ({ file, item }: Edit): boolean =>
      item.names[0] === tag && wordsOf({ file, item }).includes(name);
    return !isStruct(edit) || (this.context.edits.some(has) && this.context.oldEdits.some(has));
  }

  /** A function of the change, or of a file that uses a changed header. */
  named(name: string): Subject[] {
    const own = this.newer.filter((func) => func.name === name);
    const found =
      own.length > 0
        ? own
        : functionsOf({ files: this.around() }).filter((func) => func.name === name);
    return found.map((func) => this.subject(func));
  }

  /** The files of the tree in which a changed header is most likely to be used. */
  private around(): SourceFile[] {
    if (this.companions) return this.companions;
    const { change, tree } = this.context;
    const paths = change.after.files.map(({ path }) => path);
    const headers = change.after.files.filter(
      ({ path, changed }) => changed && path.endsWith('.h'),
    );
    const files = headers.flatMap(({ path }) => {
      const stem = path.replace(/^.*\/|\.h$/g, '');
      const folders = path.startsWith('include/') ? ['lib', 'block'] : [folderOf(path)];
      const all = folders.flatMap((folder) =>
        tree.inFolder(folder, /^(?!test_).*(?<!test|kunit|benchmark)\.c$/),
      );
      return [...all.filter((file) => file.path.includes(`/${stem}`)), ...all];
    });
    return (this.companions = [...new Set(files)].filter(({ path }) => !paths.includes(path)));
  }

  /** The functions that name any of `names`, directly or through macros of the changed files. */
  usersOf(names: string[], { file, item }: Entry, inAnyFile = false): Subject[] {
    const own = this.context.change.after.files.filter(isC);
    const files = file.path.endsWith('.h')
      ? [...own, ...this.around()]
      : own.filter(({ path }) => inAnyFile || path === file.path);
    const wanted = new Set(names);
    const isMember = (name: string): boolean => isStruct({ file, item }) && names.includes(name);
    const mentions = (entry: Entry, name: string): boolean =>
      entry.item !== item &&
      entry.file.text.slice(entry.item.start, entry.item.end).includes(name) &&
      wordsOf(entry).some(
        (word, at, all) =>
          word === name &&
          /^(\.|->)$/.test(all[at - 1] ?? '') === isMember(name) &&
          (item.kind !== 'function' || mayCall(all, at)),
      );
    const users = new Map<Item, Subject>();
    for (const name of wanted)
      for (const each of files.filter(({ text }) => text.includes(name)))
        for (const other of outlineOf(each).items) {
          const [own = ''] = other.names;
          if (own === name || !mentions({ file: each, item: other }, name)) continue;
          if (other.kind === 'macro') wanted.add(own);
          if (other.kind === 'function' && !own.startsWith('__sim_') && !users.has(other))
            users.set(other, this.subject({ file: each, item: other, name: own }, names[0]));
        }
    return [...users.values()];
  }

  /** Whether only its own file can call it, and does. Its callers then decide its inputs. */
  isPrivate(func: Named): boolean {
    return (
      func.item.isStatic &&
      func.file.path.endsWith('.c') &&
      this.usersOf([func.name], func).length > 0
    );
  }

  /** The nearest functions that other files can call, and that lead to this one. */
  entriesTo(func: Named): Subject[] {
    const seen = new Map<Item, Subject>(
      this.usersOf([func.name], func).map((user) => [user.item, user]),
    );
    for (const user of seen.values())
      for (const caller of this.isPrivate(user) ? this.usersOf([user.name], user) : [])
        if (!seen.has(caller.item)) seen.set(caller.item, { ...caller, uses: func.name });
    return [...seen.values()].filter((user) => !this.isPrivate(user));
  }
}

/** Whether a token is inside the parameter list of a function pointer. */
function isParameter(tokens: Token[], at: number): boolean {
  const before = tokens.slice(0, at).map(({ text }) => text);
  return before
    .slice(before.lastIndexOf(';') + 1)
    .join('')
    .includes(')(');
}

/** The constants of an enum that are edited, or that take their value from one that is. */
function shiftedConstants(entry: Entry): string[] {
  const tokens = tokensOf(entry);
  const body = tokens.slice(tokens.findIndex(({ text }) => text === '{') + 1);
  const shifted: string[] = [];
  let isAfterShift = false;
  for (const [name, ...rest] of split(
    body.slice(
      0,
      body.findLastIndex(({ text }) => text === '}'),
    ),
    ',',
  )) {
    const isEdited = [name, ...rest].some((token) => token && entry.file.changed?.has(token.line));
    const follows: boolean =
      rest[0]?.text === '=' ? rest.some(({ text }) => shifted.includes(text)) : isAfterShift;
    isAfterShift = isEdited || follows;
    if (name && isAfterShift) shifted.push(name.text);
  }
  // One that is not found here is under a directive, and may be shifted too.
  const listed = split(body, ',').map(([name]) => name?.text);
  return entry.item.enumerators.filter((name) => shifted.includes(name) || !listed.includes(name));
}

/** The names through which code meets a changed macro, constant, variable, type or member. */
export function namesIn({ file, item }: Edit): string[] {
  const members = tokensOf({ file, item }).filter(
    ({ kind, line }, at, all) =>
      kind === 'name' &&
      file.changed?.has(line) &&
      (/^[;:[,]$/.test(all[at + 1]?.text ?? '') || all[at + 2]?.text === '(') &&
      !isParameter(all, at),
  );
  if (item.kind === 'macro') return item.names;
  if (item.enumerators.length > 0) return shiftedConstants({ file, item });
  if (isStruct({ file, item })) return members.map(({ text }) => text);
  // A prototype changes nothing by itself.
  if (/^[^=]*\) ;$/.test(wordsOf({ file, item }).join(' '))) return [];
  return item.names.filter((name) => !KEYWORDS.has(name) && !name.includes(' '));
}
