// Listens to a tracing build, and turns what it hears into steps.
//
// A primitive has no frame of its own in a trace: what it does is told at the line that called it.

import type { CodeAssumption } from '../../c/assumptions';
import type { Func, Site } from '../../c/ir';
import type { Position } from '../../c/tokens';
import type { Type } from '../../c/types';
import { ACCESS, LAYOUT } from '../layout';
import type { Executable, Imports, Machine } from '../machine';
import { placeOf, textOf, zoneOf } from '../places';
import { Landmarks, type Landmark } from './landmarks';
import { Shown } from './shown';
import type { Inputs, Step } from './steps';
import { Values } from './values';

const MAX_STEPS = 20_000;
const SAID = ['note', 'event', 'state', 'fail', 'blocked'];
const FENCES = [
  'smp_mb',
  'smp_rmb',
  'smp_wmb',
  'smp_mb__before_atomic',
  'smp_mb__after_atomic',
  'smp_mb__after_spinlock',
];

interface Activation {
  func: Func;
  at: Position;
  hidden: boolean;
  /** A primitive that tells what it does in notes and states, so its accesses are only detail. */
  hushed?: boolean;
  changes: Record<string, string>;
  /** The `call` step, until the first line: parameters are shown on it. */
  call?: Step;
  variables: Map<string, { pointer: bigint; type: Type; shown?: string }>;
}

interface Write {
  /** Absent for the scenario's set-up. */
  thread?: number;
  step?: Step;
  value: bigint;
}

/** What `story.ts` needs to know of an access, beyond its step. */
export interface Touch {
  step: Step;
  location: string;
  saw?: Step;
  missed?: Step;
  hushed?: boolean;
  /** Made by the kernel's code or a stand-in for it, on memory other than a stack. */
  inKernel?: boolean;
  isPointer?: boolean;
}

export class Tracer {
  readonly steps: Step[] = [];
  readonly touches: Touch[] = [];
  readonly functions = new Set<Func>();
  readonly assumptions = new Set<CodeAssumption>();
  readonly values: Values;
  readonly shown: Shown;
  readonly landmarks = new Landmarks(this);
  omitted = 0;
  /** While the scenario builds its objects, only what it says is kept. */
  settingUp = true;
  /** Values for the next event, or for the message of a fault. */
  pending: bigint[] = [];
  private readonly stacks = new Map<number, Activation[]>();
  private readonly writes = new Map<string, Write[]>();
  /** For each thread that skims, its last step before it began to. */
  private readonly skimming = new Map<number, Step | undefined>();
  /** What each thread last tried to take. */
  readonly awaited = new Map<number, string>();

  constructor(
    private readonly executable: Executable,
    private readonly machine: Machine,
    given: Inputs,
  ) {
    this.values = new Values(machine, executable.program.bits);
    this.shown = new Shown(this, given);
  }

  /** The imports of a machine that does not exist yet. */
  static imports(executable: Executable, tracer: () => Tracer): Partial<Imports> {
    return {
      value: (value) => void tracer().pending.push(value),
      event: (site) => tracer().event(executable.site(site)),
      access: (site, ...rest) => tracer().access(executable.site(site), ...rest),
      lock: (_, pointer, taken) => tracer().lock(pointer, taken),
      fence: (_, kind) => void tracer().add('fence', { name: FENCES[kind] ?? 'barrier' }),
      input: (name, value, site) =>
        tracer().shown.input(name, value, executable.site(site)?.types?.[0]),
      given: (name, index, value) =>
        tracer().shown.givenWord(name, index, value, executable.program.bits),
    };
  }

  get thread(): number {
    return this.machine.get('self');
  }

  private stack(thread = this.thread): Activation[] {
    const stack = this.stacks.get(thread) ?? [];
    this.stacks.set(thread, stack);
    return stack;
  }

  /** Where a thread is, as a reader sees it. With `reviewed`, in the code under review if it can. */
  position(thread = this.thread, reviewed = false): Position | undefined {
    const frames = this.stack(thread).filter(({ hidden }) => !hidden);
    return ((reviewed && frames.findLast(({ func }) => zoneOf(func) === 'review')) || frames.at(-1))
      ?.at;
  }

