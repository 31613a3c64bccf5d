// Does each piece of work on a definition once, for every side, scenario and process.
//
// An entry is found by the definition's text. It lists each look-up that the work made, misses
// too, with a fingerprint of the answer. It is used only if each of those, made again in the same
// order, gets the same answer. The work would then have gone the same way, and the unit is left
// as the work would have left it.

import type { Definition, Library } from '../../source/index/library';
import { hash, type Store } from '../../source/store';
import type { Binding, Environment } from '../emit/context';
import type { Macros } from '../preprocess';
import type { Macro } from '../preprocess/expand';
import { CompileError } from '../tokens';
import type { RecordType } from '../types';
import { Fingerprints, isPlain, sourceOf } from './fingerprints';
import { Journal, type Answer } from './journal';
import { pack, unpack, type Packed } from './pack';
import { answer, recordedMacros, recordedUnit, type Asker } from './questions';

interface Entry {
  /** Stands for the key and all the answers. */
  id: string;
  questions: string[];
  prints: string[];
  value: Packed;
}

/** It may learn of the world only through these two. `value` is stored, and `rest` is not. */
type Work<T, Rest> = (unit: Environment, macros: Macros) => { value: T; rest: Rest };

export interface Done<T, Rest> {
  value: T;
  /** After a hit, this does the work after all, with the answers of that time. */
  rest(): Rest;
  /** A key for further work on `rest`. Undefined if that cannot be stored. */
  id?: string;
}

export interface Task {
  definition: Definition;
  /** All else that the work depends on. Without it nothing is stored. */
  key: string | undefined;
  /** Objects that the result may share with its caller. */
  given?: readonly object[];
}

export class Memo {
  readonly prints: Fingerprints;
  /** Of the work that is running, unless that is waiting for a look-up. */
  private journal: Journal | undefined;

  constructor(
    private readonly unit: Environment,
    private readonly library: Library,
    private readonly store: Store | undefined,
  ) {
    this.prints = new Fingerprints(unit.target, (record, name) => this.watch(record, name));
  }

  run<T extends object, Rest>(task: Task, work: Work<T, Rest>): Done<T, Rest> {
    const { unit, store, prints } = this;
    const { definition: from } = task;
    const macros = unit.preprocessor.macrosFor(from);
    if (!store || task.key === undefined || !isPlain(from)) {
      const { value, rest } = this.under(undefined, () => work(unit, macros));
      return { value, rest: () => rest };
    }
    const asker = { unit, from, macros, prints };
    const journal = new Journal((question) => this.lookUp(asker, question));
    const perform = (): ReturnType<typeof work> =>
      this.under(journal, () =>
        journal.record(() => work(recordedUnit(asker, journal), recordedMacros(asker, journal))),
      );
    const given = [from.file, ...(task.given ?? [])];
    const key = `${unit.target.bits} ${sourceOf(from)} ${task.key}`;
    for (const hit of store.get(from.file.path, key) as Iterable<Entry>) {
      if (!journal.agrees(hit.questions, hit.prints)) continue;
      const named = (name: string): object => given[Number(name)] ?? prints.named(name);
      const value = unpack(hit.value, from, named) as T;
      return { value, rest: () => perform().rest, id: hit.id };
    }
    const { value, rest } = perform();
    const nameOf = (object: object): string | undefined =>
      given.includes(object) ? String(given.indexOf(object)) : prints.nameOf(object);
    const entry = entryOf(key, journal, () => pack(value, from, nameOf));
    if (entry) store.add(from.file.path, key, entry);
    return { value, rest: () => rest, id: entry?.id };
  }

  private under<T>(journal: Journal | undefined, body: () => T): T {
    const outer = this.journal;
    this.journal = journal;
    try {
      return body();
    } finally {
      this.journal = outer;
    }
  }

  private lookUp(asker: Asker, question: string): Answer {
    const { journal, library } = this;
    const { generation } = library;
    let result: unknown;
    let error: CompileError | undefined;
    this.journal = undefined;
    try {
      result = answer(asker, question);
    } catch (thrown) {
      if (!(thrown instanceof CompileError)) throw thrown;
      error = thrown;
    } finally {
      this.journal = journal;
    }
    const widened = library.generation !== generation;
    const print = this.printOf(asker.from, question, error ?? result);
    return {
      question,
      print: widened && print !== undefined ? `+${print}` : print,
      result,
      error,
      widened,
    };
  }

  private printOf(
    { file, item }: Definition,
    question: string,
    result: unknown,
  ): string | undefined {
    if (typeof result === 'bigint') return `${result}n`;
    if (typeof result !== 'object')
      return result === undefined || result === false ? '' : String(result);
    if (question[0] === 'm') return this.prints.ofMacro(result as Macro);
    // An error's place is not in its fingerprint, and must not pass for a place of the work's own.
    const binding = result as Binding;
    const { at } =
      result instanceof CompileError
        ? result
        : binding.kind === 'broken'
          ? binding.error
          : { at: undefined };
    if (at?.file === file && at.line >= item.line && at.line <= item.endLine) return undefined;
    const print = this.prints.of(result, question.slice(1));
    return this.unit.undefinedVariables.has(binding) ? `extern ${print}` : print;
  }

  /** Work reaches structs through the types that it holds, so each reports its own use. */
  private watch(record: RecordType, name: string): void {
    const { layout } = record;
    record.layout = () => (this.journal ? this.journal.ask('l', name) : layout());
    record.onUse = (member, isNamed) =>
      this.journal?.ask('u', JSON.stringify([name, member, isNamed]));
  }
}

function entryOf(
  key: string,
  journal: Journal,
  packed: () => Packed | undefined,
): Entry | undefined {
  const prints = journal.answers.map(({ print }) => print);
  if (!journal.isWhole || !prints.every((print) => print !== undefined)) return undefined;
  const value = packed();
  const questions = journal.answers.map(({ question }) => question);
  return value && { id: hash(JSON.stringify([key, questions, prints])), questions, prints, value };
}
