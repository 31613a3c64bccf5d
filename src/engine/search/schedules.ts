// Drives the search over schedules: each variant that the set-up can choose, pass after pass,
// until what the reduction has learned stops growing.

import type { Dispatcher } from './dispatcher';
import { Pass, type Found, type Limits, type Listener } from './explore';
import { LAYOUT, STATUS } from '../layout';
import { Machine, type Executable } from '../machine';
import {
  emptyOutcome,
  failedProperty,
  FramesOverflow,
  guarded,
  noteGap,
  UNSUPPORTED,
  type Outcome,
  type SearchOptions,
  type Violation,
} from './outcome';
import { usedChunks } from './store';
import { TransitionLog } from './transitions';

/** What a scenario may hand to the search through `rt_setting`. */
const SETTING = { PREEMPTIONS_PLUS_ONE: 0, WEAK_FAIRNESS: 1 };
const MAX_BYTES = 800 * 2 ** 20;
const MAX_VARIANTS = 100_000;

export interface ScheduleOptions extends SearchOptions {
  bytes?: number;
  /** False makes every shared access a scheduling point. */
  reduce?: boolean;
  /** Takes the place of the scenario's bound. */
  preemptions?: number;
  /** Only the variant with these picks. */
  picks?: number[];
  /** Hands slices to other threads. */
  dispatcher?: Dispatcher;
  /** Fewer states to a slice than the runtime has room for. */
  slice?: number;
}

interface Variant {
  choices: number[];
  picks: number[];
  inputClass: string | undefined;
  done?: boolean;
}

class ScheduleSearch {
  readonly outcome: Outcome;
  private readonly machine: Machine;
  private readonly sites: number;
  private readonly violations = new Map<string, Violation>();
  /** From a pass that had more to learn. Such a run is real, but may count too few preemptions. */
  private readonly outdated = new WeakSet<Violation>();
  private readonly transitions: TransitionLog;
  private pass: Pass | undefined;

  constructor(
    private readonly executable: Executable,
    private readonly options: ScheduleOptions,
  ) {
    const outcome = (this.outcome = emptyOutcome(executable));
    this.sites = executable.program.sites.length + 1;
    this.transitions = new TransitionLog(executable);
    this.machine = new Machine(executable.compiled(false), {
      outcome: (value) => void outcome.outcomes.add(BigInt.asUintN(64, value)),
      turn_failed: (node, thread) => this.pass?.report(node, thread),
      at_rest: (node) => this.pass?.rest(node),
      frames_overflowed() {
        throw new FramesOverflow();
      },
      transition: (from, to, site) => this.transitions.add(this.machine, from, to, site),
    });
  }

  run(): void {
    const { machine, outcome, options } = this;
    machine.set('reducing', Number(options.reduce ?? true));
    machine.exports.rt_start();
    if (machine.get('status') !== STATUS.RUNNING) return noteGap(outcome, this.executable, machine);
    const variants = this.variants();
    outcome.variants = variants;
    // A shallow round first, so that one large variant cannot keep an easy fault from showing.
    if (variants.length > 1 && options.leads !== false)
      for (const variant of variants) if (this.search(variant, true)?.ending === 'time') break;
    for (const [index, variant] of variants.entries()) {
      if (options.share?.claim(index, index === variants.length - 1) === false) continue;
      const cut = this.search(variant, false);
      if (!cut) continue;
      outcome.stopped = {
        kind: 'schedules',
        limit: cut.ending,
        states: outcome.states,
        preemptions: cut.level,
        variant: index + 1,
        variants: variants.length,
      };
      if (cut.ending === 'time') return;
    }
    if (variants.length > MAX_VARIANTS) outcome.stopped = { kind: 'too-many-variants' };
  }

  finish(): Outcome {
    const { outcome } = this;
    outcome.violations = [...this.violations.values()];
    outcome.marks = this.machine.marks(this.executable.program);
    outcome.transitions = this.transitions.edges();
    return outcome;
  }

