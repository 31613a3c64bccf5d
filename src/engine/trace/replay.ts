// Runs a list of choices again on the tracing build, and gives the trace.

import { isGuess, type CodeAssumption } from '../../c/assumptions';
import type { Site } from '../../c/ir';
import { ENDLESS } from '../search/inputs';
import { LAYOUT, REASON, STATUS, THREAD } from '../layout';
import { gapMessage } from '../limits';
import { Machine, type Executable } from '../machine';
import { failedProperty, NO_TERMINATION, UNSUPPORTED } from '../search/outcome';
import { listingOf, placeOf } from '../places';
import { explainReordering } from './reordering';
import type { Choices, Failure, Inputs, Run, Step, Turn } from './steps';
import { tell } from './story';
import { Tracer } from './tracer';

/** An endless run is shown for this many loop iterations. */
const SHOWN_FUEL = 1500;
const MAX_ERRNO = 4095;

export interface ReplayOptions {
  /** Take these values for the scenario's inputs, whatever the choices say. */
  inputs?: Inputs;
  /** Only the scenario's own choices are given, as for the other side of a patch. */
  pinned?: boolean;
  /** The run is known never to end. */
  endless?: boolean;
  cycleTurn?: number;
}

export interface Replay {
  run: Run<CodeAssumption>;
  views: Inputs;
  /** It passed through a hole, a stand-in or an unknown function. */
  assumed: boolean;
  /** It ends in an access before the start of an object. */
  isBelowObject: boolean;
  /** The scenario refused these inputs. */
  discarded: boolean;
}

/** The error in the pointer of a bad access, if it holds one. A member's offset can carry it past 0. */
function errorPointer(site: Site | undefined, object: number, offset: number): number | undefined {
  if (object !== 0 && object !== (1 << LAYOUT.OBJECT_BITS) - 1) return undefined;
  const pointer = (offset | 0) - (site?.offset ?? 0);
  return pointer < 0 && pointer >= -MAX_ERRNO ? pointer : undefined;
}

class Replayer {
  isBelowObject = false;
  readonly machine: Machine;
  readonly tracer: Tracer;
  failure: Failure | undefined;
  cycleStep: Step | undefined;
  /** The choices of a run with one thread. */
  made: number[] = [];

  constructor(
    private readonly executable: Executable,
    private readonly options: ReplayOptions,
  ) {
    const imports = Tracer.imports(executable, () => this.tracer);
    this.machine = new Machine(executable.compiled(true), imports);
    this.machine.set('listening', 1);
    this.tracer = new Tracer(executable, this.machine, options.inputs ?? {});
  }

  run({ picks, schedule = [], cells }: Choices): number {
    const { machine, options, executable } = this;
    const { exports } = machine;
    exports.rt_start();
    machine.choose(options.pinned ? [] : picks);
    machine.pin(options.pinned ? picks : []);
    if (executable.threaded) exports.rt_set_up(executable.program.sites.length + 1);
    else {
      if (options.endless) machine.set('full_fuel', SHOWN_FUEL);
      exports.rt_once();
      this.made = machine.choices();
    }
    if (cells) machine.setCells(cells);
    this.tracer.settingUp &&= machine.get('status') !== STATUS.RUNNING;
    if (machine.get('status') === STATUS.RUNNING) this.follow(schedule);
    const status = machine.get('status');
    if (options.cycleTurn !== undefined) this.livelock();
    else if (status === STATUS.FAILED) this.fail();
    return status;
  }

  private follow(schedule: Turn[]): void {
    const { machine, tracer } = this;
    let cycleAt = Infinity;
    schedule.forEach(({ thread, points, picks }, index) => {
      if (index === this.options.cycleTurn) cycleAt = tracer.steps.length;
      machine.choose(picks);
      machine.set('turn_points', points);
      tracer.pending = [];
      if (thread !== LAYOUT.MAIN) return void machine.exports.rt_turn(thread);
      this.markBlocked();
      machine.exports.rt_rest();
    });
    const cycle = tracer.steps.slice(cycleAt);
    this.cycleStep = cycle.find(({ kind }) => kind === 'line') ?? cycle[0];
    if (this.cycleStep) this.cycleStep.key = true;
  }

  private waiting(): number[] {
    const word = (thread: number, index: number): number | undefined =>
      this.machine.words[(LAYOUT.THREADS + thread * LAYOUT.THREAD_SIZE) / 4 + index];
    return Array.from({ length: LAYOUT.MAIN }, (_, thread) => thread).filter(
      (thread) => word(thread, 0) === THREAD.READY && !word(thread, 1),
    );
  }

  private markBlocked(): void {
    const { tracer } = this;
    for (const thread of this.waiting())
      tracer.add('blocked', { name: tracer.awaited.get(thread) }, thread);
  }

  private nameOf(thread: number): string {
    return this.tracer.shown.threadNames.get(thread) ?? `thread ${thread}`;
  }

  private livelock(): void {
    const { steps } = this.tracer;
    const cycle = steps.slice(this.cycleStep ? steps.indexOf(this.cycleStep) : steps.length);
    const names = [...new Set(cycle.map(({ thread }) => this.nameOf(thread)))];
    const place = (cycle.find(({ zone }) => zone === 'review') ?? cycle[0])?.place;
    const { cycle: meaning } = this.tracer.shown.views;
    const message =
      typeof meaning === 'string'
        ? `${meaning}.`
        : `${names.join(' and ')} can repeat the same steps for ever, under a fair scheduler.`;
    this.failure = { property: 'livelock', message, place };
  }

