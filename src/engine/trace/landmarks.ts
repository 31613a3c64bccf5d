// Where things happened in a replay: what each thread holds, and where each object began and ended.
// Only messages need this, so the search keeps none of it in its states.

import type { Func } from '../../c/ir';
import type { Position } from '../../c/tokens';
import { placeOf } from '../places';

export interface Landmark {
  func: Func;
  at: Position;
}

interface Hold {
  /** Absent for what is no thread's, such as a pending timer. */
  thread?: number;
  key: bigint;
  /** Made late, since an object may get its name after it is first used. */
  text(): string;
  since?: Landmark;
}

interface Surroundings {
  readonly thread: number;
  landmark(): Landmark | undefined;
  objectOf(pointer: bigint): number;
}

function where({ at }: Landmark): string {
  const { file, line } = placeOf(at);
  return `${file}:${line}`;
}

export class Landmarks {
  /** The last place that a message named. A fault that is found outside all code is shown there. */
  cited: Landmark | undefined;
  private readonly holds: Hold[] = [];
  private readonly lives = new Map<number, { allocated?: Landmark; freed?: Landmark }>();

  private readonly facts = new Map<bigint, { text: string; at?: Landmark }>();
  private readonly citedFacts: string[] = [];
  private next = (): string => '';

  constructor(private readonly run: Surroundings) {}

  hold(key: bigint, text: () => string, byThread: boolean): void {
    const thread = byThread ? this.run.thread : undefined;
    this.holds.push({ thread, key, text, since: this.run.landmark() });
  }

  drop(key: bigint, byThread: boolean): void {
    const thread = byThread ? this.run.thread : undefined;
    const at = this.holds.findLastIndex((hold) => hold.key === key && hold.thread === thread);
    if (at >= 0) this.holds.splice(at, 1);
  }

  /** A null pointer is `allocated` by an allocation that fails. */
  note(event: 'allocated' | 'freed', pointer: bigint): void {
    const object = this.run.objectOf(pointer);
    this.lives.set(object, { ...this.lives.get(object), [event]: this.run.landmark() });
  }

  /** Says what the running thread is about to do, in case that becomes a fact. */
  intend(text: () => string): void {
    this.next = text;
  }

  /** Keeps, under a key, the first thing that was done with that key, and what was held then. */
  keepFact(key: bigint): void {
    if (this.facts.has(key)) return;
    const [at, { cited }] = [this.run.landmark(), this];
    const text = `${this.next()}${at ? ` at ${where(at)}` : ''} while ${this.held()}`;
    this.facts.set(key, { text, at });
    this.cited = cited;
  }

  citeFact(key: bigint): void {
    const fact = this.facts.get(key);
    if (!fact) return;
    this.citedFacts.push(fact.text);
    this.cited = fact.at;
  }

  /** The facts that were cited. */
  chain(): string {
    return this.citedFacts.join('; ');
  }

  /** What the running thread holds. */
  held(): string {
    return this.list(({ thread }) => thread === this.run.thread);
  }

  /** What is held or pending inside an object. */
  activeIn(pointer: bigint): string {
    return this.list(({ key }) => this.run.objectOf(key) === this.run.objectOf(pointer));
  }

  /** A sentence to add to a message about an object, with a space before it. It may be empty. */
  life(object: number): string {
    const { allocated, freed } = this.lives.get(object) ?? {};
    if (object === 0) return allocated ? ` The allocation at ${where(allocated)} has failed.` : '';
    const events = [
      allocated && `allocated at ${this.cite(allocated)}`,
      freed && `freed at ${this.cite(freed)}`,
    ].filter(Boolean);
    return events.length > 0 ? ` It was ${events.join(' and ')}.` : '';
  }

  private cite(landmark: Landmark): string {
    return where((this.cited = landmark));
  }

  private list(wanted: (hold: Hold) => boolean): string {
    // Of a section that nests, the outermost says where it began.
    const texts = this.holds
      .filter(wanted)
      .filter(({ key }, at, all) => all.findIndex((hold) => hold.key === key) === at)
      .map((hold) => (hold.since ? `${hold.text()} since ${this.cite(hold.since)}` : hold.text()));
    return new Intl.ListFormat('en').format(texts) || 'nothing is held or masked';
  }
}
