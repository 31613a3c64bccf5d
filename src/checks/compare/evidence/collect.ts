// Turns a search into a result: which findings the change answers for, and what `holds` may claim.

import { NO_TERMINATION } from '../../../engine/search/outcome';
import { replay } from '../../../engine/trace/replay';
import { reachedLines } from '../../coverage';
import type { ChangeContext } from '../../context';
import type { Finding, Result, ShownRun, Status } from '../../../model/report';
import { shownRun } from '../../replay';
import { describeSearch } from './bounds';
import type { Built } from '../harness/build';
import { summaryOf } from '../observe/difference';
import type { Found, Search } from '../search/search';
import { shortfallOf, testedLines, unseenBy, type Tested } from './doubts';
import type { Input } from '../inputs/slots';
import type { Subject } from '../subjects/subjects';

const DIFFERENCES = ['result', 'calls', 'memory', 'lone'];

export class Judge {
  /** Changed lines of the new side that a run which counts has reached. */
  reached = new Set<string>();
  /** The search was whole, and met nothing that the change alters. */
  idle = false;
  isStuck = false;
  tested: Tested = new Map();

  constructor(
    private readonly context: ChangeContext,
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
    if (unusual?.name.includes(' ')) return `Callers may never meet the case that ${unusual.name}.`;
    if (unusual) return `Callers may never pass this ${unusual.name}.`;
    if (guessed) return 'Its objects are filled in by guess, so callers may never get here.';
    const prints = this.built.runners.map((runner) => runner.footprint(space.picks(input)));
    if (
      prints.some(
        ({ blanks, usesRaw }) => usesRaw || [...blanks].some((use) => use.startsWith('reads')),
      )
    )
      return 'It uses memory that no input sets, so callers may never get here.';
    return this.isPrivate ? 'It is static, and its callers may never pass this input.' : undefined;
  }

  /** A warning, if the runs read a member that has no counterpart to be given the same value. */
  private unmatched({ input, detail }: Found): string {
    const { runners, harness } = this.built;
    for (const [side, runner] of detail === 'lone' ? [] : runners.entries()) {
      const lone = [...runner.shapes.unmatched];
      const read = lone.length > 0 ? runner.reads(harness.space.picks(input)).fields : undefined;
      const member = lone.find((name) => read?.has(name));
      if (member)
        return ` Only the ${side ? 'old' : 'new'} side has ${member}, so the two may start from states that do not match.`;
    }
    return '';
  }

  private difference(found: Found): Result['difference'] {
    const [fresh, stale] = this.runs(found.input);
    if (!fresh || !stale) return undefined;
    if (found.kind === 'differs') {
      const difference = this.search.difference(found.input);
      const isPlain = found.usual || this.built.harness.guessed;
      const doubt = isPlain ? this.unmatched(found) : ` ${this.doubt(found)}`;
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
    return { message: message.flat().join(' ') + this.unmatched(found), new: fresh, old: stale };
  }

  /** A fault that cannot be blamed must not hide behind the difference that is shown. */
  private addFaults(difference: { message: string }, faults: Found[]): void {
    const { search } = this;
    const [run] = faults[0] ? this.runs(search.shrink(faults[0]).input, 1) : [];
    const inputs = Object.entries(run?.inputs ?? {}).map(
      ([name, value]) => `${name}=${String(value)}`,
    );
    if (run?.failure)
      difference.message += ` On another input (${inputs.join(', ') || 'the least'}), which callers may never pass, only the new side fails: ${run.failure.message}`;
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
    const evidence = { context: this.context, subject: this.subject, built, search, sides };
    if (sides[0]) this.reached = reachedLines(sides[0]);
    describeSearch(evidence, this.reached, result);
    const all = [...search.found.values()];
    const compares = sides.length > 1;
    const sure = new Set(all.filter((found) => found.kind !== 'differs' && !this.doubt(found)));
    const isSure = (found: Found): boolean => sure.has(found);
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

    const { guessed } = built.harness;
    result.properties = result.properties.filter(
      (name) =>
        !compares ||
        !faults.some((each) => each.detail === name && each.usual) ||
        blamed.some((each) => each.detail === name),
    );
    // With guessed structs, what both sides do says more than a fault of one of them.
    const order = guessed ? [...DIFFERENCES, 'new', 'old'] : ['new', ...DIFFERENCES, 'old'];
    const rank = ({ kind, detail, usual }: Found): number =>
      order.indexOf(kind === 'differs' ? detail : kind) +
      (usual ? 0 : guessed && kind === 'differs' ? 0.5 : order.length);
    // What the old side did with an input that no caller passes is nobody's loss.
    const [shown] = all
      .filter((found) =>
        found.kind === 'new' ? !isSure(found) : found.kind === 'differs' || found.usual,
      )
      .sort((a, b) => rank(a) - rank(b));
    if (compares && shown && (shown.usual || blamed.length === 0))
      result.difference = this.difference(search.shrink(shown));
    if (result.difference)
      this.addFaults(
        result.difference,
        faults.filter((each) => each !== shown && each.usual && !isSure(each)),
      );
    const doubtful = compares ? undefined : faults.find((found) => found.usual && !isSure(found));
    const lost =
      blamed.length + mended.length > result.findings.length ||
      (compares && shown && !result.difference);
    const { reason: shortfall, idle = false, isStuck = false } = shortfallOf(evidence) ?? {};
    this.tested = testedLines(evidence);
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
        unseenBy(evidence) ??
        null;
      result.verdict = result.reason ? 'inconclusive' : 'holds';
      this.sample();
    }
    if (shortfall && result.verdict !== 'inconclusive' && (isStuck || search.stopped))
      result.bounds['not covered'] = shortfall;
    if (guessed) this.narrowRanges();
    this.isStuck = isStuck && result.verdict === 'inconclusive';
    this.idle = idle && result.verdict === 'inconclusive';
  }

  /** Of a guessed struct's many numbers, only those that the shown run uses are offered for editing. */
  private narrowRanges(): void {
    const { result, built, context } = this;
    const { picks } = (result.difference ?? result.sample)?.new.choices ?? {};
    const used = picks ? built.runners.flatMap((runner) => runner.reads(picks).slots) : [];
    const names = built.harness.space.slots.flatMap(({ name, index, quiet }) =>
      !quiet || used.includes(index) || context.request.ranges?.[name] ? name : [],
    );
    result.ranges = Object.fromEntries(
      Object.entries(result.ranges ?? {}).filter(([name]) => names.includes(name)),
    );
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
}
