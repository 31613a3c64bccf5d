// What the panel is showing: one review from its start to its end, and what the user does with it.

import type { Inputs } from '../../engine/trace/steps';
import { PartialReport } from '../../host';
import { remainingText } from '../../report';
import { brokenRule, gravest, leadingFinding, runsAt } from '../../report/marks';
import { type Finding, type Report, type Result, type ShownRun } from '../../model/report';
import type { Question, RunSelection, Selection, View } from '../../webview/protocol';
import { explainError } from '../messages';
import type { ReviewTask, Query, Review, Reviews } from '../results/reviews';
import type { Runner } from '../results/runner';

let sessions = 0;

export interface Chosen {
  result: Result;
  finding?: Finding;
  run?: ShownRun;
  /** That run, and the other side's. */
  runs: ShownRun[];
  /** Runs this result alone again. A saved report has none. */
  task?: ReviewTask;
}

function isSameCheck(a: Result, b: Result): boolean {
  return a.check === b.check && a.subject === b.subject;
}

/** A subject may also be a phrase, such as the name of a scenario or of a loop in a reply. */
function functionOf({ kind, subject }: Result, { request }: ReviewTask): string | undefined {
  return request.function ?? (kind === 'inputs' && /^\w+$/.test(subject) ? subject : undefined);
}

function questionOf(task: ReviewTask | undefined): Question {
  if (task?.request.barrier !== undefined) return 'barrier';
  return task?.alternative ? 'alternative' : 'change';
}

export class Session {
  readonly id = ++sessions;
  selection: RunSelection | undefined;
  private report: Report | undefined;
  private focus: Selection | undefined;
  /** The other versions in the same thread, listed after this review's own results. */
  private versions: { task: ReviewTask; result: Result }[] = [];
  private trial: (View['trial'] & { inputs: Inputs }) | undefined;
  private trials = 0;
  private busy: string | undefined;
  private remaining: string | undefined;
  private error: string | undefined;
  private cancelled = false;
  private stop = new AbortController();

  constructor(
    readonly name: string,
    public task: ReviewTask | undefined,
    private readonly runner: Runner,
    private readonly onChange: () => void,
  ) {}

  get view(): View {
    const { id, name, task, report, focus, trial, busy, remaining, error, cancelled } = this;
    return {
      ...{ id, name, focus, trial, busy, remaining, error, cancelled },
      report: report && { ...report, results: this.results },
      questions: this.results.map((_, index) => questionOf(this.ownerOf(index))),
      stale: task?.stale,
      live: task !== undefined,
    };
  }

  get chosen(): Chosen | undefined {
    const selection: Partial<RunSelection> = this.selection ?? this.focus ?? {};
    const { result: index = 0, finding: at, trial, side } = selection;
    const tried = trial ? this.trial : undefined;
    const result = tried?.result ?? this.results[index];
    if (!result) return undefined;
    const number = tried
      ? (brokenRule(result) ?? result.findings.findIndex((each) => each.side === 'new'))
      : (at ?? leadingFinding(result));
    const runs = runsAt(result, number);
    const run = runs.find((each) => each.side === side) ?? runs[0];
    const finding = result.findings[number ?? -1];
    return { result, finding, run, runs, task: this.narrowed(index, { inputs: tried?.inputs }) };
  }

  /** Keeps what another session showed until this one has something of its own. */
  carryOver({ report, versions }: Session): void {
    this.report = report;
    this.versions = versions;
  }

  /** Shows a review that has ended, or a saved report. */
  adopt(report: Report, focus?: Result): void {
    this.report = report;
    const index = focus ? report.results.indexOf(focus) : -1;
    this.focus = { result: index < 0 ? gravest(report.results) : index };
    this.onChange();
  }

