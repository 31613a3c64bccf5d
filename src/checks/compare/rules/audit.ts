// Reads a run's journal as lockdep would: what is held at each point, and what is left at the end.

import * as kernel from '../../../kernel/vocabulary';
import type { AtomicCause, Dependency, Point } from '../../../model/breach';
import type { Event, Journal, Mask } from './journal';
import { wordOf } from './names';

/** The context that a function is registered to run in. */
export interface Entry {
  name: string;
  context: kernel.Context;
  /** The work or the timer that it is the function of. */
  object?: string;
}

interface Held {
  name: string;
  since: Point;
  /** A lock, a mask, a read-side section, or a state that only counts. */
  kind: 'lock' | 'mask' | 'section' | 'count';
  forbidsSleep: boolean;
  /** The callers hold it: the run only asserts it, or gives it back. */
  isAssumed?: boolean;
}

export interface LockUse {
  name: string;
  at: Point;
  from: Point;
  masked: Mask[];
}

export type Access = Extract<Event, { kind: 'access' }> & { locks: string[] };

export const pendingName = (word: string): string => `the end of ${word}`;

export class Audit {
  /** By name: how many more times it was taken than given back, and where that began. */
  readonly balance = new Map<string, { count: number; at: Point; kind: Held['kind'] }>();
  readonly dependencies: (Dependency & { from: Point })[] = [];
  /** Each wait for a lock that spins. */
  readonly spins: LockUse[] = [];
  readonly sleeps: { at: Point; from: Point; cause?: AtomicCause; isAllocation: boolean }[] = [];
  readonly assertions: { name: string; at: Point; from: Point; isHeld: boolean }[] = [];
  readonly accesses: Access[] = [];
  /** It does what only a task can do, or what only works with this unmasked on entry. */
  readonly unmaskedOnEntry = new Set<Mask>();
  /** The helpers through which it takes a lock, which other code may know it by. */
  readonly helpers = new Map<string, string>();
  private readonly held: Held[] = [];
  private readonly waitedFor: [name: string, at: Point][] = [];
  /** The depth of the call whose scope has been counted, so that its helpers' are not. */
  private scopeDepth = Infinity;

  constructor(
    readonly journal: Journal,
    private readonly entry?: Entry,
  ) {
    const [first] = journal.events;
    if (entry?.object && first)
      this.held.push({
        name: pendingName(entry.object),
        since: first.at,
        kind: 'lock',
        forbidsSleep: false,
        isAssumed: true,
      });
    for (const event of journal.events) this.take(event);
  }

  private holds(name: string): boolean {
    return this.held.some((each) => each.name === name);
  }

  private count({ name, kind }: Pick<Held, 'name' | 'kind'>, change: number, at: Point): void {
    const old = this.balance.get(name);
    const count = (old?.count ?? 0) + change;
    if (count === 0) this.balance.delete(name);
    else
      this.balance.set(name, {
        count,
        kind,
        at: old && Math.abs(count) < Math.abs(old.count) ? old.at : at,
      });
  }

  private hold(held: Held): void {
    this.held.push(held);
    this.count(held, 1, held.since);
  }

  private release(name: string, kind: Held['kind'], at: Point): void {
    const index = this.held.findLastIndex((each) => each.name === name);
    if (index >= 0) this.held.splice(index, 1);
    this.count({ name, kind }, -1, at);
  }

  private wait(wanted: string, { at, from }: Event): void {
    this.waitedFor.push([wanted, at]);
    for (const { name: held, since, kind } of this.held)
      if (held !== wanted && (kind === 'lock' || held === kernel.QUEUE_FREEZE))
        this.dependencies.push({ held, wanted, since, at, from });
  }

  private sleep({ at, from }: Event, isAllocation = false): void {
    const { entry } = this;
    const held = this.held.findLast(({ forbidsSleep }) => forbidsSleep);
    const cause: AtomicCause | undefined = held
      ? { kind: held.isAssumed ? 'asserted' : 'held', name: held.name, since: held.since }
      : entry && entry.context !== 'task'
        ? { kind: 'registered', name: entry.name, context: entry.context }
        : undefined;
    this.sleeps.push({ at, from, cause, isAllocation });
    if (!cause) this.unmaskedOnEntry.add('interrupts').add('softirqs');
  }

