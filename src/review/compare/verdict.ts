// Turns a search into a result: which findings the change answers for, and what `holds` may claim.

import { CompileError } from '../../c/tokens';
import { NO_TERMINATION } from '../../engine/outcome';
import { placeOf } from '../../engine/places';
import { replay } from '../../engine/replay';
import { describeError } from '../check';
import {
  lineKey,
  reachedLines,
  reachedSites,
  unreachedLines,
  usesChangedData,
  type Searched,
} from '../coverage';
import type { Job } from '../job';
import type { Finding, Result, ShownRun, Status } from '../model';
import { shownRun } from '../runs';
import type { Built } from './build';
import { summaryOf } from './difference';
import { unseenChange } from './ordering';
import type { Found, Search } from './search';
import type { Input } from './slots';
import type { Subject } from './subjects';

/** A comparison rests on at least this many inputs, unless they are a fair share of all tried. */
const [ENOUGH, FAIR_SHARE] = [50, 0.02];
const ORDERING_RUNS = 24;
const DIFFERENCES = ['result', 'calls', 'memory'];

export class Judge {
  /** Changed lines of the new side that a run which counts has reached. */
  reached = new Set<string>();
  /** The search was whole, and met nothing that the change alters. */
  idle = false;

  constructor(
    private readonly job: Job,
    private readonly subject: Subject,
    private readonly built: Built,
    private readonly search: Search,
    private readonly result: Result,
    /** Its callers are all in its own file, and may never pass the inputs that were tried. */
    private readonly isPrivate: boolean,
  ) {}

  /** The runs of each side on an input, the new side's first. */
  private runs(input: Input, sides = 2): ShownRun[] {
    const { harness, runners } = this.built;
    const { space } = harness;
    const picks = space.picks(input);
    const [ends, accounts] = [this.search.runAll(input, true), this.search.accountsOf(input)];
    return runners.slice(0, sides).flatMap(({ executable, fuel }, side) => {
      const endless = ends[side]?.property === NO_TERMINATION;
      const run = shownRun(replay(executable, { picks }, { endless }), side ? 'old' : 'new');
      if (ends[side]?.end === 'unbuilt' && !run.failure) return [];
      if (endless && run.failure)
        run.failure.message = `The loop is still running after ${fuel.endless.toLocaleString('en')} iterations.`;
      const actual = run.failure || !accounts[side] ? undefined : summaryOf(accounts[side]);
      const assumptions = run.assumptions.filter(
        (text) => !text.includes('replaced by the scenario'),
      );
      return [
        { ...run, inputs: space.show(input), bitmap: space.bitmap(input), actual, assumptions },
      ];
    });
  }

  private finding(input: Input, status: Status): Finding | undefined {
    const runs = this.runs(input);
    const [own, other] = status === 'fixed' ? runs.toReversed() : runs;
    if (!own?.failure) return undefined;
    const isPartial = this.built.harness.surveys.some(({ func }) => func.definition.file.partial);
    return {
      ...own.failure,
      status,
      assumed: isPartial || own.assumptions.length > 0,
      ...own,
      other,
    };
  }

  /** Why a fault on this input may be no fault of the code. */
  private doubt({ input }: Found): string | undefined {
    const { space, guessed } = this.built.harness;
    const unusual = space.unusual(input);
    if (unusual) return `Callers may never pass this ${unusual.name}.`;
    if (guessed) return 'Its objects are filled in by guess, so callers may never get here.';
    return this.isPrivate ? 'It is static, and its callers may never pass this input.' : undefined;
  }

  private difference(found: Found): Result['difference'] {
    const [fresh, stale] = this.runs(found.input);
    if (!fresh || !stale) return undefined;
    if (found.kind === 'differs') {
      const difference = this.search.difference(found.input);
      const doubt = found.usual ? '' : ` ${this.doubt(found)}`;
      return (
        difference && {
          message: difference.message + doubt,
          new: { ...fresh, expected: difference.old, actual: difference.new },
          old: { ...stale, actual: difference.old },
        }
      );
    }
    const [which, { failure }] = found.kind === 'new' ? ['new', fresh] : ['old', stale];
    const message = [`Only the ${which} side fails: ${failure?.message}`, this.doubt(found) ?? []];
    return { message: message.flat().join(' '), new: fresh, old: stale };
  }