  private variants(): Variant[] {
    const { machine } = this;
    const variants: Variant[] = [];
    machine.choose([]);
    machine.pin(this.options.picks ?? []);
    do {
      const status = machine.exports.rt_set_up(this.sites);
      const variant = {
        choices: machine.choices(),
        picks: machine.picks(),
        inputClass: machine.inputClass(),
      };
      if (status === STATUS.RUNNING) variants.push(variant);
      else if (status === STATUS.FAILED)
        this.listener(variant, false).failed(0)?.({ schedule: [], preemptions: 0 });
    } while (machine.exports.rt_next_choices() && variants.length <= MAX_VARIANTS);
    machine.pin([]);
    return variants;
  }

  /** Returns where it was cut, if it was. */
  private search(
    variant: Variant,
    shallow: boolean,
  ): { ending: 'time' | 'memory'; level: number } | undefined {
    const { machine, options, outcome } = this;
    machine.choose(variant.choices);
    machine.exports.rt_set_up(this.sites);
    const asked = machine.get('settings', SETTING.PREEMPTIONS_PLUS_ONE);
    const bound = options.preemptions ?? (asked > 0 ? asked - 1 : Infinity);
    if (shallow && bound <= 1) return undefined;
    const limits: Limits = {
      tick: options.tick,
      slice: options.slice ?? LAYOUT.SLICE,
      deadline: options.deadline,
      bytes: options.bytes ?? MAX_BYTES,
      preemptions: shallow ? Math.min(1, bound) : bound,
      weakFairness: machine.get('settings', SETTING.WEAK_FAIRNESS) !== 0,
    };
    machine.exports.rt_keep_first();
    for (let known: number[] = []; ;) {
      machine.exports.rt_freeze(this.sites);
      const pass = new Pass(machine, known, limits, this.listener(variant, shallow));
      this.pass = pass;
      let ending = pass.run(options.dispatcher?.open(machine, this.sites));
      options.tick?.();
      if (ending === 'again' && performance.now() > options.deadline) ending = 'time';
      if (ending === 'again') {
        for (const violation of this.violations.values())
          if (violation.picks === variant.picks) this.outdated.add(violation);
        known = usedChunks(machine);
        continue;
      }
      if (shallow)
        return performance.now() > options.deadline ? { ending: 'time', level: 1 } : undefined;
      outcome.states += pass.graph.count;
      outcome.runs += pass.ends;
      if (ending === 'time' || ending === 'memory') return { ending, level: pass.level };
      if (ending === 'bounded')
        outcome.preemptionBound = Math.min(bound, outcome.preemptionBound ?? bound);
      variant.done = true;
      return undefined;
    }
  }

  private listener(variant: Variant, isShallow: boolean): Listener {
    const { machine, executable, outcome, violations } = this;
    const wants = (property: string, preemptions: number): ((found: Found) => void) | undefined => {
      const key = `${property} ${variant.picks.join()}`;
      const known = violations.get(key);
      const replaces = Number(known?.isShallow === true && !isShallow);
      const least = known && !this.outdated.has(known) ? known.preemptions : undefined;
      if ((least ?? Infinity) + replaces <= preemptions) return undefined;
      return ({ schedule, cycleTurn }) => {
        const isNew = ![...violations.values()].some((other) => other.property === property);
        const { picks, inputClass } = variant;
        const violation = {
          property,
          choices: { picks: variant.choices, schedule, ...machine.cells() },
          picks,
          inputClass,
          preemptions,
          cycleTurn,
          isShallow,
        };
        violations.set(key, violation);
        if (isNew) this.options.found?.(violation);
      };
    };
    return {
      failed(preemptions) {
        const property = failedProperty(executable, machine);
        if (property !== UNSUPPORTED) return wants(property, preemptions);
        noteGap(outcome, executable, machine);
        return undefined;
      },
      livelock: (found) => wants('livelock', found.preemptions)?.(found),
      ended({ schedule }) {
        if (!isShallow) outcome.sample ??= { picks: variant.choices, schedule, ...machine.cells() };
      },
    };
  }
}

export function searchSchedules(executable: Executable, options: ScheduleOptions): Outcome {
  const search = new ScheduleSearch(executable, options);
  guarded(executable, search.outcome, () => search.run());
  return search.finish();
}