  private fail(): void {
    const { machine, executable, tracer } = this;
    const property = failedProperty(executable, machine);
    const [stuck] = property === 'deadlock' ? this.waiting() : [];
    const site = executable.site(machine.get('failed_site'));
    const text = this.describe(property);
    const message = /[.!?]$/.test(text) ? text : `${text}.`;
    tracer.settingUp = false;
    tracer.revisit(tracer.landmarks.cited);
    const step = tracer.add('fail', { name: property, value: message }, stuck);
    // A scenario that judges after the fact points at the last reviewed line.
    const reviewed = tracer.steps.filter(
      ({ zone, kind }) => zone === 'review' && kind !== 'return',
    );
    // Threads go on long after they pass the patch, so there a line that it shows says more.
    const shown = executable.threaded ? reviewed.filter(({ place }) => place.inputLine) : [];
    const lastReviewed = shown.at(-1) ?? reviewed.at(-1);
    const here = tracer.position(stuck, true) ?? site;
    const inReview = here?.file.changed !== undefined || step?.zone !== 'scenario';
    const place = !inReview && lastReviewed ? lastReviewed.place : here && placeOf(here);
    this.failure = { property, message, place };
  }

  private describe(property: string): string {
    const { machine, tracer } = this;
    const site = this.executable.site(machine.get('failed_site'));
    const [offset = 0, size = 0, object = 0] = machine.list('detail', 3);
    const visible = site?.func.definition.layer !== 'primitive';
    const subject =
      !site?.name || site.inMacro
        ? 'An access'
        : visible
          ? `\`${site.name}\``
          : `${site.func.name}()`;
    const target = tracer.values.nameOfObject(object) ?? 'its object';
    const error = errorPointer(site, object, offset);
    switch (machine.get('reason')) {
      case REASON.NULL_POINTER:
        if (site?.kind === 'invoke') return 'A null function pointer is called';
        if (error) return `${subject} goes through ERR_PTR(${error})`;
        return `${subject} goes through a null pointer.${tracer.landmarks.life(0)}`;
      case REASON.OUTSIDE: {
        if (error) return `${subject} goes through ERR_PTR(${error})`;
        const room = tracer.values.sizeOfObject(object);
        if (room === 0) return `${subject} goes through a pointer to no live object`;
        this.isBelowObject = (offset | 0) < 0;
        return `${subject} reaches outside ${target}: ${size} bytes at offset ${offset | 0} of ${room}`;
      }
      case REASON.DANGLING:
        return `${subject} uses ${target} after it was freed.${tracer.landmarks.life(object)}`;
      case REASON.UNINITIALISED:
        return `${subject} reads memory that was never set`;
      case REASON.BAD_FREE:
        return 'A pointer is freed twice, or was never allocated';
      case REASON.BAD_CALL:
        return 'A call goes through a pointer that is not a function of that type';
      case REASON.BAD_UNLOCK:
        return 'A lock is released by a thread that does not hold it';
      case REASON.DEADLOCK: {
        const waits = this.waiting().map((thread) => {
          const lock = tracer.awaited.get(thread);
          return `${this.nameOf(thread)} waits for ever${lock ? ` for ${lock}` : ''}`;
        });
        return (
          waits.join(', and ') || 'The only thread waits for something that nothing else can do'
        );
      }
    }
    if (property === NO_TERMINATION && site?.kind !== 'fault')
      return `The loop is still running after ${(this.options.endless ? ENDLESS : machine.get('full_fuel')).toLocaleString('en')} iterations`;
    if (property === UNSUPPORTED) return gapMessage(machine.get('reason'), site);
    return tracer.shown.message(site?.text ?? property, tracer.pending, site?.types ?? []);
  }

  threads(): string[] {
    const count = Math.max(
      0,
      ...(this.executable.threaded ? [this.machine.words[LAYOUT.DATA / 4 + 2] ?? 0] : []),
    );
    return Array.from({ length: count }, (_, thread) => this.nameOf(thread));
  }
}

export function replay(
  executable: Executable,
  choices: Choices,
  options: ReplayOptions = {},
): Replay {
  const replayer = new Replayer(executable, options);
  const status = replayer.run(choices);
  const { tracer, failure, cycleStep } = replayer;
  const story = tell(tracer.steps, tracer.touches, executable.threaded);
  const threads = replayer.threads();
  // The set-up, and the judging at rest, get the last lane.
  const main = threads.length;
  if (main === 0 || story.trace.some(({ thread }) => thread === LAYOUT.MAIN))
    threads.push(main === 0 ? 'main' : 'scenario');
  for (const step of story.trace) if (step.thread === LAYOUT.MAIN) step.thread = main;
  const omitted = story.omitted + tracer.omitted;
  const run: Run<CodeAssumption> = {
    inputs: tracer.shown.inputs,
    choices: options.pinned ? { picks: replayer.made } : choices,
    threads,
    trace: story.trace,
    listings: [...tracer.functions].map(listingOf),
    assumptions: [...tracer.assumptions],
    ...(failure && { failure: explainReordering(failure, story.trace, threads) }),
    ...(cycleStep && { cycleStart: Math.max(0, story.trace.indexOf(cycleStep)) }),
    ...(omitted > 0 && { omitted }),
  };
  return {
    run,
    views: tracer.shown.views,
    assumed: run.assumptions.some(isGuess),
    isBelowObject: replayer.isBelowObject,
    discarded: status === STATUS.DISCARDED,
  };
}
