// Runs both sides on every small input, then on seeded samples, and shrinks what it finds.
//
// The effort is counted in runs and loop iterations, never in time, so a report is the same on
// every machine. An input that takes a new path through the code is kept, and varied.

import type { Site } from '../../../c/ir';
import { NO_TERMINATION } from '../../../engine/search/outcome';
import type { Stop } from '../../../engine/search/stop';
import { Random, mix } from '../inputs/random';
import { differenceOf, type Closer, type Mismatch } from '../observe/difference';
import { Guide } from './guide';
import type { Account, Ran, Runner } from '../observe/runner';
import type { Input, Slot } from '../inputs/slots';
import type { Listing, Space } from '../inputs/space';

const MAX_LISTED = 3000;
const SAMPLES = 8000;
const GUIDED_SAMPLES = 5000;
const MAX_WORK = 9_000_000;
const SHRINK_WORK = 2_500_000;
const RESAMPLES = 600;
/** Once the verdict is known, these are drawn in search of a graver finding. */
const [LATE_SAMPLES, LATE_GUIDED_SAMPLES] = [2000, 1000];
const MAX_KEPT = 2000;
/** Once the sides are known to differ, this many more differences are looked into. */
const [MAX_ACCOUNTS, MAX_GUIDED_ACCOUNTS] = [30, 4];
const MAX_FUTILE = 8;
const [MAX_FOUND, MAX_DISTINCT] = [16, 200];

export interface Found {
  /** Which side alone faults, or that both return and differ. */
  kind: 'new' | 'old' | 'differs';
  /** The property, or what differs. */
  detail: string;
  /** Callers may pass this input. */
  usual: boolean;
  /** On guessed structs, where it faults: one that rests on a guess must not hide one that does not. */
  site?: Site;
  input: Input;
}

const keyOf = ({ kind, detail, usual, site }: Found): string =>
  `${kind} ${detail} ${usual} ${site?.id}`;

export class Search {
  readonly found = new Map<string, Found>();
  /** Inputs on which every side returned, and those of them that reached a changed line. */
  valid = 0;
  exercised = 0;
  tried = 0;
  sampled = 0;
  listing: Listing = { inputs: [], level: 0 };
  /** Why the search is not whole. */
  stopped: Stop | undefined;
  gap: { site: Site | undefined; message?: string; side: number } | undefined;
  /** The commonest way for a run not to count, to say why if few do. */
  refusal: Ran | undefined;
  private readonly refusals = new Map<Site | undefined, number>();
  /** Valid inputs that each took a new path. Those that reached a changed line come first. */
  readonly examples: Input[] = [];
  /** Valid inputs that were each the first to get to some part of the changed code. */
  readonly pioneers: Input[] = [];
  /** Inputs that were each the first to get somewhere after some part of the change, for the rules. */
  readonly distinct: Input[] = [];
  private readonly places = new Set<number>();
  private readonly shrunk = new Map<Found, Found>();
  private readonly kept: Input[] = [];
  /** Those of them that reached a changed line, which few drawn afresh may. */
  private readonly reaching: Input[] = [];
  private readonly paths = new Set<number>();
  private readonly random = new Random();
  private readonly accounts = { usual: 0, unusual: 0 };
  /** Whether a usual input, and an unusual one, has been seen to make one side endless. */
  private readonly endless = new Set<boolean>();
  private futile = 0;
  private isDecided = false;
  private readonly guide: Guide | undefined;

  constructor(
    private readonly space: Space,
    /** The new side, and the old one if there is one. */
    private readonly runners: Runner[],
    private readonly deadline: number,
    isGuessed: boolean,
    private readonly maxSamples = isGuessed ? GUIDED_SAMPLES : SAMPLES,
  ) {
    if (isGuessed) this.guide = new Guide(space, runners, this.random);
  }

  private get work(): number {
    return this.runners.reduce((sum, { work }) => sum + work, 0);
  }

  accountsOf(input: Input, detail?: number): Account[] {
    const picks = this.space.picks(input);
    return this.runners.map((runner) => {
      const account: Account = { calls: [], memory: new Map(), detail };
      runner.run(picks, true, account);
      return account;
    });
  }

  difference(input: Input): Mismatch | undefined {
    const [after, before] = this.accountsOf(input);
    const closer: Closer = (at) => this.accountsOf(input, at).map(({ calls }) => calls[at]?.memory);
    return after && before && differenceOf(after, before, closer);
  }

