// The functions around a change, in its files and beside them: who names whom, and who is called
// back in which context. This only picks the functions that are worth running.

import * as kernel from '../../../kernel/vocabulary';
import { folderOf, type TreeFiles } from '../../../source/index/symbols';
import type { Revision, SourceFile } from '../../../source/model';
import { blankComments } from '../../change/comments';
import { functionsOf, isC } from '../../change/edits';
import type { Named } from '../subjects/subjects';
import type { Entry } from './audit';
import { wordOf } from './names';

/** In a larger folder, the files have little to do with one another. */
const MAX_FILES = 150;
const MAX_DEPTH = 5;

export interface Neighbour extends Named {
  words: ReadonlySet<string>;
  calls: ReadonlySet<string>;
}

/** A function, and the names of those through which it gets to some other. */
export interface Route {
  start: Neighbour;
  through: string[];
}

const known = new WeakMap<SourceFile, { functions: Neighbour[]; entries: Entry[] }>();

function read(file: SourceFile): { functions: Neighbour[]; entries: Entry[] } {
  const cached = known.get(file);
  if (cached) return cached;
  const code = blankComments(file.text);
  const functions = functionsOf({ files: [file] }).map((func): Neighbour => {
    const body = code.slice(code.indexOf('{', func.item.start), func.item.end);
    return {
      ...func,
      words: new Set(body.match(/\w+/g)),
      calls: new Set(body.match(/\w+(?=\s*\()/g)),
    };
  });
  const entries = kernel.REGISTRATIONS.flatMap(([pattern, context]) =>
    [...code.matchAll(pattern)].flatMap(
      ({ 0: text, groups: { name = '', object } = {} }): Entry[] => {
        // A driver that asks for it may sleep in ->queue_rq().
        if (context === 'atomic' && code.includes('BLK_MQ_F_BLOCKING')) return [];
        return [
          {
            name,
            context,
            object:
              object && /timer|work/i.test(text.split('(')[0] ?? '')
                ? wordOf(object.trim())
                : undefined,
          },
        ];
      },
    ),
  );
  known.set(file, { functions, entries });
  return { functions, entries };
}

export class Neighbours {
  private readonly own: SourceFile[];
  private everything: { functions: Neighbour[]; entries: Entry[] } | undefined;

  constructor(
    revision: Revision,
    private readonly tree: TreeFiles,
  ) {
    this.own = revision.files.filter(isC);
  }

  private get all(): { functions: Neighbour[]; entries: Entry[] } {
    if (this.everything) return this.everything;
    const paths = this.own.map(({ path }) => path);
    const beside = [...new Set(paths.map(folderOf))]
      .filter((folder) => !folder.startsWith('include/'))
      .map((folder) => this.tree.inFolder(folder, /\.[ch]$/))
      .flatMap((files) => (files.length > MAX_FILES ? [] : files))
      .filter(({ path }) => !paths.includes(path));
    const parts = [...this.own, ...beside].map(read);
    const functions = parts.flatMap((part) => part.functions);
    return (this.everything = { functions, entries: parts.flatMap((part) => part.entries) });
  }

  /** A function is nearly always registered in its own file, so no other is read for this. */
  entryOf({ name, file }: Named): Entry | undefined {
    const entry = read(file).entries.find((each) => each.name === name);
    return (
      entry ?? (kernel.CALLED_IN_INTERRUPTS.test(name) ? { name, context: 'hardirq' } : undefined)
    );
  }

  /** The functions that name all of these. */
  naming(...words: string[]): Neighbour[] {
    return this.all.functions.filter((func) => words.every((word) => func.words.has(word)));
  }

  /** The functions of the work or the timer that code calls by this word. */
  handlersOf(word: string): Neighbour[] {
    const names = this.all.entries.flatMap(({ name, object }) => (object === word ? name : []));
    return this.all.functions.filter(({ name }) => names.includes(name));
  }

  callersOf({ name, file, item }: Named): Neighbour[] {
    const isLocal = item.isStatic && file.path.endsWith('.c');
    const functions = isLocal ? read(file).functions : this.all.functions;
    return functions.filter((func) => func.calls.has(name) && func.name !== name);
  }

  /** The ends, and all that lead to one of them, nearest first. */
  *routesTo(ends: Neighbour[]): Generator<Route> {
    const routes = new Map(ends.map((start) => [start.item, { start, through: [start.name] }]));
    for (const route of routes.values()) {
      yield route;
      for (const start of route.through.length < MAX_DEPTH ? this.callersOf(route.start) : [])
        if (!routes.has(start.item))
          routes.set(start.item, { start, through: [start.name, ...route.through] });
    }
  }

  find({ item, file }: Named): Neighbour[] {
    return read(file).functions.filter((func) => func.item === item);
  }
}