  /** Reports the one input that the user gave. */
  given(input: Input): void {
    const { result, search } = this;
    const ends = search.runAll(input, true);
    const [fresh, stale] = this.runs(input);
    const found = search.judge(input, ends);
    result.bounds.inputs = 'only those given';
    result.stats.runs = ends.length;
    if (fresh) result.sample = { new: fresh, old: stale };
    const unjudged = ends.findIndex(({ end }) => end === 'gap' || end === 'unbuilt');
    if (!fresh || unjudged >= 0) {
      result.reason = [fresh, stale][unjudged]?.failure?.message ?? 'these inputs cannot be built';
      return;
    }
    const status = !stale ? 'present' : stale.failure ? 'remains' : 'introduced';
    const finding = fresh.failure && this.finding(input, status);
    result.findings = finding ? [finding] : [];
    result.difference = found && !finding ? this.difference(found) : undefined;
    result.verdict = finding ? 'violated' : result.difference ? 'differs' : 'holds';
  }

  conclude(): void {
    const { result, search, built } = this;
    const sides = built.runners.map((runner) => ({
      program: runner.executable.program,
      marks: runner.marks(),
    }));
    this.describe(sides);
    const all = [...search.found.values()];
    const compares = sides.length > 1;
    const isSure = (found: Found): boolean => !this.doubt(found);
    // With no old side, a WARN_ON is how the function states what it expects of its callers.
    const faults = all.filter(
      ({ kind, detail }) => kind === 'new' && (compares || detail !== 'warning'),
    );
    const blamed = faults.filter(isSure).map((found) => search.shrink(found));
    const mended = all
      .filter((found) => found.kind === 'old' && isSure(found))
      .map((found) => search.shrink(found));
    result.findings = [
      ...blamed.flatMap(
        ({ input }) => this.finding(input, compares ? 'introduced' : 'present') ?? [],
      ),
      ...mended.flatMap(({ input }) => this.finding(input, 'fixed') ?? []),
    ];
    for (const { property } of result.findings)
      if (!result.properties.includes(property)) result.properties.push(property);

    const rank = ({ kind, detail, usual }: Found): number =>
      (usual ? 0 : 10) +
      (kind === 'differs'
        ? 1 + DIFFERENCES.indexOf(detail)
        : kind === 'new'
          ? built.harness.guessed
            ? 4
            : 0
          : 5);
    // What the old side did with an input that no caller passes is nobody's loss.
    const [shown] = all
      .filter((found) =>
        found.kind === 'new' ? !isSure(found) : found.kind === 'differs' || found.usual,
      )
      .sort((a, b) => rank(a) - rank(b));
    if (compares && shown && (shown.usual || blamed.length === 0))
      result.difference = this.difference(search.shrink(shown));
    const doubtful = compares ? undefined : faults.find((found) => found.usual && !isSure(found));
    const lost =
      blamed.length + mended.length > result.findings.length ||
      (compares && shown && !result.difference);
    const shortfall = this.shortfall(sides);
    if (result.findings.some(({ status }) => status !== 'fixed')) result.verdict = 'violated';
    else if (result.difference) result.verdict = 'differs';
    else {
      const [run] = doubtful ? this.runs(search.shrink(doubtful).input) : [];
      if (run) result.sample = { new: run };
      result.reason =
        (lost ? 'a run did not replay, which is a fault in Patchsim' : undefined) ??
        (doubtful &&
          `it fails on an input that may break a precondition: ${run?.failure?.message} ${this.doubt(doubtful)}`) ??
        shortfall ??
        this.unseen() ??
        null;
      result.verdict = result.reason ? 'inconclusive' : 'holds';
      this.sample();
    }
    if (shortfall && result.verdict !== 'inconclusive' && (search.gap || search.stopped))
      result.bounds['not covered'] = shortfall;
    this.idle &&= result.verdict === 'inconclusive';
  }

  /** A small run to step through. The last paths to be found are the longest. */
  private sample(): void {
    const { result, search, built } = this;
    const { size } = built.harness.space;
    const small = search.examples.filter((input) => (size?.of(input) ?? 0) <= 12);
    const input = (search.exercised > 0 ? small[0] : small.at(-1)) ?? search.examples[0];
    const [run] = input && !result.sample ? this.runs(input, 1) : [];
    if (run) result.sample = { new: run };
  }

