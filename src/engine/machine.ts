// A program compiled to WebAssembly, and one running instance of it.

import type { Program, Site } from '../c/ir';
import { Image } from './codegen/image';
import { LAYOUT } from './layout';
import { moduleOf } from './limits';
import { link } from './codegen/link';
import { callsRuntime, Linker } from './codegen/linker';
import { runtimeFor, type Build, type Toolkit } from './codegen/runtime';
import { optimise } from './codegen/optimise';
import { encode } from './codegen/wasm';

/** The functions of a scenario that the engine calls. */
export const ENTRIES = ['sim_setup', 'sim_main', 'sim_at_rest', '__sim_watcher'];

/** Those that cost a program nothing unless it calls this function of the runtime. */
export const IMPLIED_ENTRIES = new Map([
  ['rt_spawn', '__sim_thread'],
  ['rt_lock', '__sim_finish'],
  ['rt_track', '__sim_finish'],
  ['rt_chained_from', '__sim_finish'],
]);

const EXPORTS = [
  'start',
  'rewind',
  'search',
  'once',
  'set_up',
  'turn',
  'rest',
  'freeze',
  'next_choices',
  'keep_first',
  'open_store',
  'assign_slot',
  'commit',
  'undo',
  'restore',
  'is_at',
  'threads',
  'add_root',
  'plan_slice',
  'run_slice',
  'file_slice',
  'is_cut',
  'next_edge',
  'count_incoming',
  'find_sources',
  'peel',
  'become_replica',
  'adopt',
  'answer_slice',
] as const;
/** Loop iterations that one run may take before it is suspected of never ending. */
export const FUEL = 100_000;

export type Exports = Record<`rt_${(typeof EXPORTS)[number]}`, (...args: number[]) => number>;

export interface Imports {
  failed(): number;
  turn_failed(node: number, thread: number): void;
  at_rest(node: number): void;
  frames_overflowed(): void;
  claim(unit: number): number;
  outcome(value: bigint): void;
  observe(value: bigint, site: number): void;
  transition(from: number, to: number, site: number): void;
  input(name: bigint, value: bigint, site: number): bigint;
  given(name: bigint, index: number, value: bigint): bigint;
  value(value: bigint): void;
  event(site: number): void;
  access(
    site: number,
    kind: number,
    pointer: bigint,
    size: number,
    value: bigint,
    before: bigint,
    age: number,
  ): void;
  lock(site: number, pointer: bigint, taken: number): void;
  fence(site: number, kind: number): void;
}

export interface Compiled {
  module: WebAssembly.Module;
  image: Image;
  program: Program;
}

/** A program and its two builds. They come from one back end, so a replay cannot disagree. */
export class Executable {
  readonly threaded: boolean;
  private readonly builds = new Map<boolean, Compiled>();

  constructor(
    readonly program: Program,
    private readonly toolkit: Toolkit,
    readonly weak = false,
  ) {
    this.threaded = callsRuntime(program, 'rt_spawn');
  }

  compiled(tracing: boolean): Compiled {
    const { program, threaded, weak } = this;
    const build = { bits: program.bits, threaded, tracing, weak: weak && threaded };
    const result = this.builds.get(tracing) ?? compile(program, build, this.toolkit);
    this.builds.set(tracing, result);
    return result;
  }

  site(number: number): Site | undefined {
    return this.program.sites[number - 1];
  }
}

function compile(program: Program, build: Build, toolkit: Toolkit): Compiled {
  const runtime = runtimeFor(build, toolkit);
  const image = new Image(program, runtime);
  const linker = new Linker(program, runtime, image, build);
  const exported = EXPORTS.flatMap((name) => runtime.entries.get(`rt_${name}`) ?? []).map((func) =>
    linker.get(func),
  );
  const linked = link(linker);
  // A trace is a few runs, which cost less than optimising them.
  const functions = build.tracing ? linked : optimise(exported, linker);
  return { module: moduleOf(encode(functions, exported, image), functions), image, program };
}

const ignore = (): number => 0;