  /** With `patient`, a run that is long on one side only gets the time to show that it ends. */
  runAll(input: Input, patient: boolean): Ran[] {
    const picks = this.space.picks(input);
    const runs = this.runners.map((runner) => runner.run(picks));
    const others = runs.filter(({ property }) => property !== NO_TERMINATION);
    if (
      !patient ||
      others.length !== runs.length - 1 ||
      others.some(({ end }) => end !== 'returned')
    )
      return runs;
    return runs.map((ran, side) =>
      others.includes(ran) ? ran : (this.runners[side]?.run(picks, true) ?? ran),
    );
  }

  foundOn(input: Input, [after, before]: Ran[], looks = true): Found | undefined {
    const found = (kind: Found['kind'], detail = ''): Found => ({
      kind,
      detail,
      usual: !this.space.unusual(input),
      site: this.guide && kind !== 'differs' ? (kind === 'new' ? after : before)?.site : undefined,
      input,
    });
    if (after?.end === 'fault' && (!before || before.end === 'returned'))
      return found('new', after.property);
    if (!after || !before) return undefined;
    if (after.end === 'returned' && before.end === 'fault') return found('old', before.property);
    if (![after, before].every(({ end }) => end === 'returned' || end === 'cut')) return undefined;
    if (after.hash === before.hash)
      return after.lone || before.lone ? found('differs', 'lone') : undefined;
    const difference = looks && this.difference(input);
    // Quick hashes can differ in what a callee cannot reach. If they often do, exact ones cost less.
    if (looks && !difference && ++this.futile === MAX_FUTILE)
      for (const { memory } of this.runners) memory.isQuick = false;
    return difference ? found('differs', difference.what) : undefined;
  }

  /** A fresh input that fails has too much wrong with it to be worth mending. */
  private try(input: Input, isFresh = false): void {
    const work = this.work;
    const usual = !this.space.unusual(input);
    const isKnown = this.endless.has(usual);
    const runs = this.runAll(input, !isKnown);
    const tally = usual ? 'usual' : 'unusual';
    const found = this.foundOn(
      input,
      runs,
      this.accounts[tally] < (this.guide ? MAX_GUIDED_ACCOUNTS : MAX_ACCOUNTS),
    );
    this.tried++;
    if (found?.kind === 'differs' && runs[0]?.hash !== runs[1]?.hash) this.accounts[tally]++;
    // With guessed structs a fault says little, so the search goes on for a difference in what is done.
    const isTelling = this.guide ? found?.kind === 'differs' : usual && found !== undefined;
    this.isDecided ||= isTelling && found?.detail !== 'lone';
    const isSure = !isKnown || found?.detail !== NO_TERMINATION;
    if (found?.detail === NO_TERMINATION) this.endless.add(usual);
    if (
      found &&
      isSure &&
      !this.found.has(keyOf(found)) &&
      (!found.site || this.found.size < MAX_FOUND)
    )
      this.found.set(keyOf(found), found);

    const isValid = runs.every(({ end }) => end === 'returned');
    const reaches = runs.some(({ covered }) => covered.length > 0);
    if (isValid || found) runs.forEach((ran, side) => this.runners[side]?.keep(ran));
    if (isValid) this.valid++;
    else if (usual) this.refuse(runs.find(({ end }) => end !== 'returned'));
    if (isValid && reaches) this.exercised++;
    const side = runs.findIndex(({ end }) => end === 'gap');
    if (side >= 0 && usual && !runs.some(({ end }) => end === 'fault'))
      this.gap ??= { site: runs[side]?.site, message: runs[side]?.message, side };

    const path = runs.reduce(
      (hash, ran) => mix(hash, ran.path) | 0,
      Number(isValid) + 2 * Number(usual),
    );
    this.guide?.charge(this.work - work);
    if (this.paths.has(path) || (this.guide && isFresh && !isValid && !found)) return;
    this.paths.add(path);
    const counts = isValid || (found !== undefined && this.runners.length > 1);
    const firsts = this.runners.map((runner) => runner.keepBlocks(isValid || found !== undefined));
    if (isValid && firsts.includes(true)) this.pioneers.push(input);
    if (reaches || runs.length === 1) this.noteDistinct(input, runs, isValid, usual);
    this.guide?.learn(input, counts, reaches, this.work - work);
    if (this.kept.length >= MAX_KEPT) return;
    this.kept.push(input);
    if (isValid && reaches) this.reaching.push(input);
    if (isValid && (usual || this.guide)) this.examples[reaches ? 'unshift' : 'push'](input);
  }

