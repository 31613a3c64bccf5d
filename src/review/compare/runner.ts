// Runs one side's harness on one input at a time, and says what the call did.

import type { Program, Site } from '../../c/ir';
import { CompileError } from '../../c/tokens';
import { LAYOUT, REASON, STATUS } from '../../engine/layout';
import { Machine, type Executable } from '../../engine/machine';
import { propertyOf, UNSUPPORTED } from '../../engine/outcome';
import { zoneOf } from '../../engine/places';
import { mix } from './dice';
import type { Harness } from './harness';
import { FIRST_HEAP_OBJECT, idOf, Memory, type Entries, type Root } from './memory';
import { Shapes } from './shapes';

/** Loop iterations before a run is suspected of never ending, and before it is called endless. */
const FUEL = { first: 40_000, endless: 4_000_000 };
/** Made-up structs hold little to loop over, and often make a loop endless on both sides. */
const FUEL_IF_GUESSED = { first: 1500, endless: 100_000 };
/** Past this many calls in one run, only their number is compared. */
const MAX_CALLS = 1100;
const LABELS: string[] = [];
export const RESULT = '__harness_result';

export interface Ran {
  /** `unbuilt`: the set-up failed, so the function was not called. `gap`: it cannot be judged. */
  end: 'returned' | 'fault' | 'gap' | 'unbuilt';
  /** For a fault. */
  property?: string;
  site?: Site;
  /** Of the result, the memory written and the calls made. */
  hash: number;
  /** The marks of changed lines that it reached. */
  covered: number[];
  /** Of the set of blocks that it passed through. */
  path: number;
}

export interface Call {
  name: string;
  args: string[];
  /** Of what its arguments lead to. */
  hash: number;
  /** The same in words, for the one call that was asked about. */
  memory?: Entries;
}

/** All that a run did, in words. */
export interface Account {
  calls: Call[];
  memory: Entries;
  /** The index of the call whose memory is wanted. */
  detail?: number;
}

/** Marks every block of the code under review, which tells inputs that take new paths. */
function markBlocks({ functions, sites }: Program): void {
  for (const func of functions.filter((each) => zoneOf(each) !== 'scenario'))
    for (const { code } of func.blocks) {
      const { file, item } = func.definition;
      const site: Site = { id: sites.length, kind: 'cover', func, file, line: item.line };
      sites.push(site);
      code.unshift({ op: 'mark', site, args: [] });
    }
}

export class Runner {
  readonly shapes: Shapes;
  readonly fuel: typeof FUEL;
  /** The functions that runs which count have entered. */
  readonly entered = new Set<string>();
  /** By site number: the changed lines that runs which count have reached. */
  private readonly kept = new Set<number>();
  private readonly machine: Machine;
  private readonly memory: Memory;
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

  constructor(
    readonly executable: Executable,
    private readonly harness: Harness,
    private readonly side: number,
  ) {
    const { program } = executable;
    this.fuel = harness.guessed ? FUEL_IF_GUESSED : FUEL;
    this.covers = program.sites.flatMap(({ kind, id }) => (kind === 'cover' ? [id + 1] : []));
    const first = program.sites.length + 1;
    markBlocks(program);
    this.blocks = [LAYOUT.MARKS + first, LAYOUT.MARKS + program.sites.length + 1];
    const machine = (this.machine = new Machine(executable.compiled(false), {
      outcome: () => this.begin(),
      observe: (value, site) => this.observe(value, executable.site(site)),
    }));
    this.shapes = new Shapes(harness.surveys, side);
    this.variables = machine.image.objects.flatMap((global, object) =>
      global && !global.bytes && harness.observes(global.name)
        ? [{ name: global.name, type: global.type, object, isVariable: true }]
        : [],
    );
    const objects = this.variables.map(({ object }) => object);
    this.memory = new Memory(machine, program.bits, this.shapes, objects);
    const names = 'choice depth position needs_setup status reason failed_site fuel full_fuel';
    for (const name of names.split(' ')) this.at[name] = machine.indexOf(name);
    const table = machine.image.objects.find((global) => global?.name === '__harness_roots');
    this.at.roots = ((table && machine.image.addresses.get(table)) ?? 0) >> 2;
    if (machine.image.objects.length > FIRST_HEAP_OBJECT)
      throw new CompileError('the code in reach has more variables than the engine has room for');
    machine.words[(LAYOUT.DATA >> 2) + 1] = FIRST_HEAP_OBJECT;
    machine.exports.rt_start();
    machine.exports.rt_rewind();
  }

