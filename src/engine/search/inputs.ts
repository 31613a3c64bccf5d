// Drives the search over inputs. The loop itself is in WebAssembly (runtime/inputs.c), and is
// called in batches: V8 swaps in optimised code only between calls.

import { REASON, STATUS } from '../layout';
import { Machine, type Executable } from '../machine';
import {
  emptyOutcome,
  failedProperty,
  guarded,
  NO_TERMINATION,
  noteGap,
  propertyOf,
  UNSUPPORTED,
  type Outcome,
  type SearchOptions,
  type Violation,
} from './outcome';

/** A run is called endless only after this many loop iterations. */
export const ENDLESS = 20_000_000;
const FUEL_ONCE_ENDLESS = 5_000;
const MAX_ENDLESS_RUNS = 20_000;
const MAX_GUESSED_RUNS = 100_000;
const SAMPLE_WITHIN = 4000;
const FIRST_LOOK_RUNS = 600;
const FIRST_BATCH = 100;
const BATCH_MS = 15;
/** Answers to the runtime, when a run has failed. */
const [GO_ON, PAUSE, RUN_AGAIN] = [0, 1, 2];

export interface InputOptions extends SearchOptions {
  /** A second class of failing inputs, such as "the old side passes". */
  flag?(picks: number[]): boolean;
}

/** Runs single inputs. */
export class Prober {
  private readonly machine: Machine;
  private failed = false;

  constructor(executable: Executable, tracing = false) {
    const failed = (): number => {
      this.failed = true;
      return PAUSE;
    };
    this.machine = new Machine(executable.compiled(tracing), { failed });
    this.machine.exports.rt_start();
  }

  /** Whether these picks make a run, and no guess makes it fail. */
  passes(picks: readonly number[]): boolean {
    const { machine } = this;
    this.failed = false;
    machine.choose([]);
    machine.pin(picks);
    machine.exports.rt_rewind();
    return machine.exports.rt_search(MAX_GUESSED_RUNS) > 0 && !this.failed;
  }
}

/**
 * Tries the first few inputs on the tracing builds, which compile faster and are needed anyway.
 * Gives the least that fails and that `before`, if any, passes.
 */
export function firstLook(
  after: Executable,
  before: Executable | undefined,
): Violation | undefined {
  let found: Violation | undefined;
  let prober: Prober | undefined;
  const failed = (): number => {
    const [property, picks] = [failedProperty(after, machine), machine.picks()];
    if (property === UNSUPPORTED || property === NO_TERMINATION) return PAUSE;
    if (before && !(prober ??= new Prober(before, true)).passes(picks)) return GO_ON;
    found = { property, picks, choices: { picks: machine.choices() } };
    return PAUSE;
  };
  const machine = new Machine(after.compiled(true), { failed });
  guarded(after, emptyOutcome(after), () => {
    machine.exports.rt_start();
    if (machine.get('status') !== STATUS.RUNNING) return;
    machine.exports.rt_rewind();
    machine.exports.rt_search(FIRST_LOOK_RUNS);
  });
  return found;
}

class InputSearch {
  readonly outcome: Outcome;
  private readonly machine: Machine;
  private readonly seen = new Map<string, Set<number>>();
  private readonly flagged = new Set<string>();
  private endlessRuns = 0;
  private sampleLoops = 0;
  private readonly at: Record<'reason' | 'site' | 'class', number>;

  constructor(
    private readonly executable: Executable,
    private readonly options: InputOptions,
  ) {
    const outcome = (this.outcome = emptyOutcome(executable));
    const machine = new Machine(executable.compiled(false), {
      failed: () => this.failed(),
      claim: (unit) => Number(options.share?.claim(unit) ?? true),
      outcome: (value) => void outcome.outcomes.add(BigInt.asUintN(64, value)),
    });
    this.machine = machine;
    this.at = {
      reason: machine.indexOf('reason'),
      site: machine.indexOf('failed_site'),
      class: machine.indexOf('input_class'),
    };
  }

  run(): void {
    const { machine, outcome, options } = this;
    const { exports } = machine;
    exports.rt_start();
    if (machine.get('status') !== STATUS.RUNNING) {
      noteGap(outcome, this.executable, machine);
      return;
    }
    machine.set('sharing', Number(options.share !== undefined));
    exports.rt_rewind();
    const going = (): boolean => !machine.get('exhausted') && !outcome.stopped;
    for (let batch = FIRST_BATCH; going();) {
      const sampling = options.leads !== false && outcome.runs < SAMPLE_WITHIN;
      if (sampling) this.takeSample();
      const started = performance.now();
      if (going()) outcome.runs += exports.rt_search(batch);
      const now = performance.now();
      // The sample must not depend on the clock.
      if (!sampling)
        batch = now - started < BATCH_MS ? Math.min(batch * 2, 1 << 22) : Math.max(batch >> 1, 1);
      if (going() && now > options.deadline)
        outcome.stopped = { kind: 'time', tried: outcome.runs, unit: 'runs' };
      if (!sampling) options.tick?.();
    }
    outcome.marks = machine.marks(this.executable.program);
  }

  /** Of some early runs, keeps the one that loops most: small, but with something to see. */
  private takeSample(): void {
    const { machine, outcome } = this;
    const picks = machine.list('choice', machine.get('depth'));
    const counted = machine.exports.rt_search(1);
    outcome.runs += counted;
    const loops = machine.get('full_fuel') - machine.get('fuel');
    if (counted === 0 || machine.get('status') !== STATUS.RUNNING || loops < this.sampleLoops)
      return;
    outcome.sample = { picks };
    this.sampleLoops = loops;
  }

  private failed(): number {
    const { machine, executable, outcome, options, at } = this;
    const { words } = machine;
    const property = propertyOf(executable, words[at.reason] ?? 0, words[at.site] ?? 0);
    if (property === UNSUPPORTED) {
      noteGap(outcome, executable, machine);
      return GO_ON;
    }
    const classes = this.seen.get(property);
    const inputClass = words[at.class] ?? 0;
    const isNew = !classes?.has(inputClass);
    const flags = !this.flagged.has(property) && options.flag?.(machine.picks()) === true;
    if (words[at.reason] === REASON.OUT_OF_FUEL) {
      const confirmed = machine.get('full_fuel') === ENDLESS;
      if (!confirmed && (isNew || flags)) {
        machine.set('full_fuel', ENDLESS);
        return RUN_AGAIN;
      }
      machine.set('full_fuel', FUEL_ONCE_ENDLESS);
      if (++this.endlessRuns > MAX_ENDLESS_RUNS)
        outcome.stopped = { kind: 'endless-runs', count: MAX_ENDLESS_RUNS };
    }
    if (!flags && !isNew) return outcome.stopped ? PAUSE : GO_ON;
    const violation = {
      property,
      choices: { picks: machine.choices() },
      picks: machine.picks(),
      inputClass: machine.inputClass(),
    };
    if (flags) outcome.flagged.push(violation);
    if (flags) this.flagged.add(property);
    if (isNew) outcome.violations.push(violation);
    this.seen.set(property, (classes ?? new Set<number>()).add(inputClass));
    if (!classes) options.found?.(violation);
    return PAUSE;
  }
}

export function searchInputs(executable: Executable, options: InputOptions): Outcome {
  const search = new InputSearch(executable, options);
  guarded(executable, search.outcome, () => search.run());
  return search.outcome;
}