/** A module's memory and exports. It needs no program, so any thread can make one. */
export class Instance {
  readonly exports: Exports;
  /** Both are replaced when memory grows, which only a search of schedules makes it do. */
  words: Uint32Array;
  bytes: Uint8Array;
  private readonly memory: WebAssembly.Memory;

  constructor(
    module: WebAssembly.Module,
    /** The address of each of the runtime's variables that this build has a use for. */
    readonly variables: ReadonlyMap<string, number>,
    imported: (name: keyof Imports) => unknown,
  ) {
    const host = new Proxy(
      {},
      {
        get: (_, name: keyof Imports | 'grow'): unknown =>
          name === 'grow' ? (size: number): number => this.grow(size) : imported(name),
      },
    );
    const { exports } = new WebAssembly.Instance(module, { host });
    this.memory = exports.memory as WebAssembly.Memory;
    this.exports = exports as Exports;
    this.words = new Uint32Array(this.memory.buffer);
    this.bytes = new Uint8Array(this.memory.buffer);
  }

  /** Makes memory at least this large, and returns its size. */
  grow(size: number): number {
    const { memory } = this;
    const have = memory.buffer.byteLength;
    if (size > have) memory.grow(Math.ceil(Math.max(size - have, have / 2) / 0x10000));
    this.words = new Uint32Array(memory.buffer);
    this.bytes = new Uint8Array(memory.buffer);
    return memory.buffer.byteLength;
  }

  /** The index in `words` of one of the runtime's variables. */
  indexOf(name: string): number {
    return (this.variables.get(name) ?? 0) >> 2;
  }

  get(name: string, index = 0): number {
    return this.indexOf(name) > 0 ? (this.words[this.indexOf(name) + index] ?? 0) : 0;
  }

  set(name: string, value: number): void {
    if (this.indexOf(name) > 0) this.words[this.indexOf(name)] = value;
  }

  list(name: string, length: number): number[] {
    return Array.from(this.words.subarray(this.indexOf(name), this.indexOf(name) + length));
  }

  fill(name: string, values: readonly number[]): void {
    if (this.indexOf(name) > 0) this.words.set(values, this.indexOf(name));
  }
}

export class Machine extends Instance {
  readonly image: Image;

  constructor({ module, image }: Compiled, imports: Partial<Imports>) {
    super(module, image.variables, (name) => imports[name] ?? ignore);
    this.image = image;
    image.write(this.words.buffer);
    this.set('full_fuel', FUEL);
  }

  /** The choices that the last run made. */
  choices(): number[] {
    return this.list('choice', this.get('position'));
  }

  /** Those of them that mean the same on the other side of a patch. */
  picks(): number[] {
    return this.choices().filter((_, index) => !this.get('is_guess', index));
  }

  /** Makes the next run take these choices, and no others in their place. */
  choose(choices: readonly number[]): void {
    this.fill('choice', choices);
    this.fill('choice_count', choices.map(ignore));
    this.set('depth', choices.length);
    this.set('position', 0);
  }

  pin(picks: readonly number[]): void {
    this.fill('pins', picks);
    this.set('pin_count', picks.length);
  }

  /** The locations that the weak model has learned to keep a history for. */
  cells(): { cells?: number[] } {
    const count = this.indexOf('cells') > 0 ? this.get('last_cell') : 0;
    return count > 0 ? { cells: this.list('cells', (count + 1) * 2) } : {};
  }

  /** Hands that table to a replay, which learns nothing itself. */
  setCells(cells: readonly number[]): void {
    this.fill('cells', cells);
    this.set('last_cell', cells.length / 2 - 1);
    this.exports.rt_freeze(0);
  }

  /** The class of input that the scenario named for the last run. */
  inputClass(): string | undefined {
    const bytes = this.image.objects[this.get('input_class')]?.bytes;
    return bytes && new TextDecoder().decode(Uint8Array.from(bytes));
  }

  /** For each site number, how it was reached. */
  marks(program: Program): Uint8Array {
    return this.bytes.slice(LAYOUT.MARKS, LAYOUT.MARKS + program.sites.length + 1);
  }
}
