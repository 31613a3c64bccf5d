// Compiles one scenario against one side of a change.

import type { Program } from '../c/ir';
import { shownMembersOf, stretchesOf } from '../c/hunks/parts';
import { compileProgram } from '../c/program';
import type { UnitOptions } from '../c/emit/context';
import { constantTokens } from '../c/emit/evaluate';
import { attempt, tokenize } from '../c/tokens';
import { missedBy } from '../c/typing/queries';
import { Unit } from '../c/unit';
import { ENTRIES, Executable, IMPLIED_ENTRIES } from '../engine/machine';
import { zoneOf } from '../engine/places';
import { isTracepoint, loadPrimitives, type Primitives } from '../kernel/primitives';
import { Library } from '../source/index/library';
import { treeFor } from '../source/trees';
import type { Revision, SourceFile, Tree, TreeChoice } from '../source/model';
import type { Store } from '../source/store';
import { TreeFiles } from '../source/index/symbols';
import { CPU_COUNT, cpusNeeded } from './cpus';

/** Plain data: another thread can compile the same program from it. */
export interface SideSpec {
  revision: Revision;
  /** Where the other files come from. */
  tree: TreeChoice;
  scenario: SourceFile[];
  bits: 32 | 64;
  weak: boolean;
  /** The scenario is sized for sequential consistency, so its search under weak memory is shallow. */
  borrowed?: boolean;
  defines: Record<string, string>;
  /** Functions and macros that the change alters, on either side, and the subject. */
  reviewed: string[];
  /** The code of both sides, for `sim_mentions`. */
  texts: string[];
  /** Names that the change is the first to use, where a tree and whole files should define them. */
  novel?: string[];
  /** For a comparison: calls to `cut`, and into source files other than to `run`, are recorded. */
  calls?: { run: string[]; cut: string[] };
}

export interface Sources {
  tree?: Tree;
  /** Files shipped with Patchsim: `kernel/…`, `engine/runtime/…`. */
  shipped: Tree;
  /** Compiled code. Without it, everything is compiled afresh. */
  store?: Store;
}

/** What all the sides of one review share. */
export class Compiler {
  readonly kernel: Primitives;
  private readonly trees = new Map<string, TreeFiles>();

  constructor(readonly host: Sources) {
    this.kernel = loadPrimitives(host.shipped);
  }

  filesOf(choice: TreeChoice): TreeFiles {
    const key = JSON.stringify(choice);
    const files = this.trees.get(key) ?? new TreeFiles(treeFor(choice, this.host.tree));
    this.trees.set(key, files);
    return files;
  }

  unit({ revision, tree, scenario, bits, defines, reviewed, texts, novel, calls }: SideSpec): Unit {
    const names = new Set(reviewed);
    const library = new Library({
      tree: this.filesOf(tree),
      revision,
      scenario,
      ...this.kernel,
      reviewed: names,
    });
    const options: UnitOptions = {
      bits,
      defines,
      ignored: isTracepoint,
      observed: calls && {
        leavesOut: (func) =>
          calls.cut.includes(func.name) ||
          (zoneOf(func) !== 'scenario' &&
            func.definition.file.path.endsWith('.c') &&
            !calls.run.includes(func.name)),
      },
      changed: (name) => names.has(name),
      isMissing: (name) => novel?.includes(name) === true,
      hasFile: (path) =>
        this.filesOf(tree).get(path) !== undefined ||
        revision.files.some((file) => file.path === path && !file.partial),
      shownMembers: (record) => shownMembersOf(record, texts),
      stretches: (name) => stretchesOf(name, texts),
      mentions: (word) =>
        texts.some((text) => new RegExp(`\\b${word.replace(/\W/g, '\\$&')}\\b`).test(text)),
    };
    return new Unit(library, options, this.host.store);
  }
}

export class Side {
  unit: Unit;
  private first: Executable | undefined;
  private built: Executable | undefined;

  constructor(
    private readonly compiler: Compiler,
    readonly spec: SideSpec,
  ) {
    this.unit = compiler.unit(spec);
  }

  /** If the scenario's `SIM_APPLIES` is false, what it looked for and did not find. */
  unmet(): string[] | undefined {
    const { preprocessor } = this.unit;
    const [definition] = preprocessor.find(
      'SIM_APPLIES',
      undefined,
      ({ kind }) => kind === 'macro',
    );
    if (!definition) return undefined;
    const { file, item } = definition;
    const from = {
      ...definition,
      item: { ...item, start: file.text.length, end: file.text.length + 1 },
    };
    const value = attempt(() => {
      const tokens = preprocessor.expand(tokenize('SIM_APPLIES', { file, line: item.line }), from);
      return constantTokens(this.unit.context(from), tokens);
    });
    return value ? undefined : missedBy(this.unit, 'SIM_APPLIES', from);
  }

  /**
   * The code in reach, before it is known how many CPUs it needs, which takes a run of its set-up.
   * It is enough to tell whether the scenario is worth running.
   */
  get draft(): Executable {
    return this.built ?? (this.first ??= this.build());
  }

  /** Throws a CompileError if the scenario itself cannot be read. */
  get executable(): Executable {
    if (this.built) return this.built;
    let built = this.draft;
    const cpus = cpusNeeded(built);
    if (cpus !== undefined) {
      const defines = { ...this.spec.defines, [CPU_COUNT]: String(cpus) };
      this.unit = this.compiler.unit({ ...this.spec, defines });
      built = this.build();
    }
    this.first = undefined;
    return (this.built = built);
  }

  private build(): Executable {
    const program = compileProgram(this.unit, ENTRIES, IMPLIED_ENTRIES);
    return new Executable(program, this.compiler.host, this.spec.weak);
  }

  get program(): Program {
    return this.executable.program;
  }
}