  /** Loop iterations and values read so far: a measure of time that is the same on every machine. */
  get work(): number {
    return this.iterations + this.memory.work;
  }

  private begin(): void {
    const { bytes, words } = this.machine;
    const { roots, harness, side } = this;
    this.begun = true;
    for (const cover of this.covers) bytes[LAYOUT.MARKS + cover] = 0;
    bytes.fill(0, ...this.blocks);
    const stride = this.executable.program.bits / 32;
    roots.clear();
    harness.roots.forEach(({ name, types }, index) => {
      const top = words[(this.at.roots ?? 0) + index * stride + stride - 1] ?? 0;
      const [object, type] = [top >>> (32 - LAYOUT.OBJECT_BITS), types[side]];
      if (object && type && !roots.has(object)) roots.set(object, { name, object, type });
    });
    for (const variable of this.variables) roots.set(variable.object, variable);
    this.memory.begin(roots);
  }

  private observe(value: bigint, site: Site | undefined): void {
    const { args, memory, account } = this;
    if (site?.name === undefined) return void args.push({ value, site });
    if (this.begun && ++this.calls <= MAX_CALLS) {
      const name = site.name || (this.harness.callbacks[Number(value) - 1]?.name ?? 'a callback');
      const entries: Entries | undefined = account && new Map();
      memory.start(entries);
      const labels = args.map(({ value: bits, site: from }, index) => {
        const [type] = from?.types ?? [];
        const label = (LABELS[index] ??= `argument ${index + 1}`);
        const [low, high] = [BigInt.asIntN(32, bits), BigInt.asIntN(32, bits >> 32n)];
        if (type) memory.value(label, Number(low), Number(high), type);
        return label;
      });
      if (account?.detail !== this.calls - 1) memory.entries = undefined;
      memory.finish();
      this.hash = mix(mix(this.hash, idOf(name)), memory.hash | 0) | 0;
      if (entries) {
        const texts = labels.map((label) => entries.get(label)?.text ?? '?');
        account?.calls.push({ name, args: texts, hash: memory.hash | 0, memory: memory.entries });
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
    this.iterations += 100 + fuel - (get('fuel') | 0);

    const covered = this.begun ? this.covers.filter((cover) => bytes[LAYOUT.MARKS + cover]) : [];
    let path = 0;
    for (let mark = this.blocks[0] >> 2; mark < (this.blocks[1] + 3) >> 2; mark++)
      path = mix(path, words[mark] ?? 0) | 0;
    if (overflowed) return { end: 'gap', hash: 0, covered, path };
    // A run is also over, with nothing wrong, once it goes to sleep for good.
    if (get('status') === STATUS.RUNNING || (this.begun && get('status') === STATUS.DISCARDED))
      return { end: 'returned', hash: this.finish(), covered, path };
    const site = this.executable.site(get('failed_site'));
    const property = propertyOf(this.executable, get('reason'), get('failed_site'));
    // An input that asks for more memory than the engine has is let go, like one that is refused.
    const refused = get('status') !== STATUS.FAILED || get('reason') === REASON.OUT_OF_ROOM;
    const end = !this.begun || refused ? 'unbuilt' : property === UNSUPPORTED ? 'gap' : 'fault';
    return { end, property, site, hash: 0, covered, path };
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
    account?.memory.set('the number of leaked allocations', { text: String(lost), changed: true });
    account?.memory.set('the number of calls', { text: String(this.calls), changed: true });
    return mix(mix(mix(this.hash, this.calls), lost), memory.hash | 0) | 0;
  }

  /** Counts the changed lines of this run as reached. */
  keep({ covered }: Ran): void {
    for (const cover of covered) this.kept.add(cover);
  }

  /** Counts the functions of the last run as entered. */
  keepFunctions(): void {
    for (let mark = this.blocks[0]; mark < this.blocks[1]; mark++)
      if (this.machine.bytes[mark])
        this.entered.add(this.executable.site(mark - LAYOUT.MARKS)?.func.name ?? '');
  }

  /** By site number: the assumptions that any run met, and the changed lines that count. */
  marks(): Uint8Array {
    const marks = this.machine.marks(this.executable.program);
    for (const cover of this.covers) marks[cover] = Number(this.kept.has(cover));
    return marks;
  }
}