  private noteDistinct(input: Input, runs: Ran[], isValid: boolean, usual: boolean): void {
    const { places, distinct } = this;
    const known = places.size;
    const start = runs
      .flatMap(({ covered }) => covered)
      .reduce((hash, cover) => mix(hash, cover), 2 * Number(isValid) + Number(usual));
    for (const [side, runner] of this.runners.entries())
      for (const block of runner.passed()) places.add(mix(start, 2 * block + side));
    if (places.size > known && distinct.length < MAX_DISTINCT) distinct.push(input);
  }

  private refuse(ran: Ran | undefined): void {
    const times = (this.refusals.get(ran?.site) ?? 0) + 1;
    this.refusals.set(ran?.site, times);
    if (!this.refusal || times > (this.refusals.get(this.refusal.site) ?? 0)) this.refusal = ran;
  }

  private isLate(): boolean {
    if ((this.tried & 63) === 0 && performance.now() > this.deadline)
      this.stopped ??= { kind: 'time', tried: this.tried, unit: 'inputs' };
    return this.stopped !== undefined;
  }

  run(): void {
    const { space, random, kept } = this;
    this.listing = space.list(Math.min(MAX_LISTED, this.maxSamples));
    for (const input of this.listing.inputs) {
      if (this.isLate()) return;
      this.try(input);
      if (this.work < MAX_WORK) continue;
      this.listing = { inputs: [], level: -1 };
      break;
    }
    const limit = this.work + MAX_WORK;
    // With no old side, an input that callers never pass shows nothing.
    const mayBeWild = this.runners.length > 1;
    const samples = space.slots.length === 0 ? 0 : this.maxSamples;
    for (; this.sampled < samples && this.work < limit && !this.isLate(); this.sampled++) {
      if (this.isDecided && this.sampled >= (this.guide ? LATE_GUIDED_SAMPLES : LATE_SAMPLES))
        break;
      const guided = this.guide && !random.oneIn(10) && this.guide.next();
      if (guided) {
        this.try(guided);
        continue;
      }
      const wild = mayBeWild && random.oneIn(6);
      const base =
        !this.guide && random.oneIn(2)
          ? (random.pick(random.oneIn(2) ? this.reaching : kept) ?? random.pick(kept))
          : undefined;
      this.try(base ? space.vary(base, random, wild) : space.draw(random, wild), true);
    }
  }

  /** An input that shows the same, and that no simpler value in any one slot does. */
  shrink(found: Found): Found {
    const least = this.shrunk.get(found) ?? this.least(found);
    this.shrunk.set(found, least).set(least, least);
    return least;
  }

  private least(found: Found): Found {
    const { space, random } = this;
    const limit = this.work + SHRINK_WORK;
    let least = found;
    const accepts = (input: Input): boolean => {
      if (this.work > limit) return false;
      const other = this.foundOn(input, this.runAll(input, false));
      if (
        other?.kind !== found.kind ||
        other.detail !== found.detail ||
        other.site !== found.site ||
        (found.usual && !other.usual)
      )
        return false;
      least = other;
      return true;
    };
    const simplifiesIn = (slot: Slot): boolean => {
      for (const value of this.work > limit ? [] : slot.simpler(least.input))
        if (accepts(space.with(least.input, slot.index, value, !found.usual))) return true;
      return false;
    };
    const simplifies = (): boolean => {
      const before = least;
      for (const slot of space.slots) while (simplifiesIn(slot));
      return least !== before;
    };
    // Bits and offsets must often fall together with the size, which fresh samples can do.
    const resamples = (): boolean => {
      const size = space.size?.of(least.input) ?? 0;
      for (let left = size > this.listing.level + 1 ? RESAMPLES : 0; left > 0; left--)
        if (accepts(space.draw(random, !found.usual, size)) && space.size?.of(least.input) !== size)
          return true;
      return false;
    };
    while (simplifies() || resamples());
    const isEndless = (): boolean =>
      this.foundOn(least.input, this.runAll(least.input, true))?.detail === NO_TERMINATION;
    return found.detail !== NO_TERMINATION || isEndless() ? least : found;
  }
}