  /** Undefined if it was cancelled or failed; the panel then says so. */
  async search(task: ReviewTask, reviews: Reviews): Promise<Review | undefined> {
    const partial = new PartialReport(() => {
      const { report, remaining } = partial;
      this.remaining = remainingText(remaining);
      if (report.results.length > 0) this.adopt(report);
      else this.onChange();
    });
    const ended = await this.work('Reading the code…', async (signal) => {
      const review = await this.runner.run(task, {
        signal,
        onProgress: (message) => {
          this.busy = message;
          this.onChange();
        },
        ...partial.listeners,
      });
      this.remaining = undefined;
      this.keep(review, reviews);
      return review;
    });
    if (!ended && this.report?.unfinished) this.keep({ ...task, report: this.report }, reviews);
    return ended;
  }

  /** Adds the thread's other versions of the function on show, checking them if need be. */
  async compareVersions(reviews: Reviews): Promise<void> {
    const { task } = this;
    const own = this.results[this.focus?.result ?? 0];
    if (!task || task.stale || !own || own.check === 'compare') return;
    const { name, content, bits, memory, timeout, config } = task.request;
    const query = {
      function: functionOf(own, task),
      scenario: own.check,
      bits,
      memory,
      timeout,
      config,
    };
    const request = { name, content, ...query };
    const key = JSON.stringify(request);
    const all =
      reviews
        .current(task.uri)
        .find((it) => !it.report.unfinished && JSON.stringify(it.request) === key) ??
      (await this.work('Checking the other versions in this thread…', async (signal) => {
        const review = await this.runner.run(
          { uri: task.uri, host: task.host, request },
          { signal },
        );
        reviews.add(review);
        return review;
      }));
    if (!all) return;
    this.versions = all.report.results
      .filter((result) => isSameCheck(result, own))
      .filter((result) => task.alternative || result.origin.line !== own.origin.line)
      .map((result) => ({ task: all, result }));
    this.onChange();
  }

  async tryInputs(index: number, inputs: Inputs): Promise<void> {
    const task = this.narrowed(index, { inputs });
    if (!task) return;
    const turn = ++this.trials;
    const outcome = await this.runner.run(task, { signal: this.stop.signal }).then(
      ({ report: { results, skipped } }) =>
        results[0]?.sample
          ? { result: results[0] }
          : { error: `These inputs did not run: ${results[0]?.reason ?? skipped[0]?.reason}.` },
      (error: unknown) =>
        error instanceof DOMException ? undefined : { error: explainError(error) },
    );
    if (turn !== this.trials || !outcome) return;
    this.trial = { of: index, inputs, ...outcome };
    this.onChange();
  }

  /** The task that gives result `index` and no other. */
  narrowed(index: number, query: Query = {}): ReviewTask | undefined {
    const [task, result] = [this.ownerOf(index), this.results[index]];
    if (!task || !result) return undefined;
    const line =
      task.request.line ?? (result.origin.kind === 'source' ? undefined : result.origin.line);
    const only = { line, scenario: result.check, function: functionOf(result, task) };
    return { ...task, request: { ...task.request, ...only, ...query } };
  }

  cancel(): void {
    this.stop.abort();
    this.stop = new AbortController();
  }

  private get results(): Result[] {
    return [...(this.report?.results ?? []), ...this.versions.map(({ result }) => result)];
  }

  private keep(review: Review, reviews: Reviews): void {
    this.task = review;
    reviews.add(review);
    this.adopt(review.report);
  }

  private ownerOf(index: number): ReviewTask | undefined {
    return this.versions[index - (this.report?.results.length ?? 0)]?.task ?? this.task;
  }

  private async work<T>(
    message: string,
    task: (signal: AbortSignal) => Promise<T>,
  ): Promise<T | undefined> {
    const { signal } = this.stop;
    this.busy = message;
    this.onChange();
    try {
      return await task(signal);
    } catch (error) {
      // A result that was carried over is not of this text.
      if (!this.focus) this.report = undefined;
      if (signal.aborted) this.cancelled = true;
      else this.error = explainError(error);
      return undefined;
    } finally {
      this.busy = undefined;
      this.onChange();
    }
  }
}