  landmark(): Landmark | undefined {
    const frame = this.stack().findLast(({ hidden }) => !hidden);
    return frame && { func: frame.func, at: frame.at };
  }

  /** Puts a thread that is in no visible code back at a place where it, or another, has been. */
  revisit(landmark: Landmark | undefined): void {
    if (landmark && !this.landmark())
      this.stack().push({ ...landmark, hidden: false, changes: {}, variables: new Map() });
  }

  objectOf(pointer: bigint): number {
    return this.values.split(pointer).object;
  }

  add(kind: Step['kind'], details: Partial<Step> = {}, thread = this.thread): Step | undefined {
    const frames = this.stack(thread).filter(({ hidden }) => !hidden);
    const frame = frames.at(-1);
    const said = SAID.includes(kind);
    if (!frame || (this.settingUp && !said)) return undefined;
    const zone = zoneOf(frame.func);
    if (!said && !this.executable.threaded && frame.func.definition.layer === 'scenario')
      return undefined;
    if (this.steps.length >= MAX_STEPS && kind !== 'fail') return void this.omitted++;
    const { func, at } = frame;
    const code = textOf(at)
      .trim()
      .replace('__sim_hole();', '/* unseen lines */')
      .replace('__sim_unseen', '/* unseen */');
    const step: Step = {
      kind,
      thread,
      function: func.name,
      depth: frames.length - 1,
      place: placeOf(at),
      code,
      zone,
      ...details,
    };
    if (kind === 'line' || kind === 'return' || kind === 'fail') this.flush(frame, step);
    this.functions.add(func);
    this.steps.push(step);
    return step;
  }

  /** Ends the running thread's skimmed stretch, if it is in one, and may begin another. */
  skim(begins: boolean): void {
    const { steps, thread } = this;
    if (this.skimming.has(thread)) {
      const last = this.skimming.get(thread);
      const stretch = steps.splice(last ? steps.lastIndexOf(last) + 1 : 0);
      for (const step of stretch)
        if (step.thread !== thread || SAID.includes(step.kind)) steps.push(step);
    }
    if (begins)
      this.skimming.set(
        thread,
        steps.findLast((step) => step.thread === thread),
      );
    else this.skimming.delete(thread);
  }

  hush(): void {
    const frame = this.stack().at(-1);
    if (frame) frame.hushed = true;
  }

  private isHushed(): boolean {
    const stack = this.stack();
    return stack.findLast(({ hidden, hushed }) => hushed ?? !hidden)?.hushed === true;
  }

  private flush(frame: Activation, step: Step): void {
    for (const [name, variable] of frame.variables) {
      const text = this.values.read(variable.pointer, variable.type);
      if (text !== undefined && text !== variable.shown)
        frame.changes[name] = variable.shown = text;
    }
    if (Object.keys(frame.changes).length > 0) (frame.call ?? step).changes = frame.changes;
    frame.changes = {};
    frame.call = undefined;
  }

  private event(site: Site | undefined): void {
    const args = this.pending;
    this.pending = [];
    if (!site) return;
    const stack = this.stack();
    const frame = stack.at(-1);
    const [value = 0n] = args;
    const [type] = site.types ?? [];
    const name = site.name ?? '';
    switch (site.kind) {
      case 'enter':
        return this.enter(site);
      case 'leave':
        if (frame && !frame.hidden) {
          frame.at = site;
          this.add('return', type && { value: this.values.format(value, type) });
        }
        return void stack.pop();
      case 'line':
        if (!frame || frame.hidden) return;
        return this.line(frame, site);
      case 'set':
        if (frame && !frame.hidden && !isInternal(name, site))
          frame.changes[name] = this.values.format(value, type);
        return;
      case 'declare':
        this.values.declare(value, name, type);
        if (type && !isInternal(name, site)) frame?.variables.set(name, { pointer: value, type });
        return;
      case 'typed':
        if (type?.kind === 'pointer') this.values.suggest(value, type.target);
        return;
      case 'assumption':
        return void (site.assumption && this.assumptions.add(site.assumption));
      case 'cover':
        return;
      default:
        return this.shown.show(name, args, site.types ?? []);
    }
  }