  private unseen(): string | undefined {
    const { harness, runners } = this.built;
    if (runners.length < 2) return undefined;
    const { examples } = this.search;
    const step = Math.ceil(examples.length / ORDERING_RUNS);
    const runs = examples
      .filter((_, at) => at % step === 0)
      .map((input) => harness.space.picks(input));
    const what = unseenChange(
      harness.surveys,
      runners.map(({ executable }) => executable),
      runs,
    );
    return (
      what &&
      `both sides do the same on one CPU, but the change alters ${what}, which a comparison cannot judge`
    );
  }

  private shortfall(sides: Searched[]): string | undefined {
    const { search, subject, job, built } = this;
    const { gap, stopped, refusal, tried, valid } = search;
    if (gap) {
      const { site, side } = gap;
      const text = site ? `${site.text} (in ${site.func.name})` : 'calls nest too deeply';
      return `a run${side ? ' of the old side' : ''} reached code that cannot be run: ${describeError(new CompileError(text, site))}`;
    }
    if (stopped) return `the search did not finish: ${stopped}`;
    const at = refusal?.site && placeOf(refusal.site);
    const cause = `${refusal?.end === 'unbuilt' ? 'the set-up' : 'the call'} ends in ${refusal?.property}${at ? ` at ${lineKey(at)}` : ''}`;
    const isFew = (count: number): boolean => count < ENOUGH && count < tried * FAIR_SHARE;
    if (valid === 0 || isFew(valid)) return `only ${valid} of ${tried} inputs were valid: ${cause}`;
    if (built.runners.length < 2) return undefined;

    const edits = [job.edits, job.oldEdits];
    const own = sides.map((_, side) =>
      (edits[side] ?? []).filter(({ item }) => item === (side ? subject.old : subject)?.item),
    );
    const lines = own.flat().flatMap((edit) => edit.lines).length;
    const missed = sides.flatMap((each, side) =>
      unreachedLines(own[side] ?? [], reachedLines(each)),
    ).length;
    const hasNoLines =
      own.flat().length > 0 ||
      sides.some(({ program }, side) => usesChangedData(program, edits[side] ?? []));
    if (lines > 0 ? missed === lines : search.exercised === 0 && !hasNoLines) {
      this.idle = true;
      return `no valid run reached a line that the change alters${valid < tried / 2 ? `; mostly, ${cause}` : ''}`;
    }
    return search.exercised > 0 && isFew(search.exercised)
      ? `only ${search.exercised} of ${tried} inputs were valid and reached the change`
      : undefined;
  }

  private describe(sides: Searched[]): void {
    const { result, search, built, job } = this;
    const { harness, runners } = built;
    const [fresh] = sides;
    this.reached = fresh ? reachedLines(fresh) : this.reached;
    const used = job.edits.filter(({ item }) =>
      fresh?.program.definitions.some((each) => each.item === item),
    );
    result.unreached = unreachedLines(used, this.reached);
    result.stats.runs = search.tried * runners.length;
    const { level, inputs } = search.listing;
    const listed = level < 1 ? [] : [`all ${inputs.length} that are within ${level} of the least`];
    result.bounds.inputs = [...listed, `${search.sampled} seeded samples from the ranges`].join(
      ', and ',
    );
    const ranges = Object.entries(result.ranges ?? {}).filter(([name]) =>
      harness.space.slots.some((slot) => slot.name === name && !slot.quiet),
    );
    if (ranges.length > 0)
      result.bounds.ranges = ranges
        .map(([name, [low, high]]) => `${name} ${low} to ${high}`)
        .join(', ');
    result.bounds['valid inputs'] = `${search.valid} of ${search.tried}`;
    result.bounds.threads = 1;
    const met = sides.flatMap((side) =>
      reachedSites(side, 'assumption').map(({ text = '' }) => text),
    );
    const unmatched = runners.flatMap(({ shapes }) => [...shapes.unmatched]);
    result.assumptions = [
      ...new Set([
        ...result.assumptions,
        ...(harness.guessed
          ? ['structs are filled in by guess, with one object of each type']
          : []),
        ...(unmatched.length > 0
          ? [`members that only one side has are not compared: ${unmatched.join(', ')}`]
          : []),
        ...(runners.length > 1 && harness.mentions(/\b(pr_|dev_(err|warn|info)|trace_|printk)/)
          ? ['messages and tracepoints are not compared']
          : []),
        ...met.filter((text) => !text.includes('replaced by the scenario')),
      ]),
    ];
  }
}
