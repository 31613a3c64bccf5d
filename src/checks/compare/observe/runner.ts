// Runs one side's harness on one input at a time, and says what the call did.

import type { Func, Site } from '../../../c/ir';
import type { Position } from '../../../c/tokens';
import { LAYOUT, REASON, STATUS } from '../../../engine/layout';
import { DEEP_CALLS, gapMessage, recursiveCall } from '../../../engine/limits';
import { Machine, type Executable } from '../../../engine/machine';
import { propertyOf, UNSUPPORTED } from '../../../engine/search/outcome';
import { mix } from '../inputs/random';
import { Flow } from './flow';
import { Tracker, type Footprint } from './footprint';
import type { Harness } from '../harness/harness';
import { FIRST_HEAP_OBJECT, idOf, Memory, type Entries, type Root } from './memory';
import { Reader, type Reads } from './reads';
import { Shapes } from './shapes';

/** Loop iterations before a run is suspected of never ending, and before it is called endless. */
const FUEL = { first: 40_000, endless: 4_000_000 };
/** Made-up structs hold little to loop over, and often make a loop endless on both sides. */
const FUEL_IF_GUESSED = { first: 1500, endless: 100_000 };
/** Past this many calls in one run, only their number is compared. */
const MAX_CALLS = 1100;
/** With made-up structs, a run that makes more calls or takes more memory than this is cut short. */
const [MAX_CALLS_IF_GUESSED, MAX_BYTES_IF_GUESSED] = [60, 40_000];
export const LEAKED = 'the number of leaked allocations';
const LABELS: string[] = [];

export interface Ran {
  /**
   * `unbuilt`: the set-up failed, so the function was not called. `gap`: it cannot be judged.
   * `cut`: it went on for too long, and only its first calls can be compared.
   */
  end: 'returned' | 'fault' | 'gap' | 'unbuilt' | 'cut';
  /** For a fault. */
  property?: string;
  /** Why the engine could not go on. */
  message?: string;
  site?: Site;
  /** Of the result, the memory written and the calls made. */
  hash: number;
  /** It wrote a member or a variable that only its side has. */
  lone?: boolean;
  /** The marks of changed lines that it reached. */
  covered: number[];
  /** Of the set of blocks that it passed through. */
  path: number;
}

export interface Call {
  name: string;
  args: string[];
  /** The names of its parameters, where they are known. */
  params: (string | undefined)[];
  /** Of what its arguments lead to. */
  hash: number;
  /** The same in words, for the one call that was asked about. */
  memory?: Entries;
}

/** All that a run did, in words. */
export interface Account {
  calls: Call[];
  memory: Entries;
  isCut?: boolean;
  /** The first thing written that only this side has. */
  lone?: string;
  /** The index of the call whose memory is wanted. */
  detail?: number;
}

export class Runner {
  readonly shapes: Shapes;
  readonly flow: Flow;
  readonly fuel: typeof FUEL;
  /** The functions that runs which count have entered. */
  readonly entered = new Set<string>();
  /** The blocks that any run has passed through. */
  private readonly seen = new Set<number>();
  private readonly counted = new Set<number>();
  private readonly changedSeen = new Set<number>();
  /** By site number: the changed lines that runs which count have reached. */
  private readonly kept = new Set<number>();
  private readonly machine: Machine;
  readonly memory: Memory;
  private readonly covers: number[];
  private readonly blocks: [from: number, to: number];
  private readonly at: Record<string, number> = {};
  private readonly variables: Root[];
  private readonly roots = new Map<number, Root>();
  private readonly args: { value: bigint; site: Site | undefined }[] = [];
  private begun = false;
  private calls = 0;
  private hash = 0;
  private account: Account | undefined;
  private iterations = 0;
  private tracker: Tracker | undefined;
  private reader: Reader | undefined;
  private recursion: Site | undefined;