  private allocate(event: Event, flags: { mayBlock: boolean; mayDoIo: boolean }): void {
    if (flags.mayBlock) this.sleep(event, true);
    if (flags.mayDoIo && !this.holds(kernel.NO_IO)) this.wait(kernel.RECLAIM, event);
  }

  private mask({ name, isOn, at }: Extract<Event, { kind: 'mask' }>): void {
    // The mask of interrupts is a flag, and does not nest.
    if (name === 'interrupts' && isOn === this.holds(name)) return;
    if (isOn) this.hold({ name, since: at, kind: 'mask', forbidsSleep: true });
    else this.release(name, 'mask', at);
  }

  private call(call: Extract<Event, { kind: 'call' }>): void {
    const { name, at, depth, subject } = call;
    if (depth <= this.scopeDepth) this.scopeDepth = Infinity;
    if (call.flags) this.allocate(call, call.flags);
    if (!call.isRun && kernel.SLEEPS.test(name)) this.sleep(call);
    if (kernel.WAITS_FOR.test(name) && subject) this.wait(pendingName(wordOf(subject)), call);
    if (kernel.FREEZES.test(name)) this.wait(kernel.QUEUE_USERS, call);
    if (kernel.ENTERS_QUEUE.test(name)) {
      this.wait(kernel.QUEUE_FREEZE, call);
      if (call.ending !== 'failure')
        this.held.push({ name: kernel.QUEUE_USERS, since: at, kind: 'lock', forbidsSleep: false });
    }
    if (kernel.LEAVES_QUEUE.test(name) && this.holds(kernel.QUEUE_USERS))
      this.held.splice(
        this.held.findLastIndex((it) => it.name === kernel.QUEUE_USERS),
        1,
      );
    const [, scope, change] = kernel.SCOPES.find(([calls]) => calls.test(name)) ?? [];
    if (!scope || (depth > this.scopeDepth && scope !== kernel.NO_IO)) return;
    if (scope !== kernel.NO_IO) this.scopeDepth = depth;
    if (change === 1) this.hold({ name: scope, since: at, kind: 'count', forbidsSleep: false });
    else this.release(scope, 'count', at);
  }

  private take(event: Event): void {
    const { at, from } = event;
    switch (event.kind) {
      case 'wanted': {
        const masked = this.held.flatMap((it) => (it.kind === 'mask' ? (it.name as Mask) : []));
        if (!event.sleeps) this.spins.push({ name: event.name, at, from, masked });
        // Readers of a lock that spins do not keep one another out.
        if (!event.isNested && (event.sleeps || !event.isShared)) this.wait(event.name, event);
        return;
      }
      case 'taken':
        if (event.helper) this.helpers.set(event.name, event.helper);
        return this.hold({
          name: event.name,
          since: at,
          kind: 'lock',
          forbidsSleep: !event.sleeps,
        });
      case 'released':
        return this.release(event.name, 'lock', at);
      case 'mask':
        return this.mask(event);
      case 'section':
        if (event.change < 0) return this.release(event.name, 'section', at);
        return this.hold({
          name: event.name,
          since: at,
          kind: 'section',
          forbidsSleep: event.isRcu,
        });
      case 'reference':
        return this.count(
          { name: `a reference to ${event.name}`, kind: 'count' },
          event.change,
          at,
        );
      case 'completed':
        // Whoever waits for the completion waits for all that this run had to.
        for (const [wanted, where] of this.waitedFor)
          this.dependencies.push({
            held: pendingName(wordOf(event.name)),
            wanted,
            since: at,
            at: where,
            from,
          });
        return;
      case 'asserted': {
        const { name, spins } = event;
        const own = this.held.find((each) => each.name === name);
        this.assertions.push({ name, at, from, isHeld: own !== undefined && !own.isAssumed });
        const kind = name === 'interrupts' || name === 'preemption' ? 'mask' : 'lock';
        if (!own) this.held.push({ name, since: at, kind, forbidsSleep: spins, isAssumed: true });
        return;
      }
      case 'sleep':
        return this.sleep(event);
      case 'allocated':
        return this.allocate(event, event.flags);
      case 'call':
        return this.call(event);
      case 'access': {
        const locks = this.held.flatMap(({ kind, name }) =>
          kind === 'lock' && name !== kernel.QUEUE_USERS ? name : [],
        );
        return void this.accesses.push({ ...event, locks });
      }
      case 'freed':
    }
  }
}