  private enter(site: Site): void {
    const { func } = site;
    if (func.name === 'sim_main' && !this.executable.threaded) this.settingUp = false;
    const frame: Activation = {
      func,
      at: site,
      hidden: func.definition.layer === 'primitive',
      changes: {},
      variables: new Map(),
    };
    this.stack().push(frame);
    if (!frame.hidden) frame.call = this.add('call');
  }

  private line(frame: Activation, site: Site): void {
    // The statements inside a macro are all on the line that uses it.
    const inMacro =
      site.inMacro === true && frame.at.line === site.line && frame.call === undefined;
    frame.at = site;
    if (!inMacro) this.add('line');
  }

  private access(
    site: Site | undefined,
    kind: number,
    pointer: bigint,
    size: number,
    value: bigint,
    before: bigint,
    age: number,
  ): void {
    const { values } = this;
    const { object } = values.split(pointer);
    const isLocal = object >= LAYOUT.FIRST_THREAD_OBJECT;
    if (!site || (!this.executable.threaded && (kind === ACCESS.READ || isLocal))) return;
    const found = values.locate(pointer, size);
    const name = found?.path ?? site.name ?? 'memory';
    const hushed = this.isHushed();
    if (name.startsWith('__') || (hushed && !this.executable.threaded)) return;
    const type =
      found?.union ??
      (found?.type?.kind === 'int' || found?.type?.kind === 'pointer'
        ? found.type
        : site.types?.[0]);
    const format = (bits: bigint): string =>
      this.shown.decode(pointer, bits) ?? values.format(bits, type);
    const details = {
      name,
      value: format(value),
      ...(kind === ACCESS.READ ? {} : { previous: format(before) }),
    };
    const step = this.add(
      kind === ACCESS.READ ? 'read' : kind === ACCESS.WRITE ? 'write' : 'update',
      details,
    );
    const location = String(values.address(pointer, size));
    const history = this.historyAt(location);
    // A stale read saw the last write of its value. A stale write was overtaken by the last of all.
    const stale = age > 0 && kind === ACCESS.READ;
    const source = history.findLastIndex((write) => !stale || write.value === value);
    const saw = kind === ACCESS.WRITE ? undefined : history[source]?.step;
    const missed = age > 0 ? history[stale ? source + 1 : source]?.step : undefined;
    const layer = this.stack().findLast(({ hidden }) => !hidden)?.func.definition.layer;
    const inKernel = !isLocal && layer !== 'scenario';
    const isPointer = type?.kind === 'pointer';
    if (step) this.touches.push({ step, location, saw, missed, hushed, inKernel, isPointer });
    const writer = kind === ACCESS.WRITE ? undefined : history[source]?.thread;
    if (step && writer !== undefined) step.writer = writer;
    const thread = this.settingUp ? undefined : this.thread;
    if (kind !== ACCESS.READ && age === 0) history.push({ thread, step, value });
  }

  private historyAt(location: string): Write[] {
    const history = this.writes.get(location) ?? [];
    this.writes.set(location, history);
    return history;
  }

  /** `taken` is 0 for a release, 1 for an acquisition, and 2 for an attempt. */
  private lock(pointer: bigint, taken: number): void {
    const name = this.values.locate(pointer, 4)?.path.replace(/\.owner$/, '') ?? 'a lock';
    if (taken === 2) return void this.awaited.set(this.thread, name);
    this.awaited.delete(this.thread);
    const step = name.startsWith('__') ? undefined : this.add(taken ? 'begin' : 'end', { name });
    const value = BigInt(taken && this.thread + 1);
    this.historyAt(String(this.values.address(pointer, 4))).push({ step, value });
  }
}

/** The temporaries of macros. */
function isInternal(name: string, site: Site): boolean {
  return name.startsWith('_') && site.inMacro === true;
}