  constructor(
    readonly executable: Executable,
    private readonly harness: Harness,
    private readonly side: number,
  ) {
    const { program } = executable;
    this.fuel = harness.guessed ? FUEL_IF_GUESSED : FUEL;
    this.covers = program.sites.flatMap(({ kind, id }) => (kind === 'cover' ? [id + 1] : []));
    this.flow = new Flow(program);
    this.blocks = [LAYOUT.MARKS + this.flow.first, LAYOUT.MARKS + program.sites.length + 1];
    const machine = (this.machine = new Machine(executable.compiled(false), {
      outcome: () => this.begin(),
      observe: (value, site) => this.observe(value, executable.site(site)),
    }));
    this.shapes = new Shapes(harness.surveys, side);
    this.variables = machine.image.objects.flatMap((global, object) =>
      global && !global.bytes && harness.observes(global.name)
        ? [
            {
              name: harness.nameOf(global.name, side),
              type: global.type,
              object,
              isVariable: true,
              isLone: !harness.shares(global.name),
            },
          ]
        : [],
    );
    const objects = this.variables.map(({ object }) => object);
    this.memory = new Memory(machine, program.bits, this.shapes, objects, (name) =>
      harness.nameOf(name, side),
    );
    this.memory.isQuick = harness.guessed;
    const names = 'choice depth position needs_setup status reason failed_site fuel full_fuel';
    for (const name of names.split(' ')) this.at[name] = machine.indexOf(name);
    machine.image.limitObjects(FIRST_HEAP_OBJECT);
    machine.words[(LAYOUT.DATA >> 2) + 1] = FIRST_HEAP_OBJECT;
    machine.exports.rt_start();
    machine.exports.rt_rewind();
  }

  /** Loop iterations and values read so far: a measure of time that is the same on every machine. */
  get work(): number {
    return this.iterations + this.memory.work;
  }

  private get isCut(): boolean {
    const { harness, calls, memory } = this;
    return (
      harness.guessed &&
      calls > 0 &&
      (calls > MAX_CALLS_IF_GUESSED || memory.grown > MAX_BYTES_IF_GUESSED)
    );
  }

  private begin(): void {
    const { bytes } = this.machine;
    const { roots, harness, side } = this;
    this.begun = true;
    for (const cover of this.covers) bytes[LAYOUT.MARKS + cover] = 0;
    bytes.fill(0, ...this.blocks);
    roots.clear();
    for (const [object, { name, types }] of harness.rootsIn(this.machine)) {
      const type = types[side];
      if (type && !roots.has(object)) roots.set(object, { name, object, type });
    }
    for (const variable of this.variables) roots.set(variable.object, variable);
    this.memory.begin(roots);
  }

  private observe(value: bigint, site: Site | undefined): void {
    const { args, memory, account } = this;
    if (site?.name === undefined) return void args.push({ value, site });
    if (this.begun) this.calls++;
    if (this.isCut) this.machine.words[this.at.fuel ?? 0] = 0;
    else if (this.begun && this.calls <= MAX_CALLS) {
      const name = this.harness.calleeOf(site.name, value, this.side);
      const entries: Entries | undefined = account && new Map();
      memory.start(entries);
      const labels = args.map(({ value: bits, site: from }, index) => {
        const [type] = from?.types ?? [];
        const label = (LABELS[index] ??= `argument ${index + 1}`);
        const [low, high] = [BigInt.asIntN(32, bits), BigInt.asIntN(32, bits >> 32n)];
        if (type) memory.value(label, Number(low), Number(high), type);
        return label;
      });
      // A callee can get at the global variables too.
      for (const variable of this.variables)
        if (!variable.name.startsWith('__')) memory.root(variable);
      if (account?.detail !== this.calls - 1) memory.entries = undefined;
      memory.finish();
      this.hash = mix(mix(this.hash, idOf(name)), memory.hash | 0) | 0;
      if (entries) {
        const texts = labels.map((label) => entries.get(label)?.text ?? '?');
        const params = args.map(({ site: from }) => from?.text);
        account?.calls.push({
          name,
          args: texts,
          params,
          hash: memory.hash | 0,
          memory: memory.entries,
        });
      }
    }
    this.iterations += 100;
    args.length = 0;
  }

