// A position in a recorded run, which moves either way, and the state of every thread there.

import type { Place, Run, Step } from '../../engine/trace/steps';

export interface Frame {
  function: string;
  place: Place;
  variables: Map<string, string>;
}

export interface Moment {
  /** For each thread, its frames from the outermost. */
  stacks: Frame[][];
  /** The last value seen in each shared location. */
  memory: Map<string, string>;
  watched: Map<string, string>;
}

export type Motion = 'next' | 'stepIn' | 'stepOut' | 'stepBack' | 'continue' | 'reverseContinue';
export type Reason = 'entry' | 'step' | 'breakpoint' | 'end';

export class Replay {
  /** The steps at which a debugger may rest, by their index in the trace. */
  private readonly stops: number[];
  private at = 0;

  constructor(private readonly run: Run) {
    const { trace } = run;
    // A thread may be preempted in the middle of a line, so each of its turns begins with a stop.
    this.stops = trace.flatMap(({ kind, thread }, at) => {
      const turn = kind !== 'call' && trace[at - 1]?.thread !== thread;
      return kind === 'line' || kind === 'blocked' || turn || at === trace.length - 1 ? at : [];
    });
    this.restart();
  }

  get step(): Step | undefined {
    return this.run.trace[this.at];
  }

  get ended(): boolean {
    return this.at === this.run.trace.length - 1;
  }

  /** Goes to the first line under review. The scenario's set-up is a step back from there. */
  restart(): void {
    this.at = this.stops.find((at) => this.run.trace[at]?.zone === 'review') ?? this.stops[0] ?? 0;
  }

  move(motion: Motion, thread: number, isBreakpoint: (step: Step) => boolean): Reason {
    const backwards = motion === 'stepBack' || motion === 'reverseContinue';
    const ahead = backwards
      ? this.stops.filter((at) => at < this.at).reverse()
      : this.stops.filter((at) => at > this.at);
    const arrives = this.goal(motion, thread);
    for (const at of ahead) {
      const step = this.run.trace[(this.at = at)];
      if (!step || this.ended) break;
      if (step.kind === 'line' && isBreakpoint(step)) return 'breakpoint';
      if (arrives(step)) return 'step';
    }
    return backwards ? 'entry' : 'end';
  }

  private goal(motion: Motion, thread: number): (step: Step) => boolean {
    const own = this.run.trace.findLast((step, at) => at <= this.at && step.thread === thread);
    const depth = own?.depth ?? Infinity;
    const current = own === this.step;
    switch (motion) {
      // These two follow the schedule, into calls and across threads, and undo each other.
      case 'stepIn':
      case 'stepBack':
        return (step) => current || step.thread === thread;
      case 'next':
        return (step) => step.thread === thread && step.depth <= depth;
      case 'stepOut':
        return (step) => step.thread === thread && step.depth < depth;
      default:
        return () => false;
    }
  }

  /** Rebuilt from the start, which is what makes going back as easy as going on. */
  moment(): Moment {
    const moment: Moment = { stacks: [], memory: new Map(), watched: new Map() };
    for (const step of this.run.trace.slice(0, this.at + 1)) {
      const { kind, depth, place, name, value } = step;
      const stack = (moment.stacks[step.thread] ??= []);
      stack.length = kind === 'call' ? depth : depth + 1;
      let frame = stack[depth];
      if (frame?.function !== step.function)
        frame = stack[depth] = { function: step.function, place, variables: new Map() };
      frame.place = place;
      for (const change of Object.entries(step.changes ?? {})) frame.variables.set(...change);
      if (kind === 'return' && step !== this.step) stack.length = depth;
      if (name === undefined || value === undefined) continue;
      if (kind === 'state') moment.watched.set(name, value);
      // A stale read tells what one thread saw, not what memory holds.
      else if (['read', 'write', 'update'].includes(kind) && step.missed === undefined)
        moment.memory.set(name, value);
    }
    // Steps left out of a long trace leave gaps in a stack.
    const stacks = this.run.threads.map(
      (_, thread) => moment.stacks[thread]?.filter(Boolean) ?? [],
    );
    return { ...moment, stacks };
  }
}