  run(picks: number[], patient = false, account?: Account): Ran {
    const fuel = patient ? this.fuel.endless : this.fuel.first;
    const { machine, at } = this;
    const { words, bytes } = machine;
    const get = (name: string): number => words[at[name] ?? 0] ?? 0;
    [this.begun, this.calls, this.hash, this.account] = [false, 0, 0, account];
    this.args.length = 0;
    words.set(picks, at.choice);
    words[at.depth ?? 0] = picks.length;
    words[at.position ?? 0] = 0;
    words[at.full_fuel ?? 0] = fuel;
    words[at.needs_setup ?? 0] = 1;
    const overflowed = !this.call();
    this.iterations += 100 + Math.max(0, fuel - (get('fuel') | 0));

    const covered = this.begun ? this.covers.filter((cover) => bytes[LAYOUT.MARKS + cover]) : [];
    let path = 0;
    for (let mark = this.blocks[0] >> 2; mark < (this.blocks[1] + 3) >> 2; mark++)
      path = mix(path, words[mark] ?? 0) | 0;
    if (account) account.isCut = this.isCut;
    if (this.isCut)
      return { end: 'cut', property: 'too many calls', hash: this.hash, covered, path };
    if (overflowed) {
      const site = (this.recursion ??= recursiveCall(this.executable.program));
      return { end: 'gap', message: DEEP_CALLS, site, hash: 0, covered, path };
    }
    // A run is also over, with nothing wrong, once it goes to sleep for good.
    if (get('status') === STATUS.RUNNING || (this.begun && get('status') === STATUS.DISCARDED))
      return {
        end: 'returned',
        hash: this.finish(),
        lone: this.memory.lone !== undefined,
        covered,
        path,
      };
    const site = this.executable.site(get('failed_site'));
    const property = propertyOf(this.executable, get('reason'), get('failed_site'));
    // An input that asks for more memory than the engine has is let go, like one that is refused.
    const isGreedy = [REASON.OUT_OF_ROOM, REASON.OUT_OF_OBJECTS].some((it) => it === get('reason'));
    const refused = get('status') !== STATUS.FAILED || isGreedy;
    const isGap = !refused && property === UNSUPPORTED;
    const end = isGap ? 'gap' : !this.begun || refused ? 'unbuilt' : 'fault';
    const isLimit = get('status') === STATUS.FAILED && property === UNSUPPORTED;
    const message = isLimit ? gapMessage(get('reason'), site) : undefined;
    return { end, property, message, site, hash: 0, covered, path };
  }

  /** False if calls nest deeper than the host's stack. */
  private call(): boolean {
    try {
      this.machine.exports.rt_search(1);
      return true;
    } catch (error) {
      if (error instanceof RangeError) return false;
      throw error;
    }
  }

  private finish(): number {
    const { memory, account } = this;
    memory.start(account?.memory);
    for (const root of this.roots.values()) memory.root(root);
    memory.finish();
    const lost = memory.lost();
    if (account) account.lone = memory.lone;
    if (lost !== undefined) account?.memory.set(LEAKED, { text: String(lost), changed: true });
    account?.memory.set('the number of calls', { text: String(this.calls), changed: true });
    return mix(mix(mix(this.hash, this.calls), lost ?? 0), memory.hash | 0) | 0;
  }

  /** Counts the changed lines of this run as reached. */
  keep({ covered }: Ran): void {
    for (const cover of covered) this.kept.add(cover);
  }

  /** The blocks that the last run passed through. */
  passed(): number[] {
    const [from, to] = this.blocks;
    const blocks: number[] = [];
    for (let mark = from; mark < to && this.begun; mark++)
      if (this.machine.bytes[mark]) blocks.push(mark - from);
    return blocks;
  }

  /** Notes the blocks of the last run. Gives whether it counts, and is the first in a changed one. */
  keepBlocks(counts: boolean): boolean {
    const { flow, seen, entered, changedSeen } = this;
    const known = changedSeen.size;
    for (const block of this.passed()) {
      seen.add(block);
      if (counts) this.counted.add(block);
      if (counts) entered.add(flow.blocks[block]?.func.name ?? '');
      if (counts && flow.changed.has(block)) changedSeen.add(block);
    }
    return changedSeen.size > known;
  }

  /** The changed conditions that some run tested, and that have a way which no run took. */
  untaken(): { func: Func; changed: Position }[] {
    const { flow, seen } = this;
    return flow.ways.flatMap(({ from, to, changed }) => {
      const { func } = flow.blocks[from] ?? {};
      return func && changed && seen.has(from) && !seen.has(to) ? { func, changed } : [];
    });
  }

  footprint(picks: number[]): Footprint {
    this.tracker ??= new Tracker(this.executable, this.harness, this.shapes, this.side);
    return this.tracker.track(picks);
  }

  reads(picks: number[]): Reads {
    this.reader ??= new Reader(this.executable, this.flow, this.fuel.first);
    return this.reader.read(picks);
  }

  /** By site number: the assumptions that any run met, and what the runs that count reached. */
  marks(): Uint8Array {
    const marks = this.machine.marks(this.executable.program);
    for (const cover of this.covers) marks[cover] = Number(this.kept.has(cover));
    for (const [number, { block }] of this.flow.blocks.entries())
      for (const { op, site } of block.code.filter((each) => 'site' in each))
        if (op === 'mark' && (site.kind === 'entry' || site.kind === 'iteration'))
          marks[site.id + 1] = Number(this.counted.has(number));
    return marks;
  }
}
