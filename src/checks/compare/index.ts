// The checks that need no scenario: `compare` runs a changed function against its old self, and
// `run` runs one that has no old side under the built-in checks. docs/compare.md has the method.

import { attempt } from '../../c/tokens';
import type { Evidence } from '../../model/evidence';
import type { Reason } from '../../model/reasons';
import type { Verdict } from '../../model/report';
import { holdsChange, unreachedLines } from '../coverage';
import type { ChangeContext } from '../change/context';
import { STAGE, type Check, type Log } from '../check';
import { surveysOf } from './harness/build';
import { checkFunction, isIdle, type Compared } from './function';
import { peersOf } from './rules';
import type { Route } from './rules/neighbours';
import { firstOf } from './rules/rule';
import { optionsNeeded } from './subjects/options';
import { hasLoop, isMoved, namesIn, Subjects, type Subject } from './subjects/subjects';

const NAMES = ['compare', 'run'];
const MAX_CHECKS = 80;
/** How many users of one changed macro or function are checked, and of a type or a guessed one. */
const [MAX_USERS, FEW_USERS] = [12, 3];

const ATOMIC =
  /^(raw_)?(spin|read|write)_lock|^(rcu_read_lock|preempt_disable|local_(irq|bh)_(disable|save)|(scoped_)?guard|lockdep_assert_held)$/;

const keyOf = ({ file, item }: Subject): string => `${file.path}:${item.start}`;

const reachedBy = (all: readonly Evidence[]): Set<string> =>
  new Set(all.flatMap(({ reached }) => [...reached.new]));

class Comparer {
  /** Checks that came to no conclusion. Whether another check speaks for them is known only later. */
  private readonly open: [Subject, Evidence, Reason][] = [];
  private readonly subjects: Subjects;
  private renames: Map<string, string> | undefined;
  private readonly done = new Map<string, Compared | undefined>();

  constructor(
    private readonly context: ChangeContext,
    private readonly log: Log,
  ) {
    this.subjects = new Subjects(context);
  }

  /** What the scenarios have found of this change so far. */
  private get others(): Evidence[] {
    return this.log.evidence.filter(({ check }) => !NAMES.includes(check));
  }

  private verdictOf({ evidence }: Compared): Verdict {
    return this.log.conclude(evidence).verdict;
  }

  /** Whether these lines hold some of those that change in a function. */
  private reaches(lines: ReadonlySet<string>, { item }: Subject): boolean {
    const own = this.context.edits.filter((edit) => edit.item === item);
    return unreachedLines(own, lines).length < own.flatMap((edit) => edit.lines).length;
  }

  private contractsOf({ name }: Subject): Evidence[] {
    return this.others.filter(({ subject, kind }) => subject === name && kind === 'inputs');
  }

  private once(subject: Subject, compares: boolean): Compared | undefined {
    const key = keyOf(subject);
    if (this.done.has(key)) return undefined;
    this.done.set(key, undefined);
    if (this.done.size > MAX_CHECKS)
      return void this.log.skip(subject.name, { kind: 'too-many-functions', limit: MAX_CHECKS });
    const checked = checkFunction(this.context, this.log, {
      subject,
      compares,
      isPrivate: this.subjects.isPrivate(subject),
      renames: (this.renames ??= this.subjects.renames()),
    });
    this.done.set(key, checked);
    return checked;
  }

  private report(subject: Subject, { evidence }: Compared): void {
    const { reason } = this.log.conclude(evidence);
    if (reason) this.open.push([subject, evidence, reason]);
    else this.log.add(evidence);
  }

  /** A check that says nothing is listed as skipped, where another has spoken or none could. */
  private file(subject: Subject, evidence: Evidence, reason: Reason): void {
    const { request } = this.context;
    const onlyRemoves = !this.context.edits.some(
      ({ item, lines }) => item === subject.item && lines.length > 0,
    );
    const spoken =
      this.contractsOf(subject).length > 0 ||
      (onlyRemoves ? this.others.length > 0 : this.reaches(reachedBy(this.others), subject));
    const isAsked =
      request.scenario !== undefined ||
      (request.function === subject.name && this.others.length === 0);
    const isAside = subject.uses !== undefined || spoken || (!isAsked && subject.file.partial);
    if (isAside && reason.kind !== 'unknown-functions')
      this.log.skip(subject.name, { kind: 'inconclusive', check: evidence.check, reason });
    else this.log.add(evidence);
  }

  private users(users: Subject[], limit: number): void {
    const pending = users.filter(
      (user) => user.old && !this.subjects.isChanged(user) && !this.done.has(keyOf(user)),
    );
    for (const user of pending.slice(0, limit)) this.compare(user);
    const [next, ...rest] = pending.slice(limit).map(({ name }) => name);
    const more = rest.length > 0 ? ` and ${rest.length} more` : '';
    if (next)
      this.log.skip(`${next}${more}`, {
        kind: 'too-many-users',
        limit,
        of: pending[0]?.uses ?? '',
      });
  }

  private compare(subject: Subject): void {
    const { subjects, context } = this;
    // A contract that shows what the change breaks or mends has said it better.
    const says = (evidence: Evidence): boolean =>
      subject.uses !== undefined ||
      this.log.conclude(evidence).findings.some(({ status }) => status !== 'remains');
    if (this.contractsOf(subject).some(says)) return;
    const checked = this.once(subject, true);
    if (!checked) return;
    const { guessed, entered: isBuilt } = checked;
    const { verdict, reason } = this.log.conclude(checked.evidence);
    const isPrivate = subjects.isPrivate(subject);
    const isInline = /\binline\b/.test(
      subject.file.text.slice(subject.item.start, subject.item.end).split('(')[0] ?? '',
    );
    // A helper whose parameters change can only be compared through its callers.
    const hasCallers =
      isPrivate ||
      subjects.usersOf([subject.name], subject, true).some((user) => subjects.isChanged(user));
    if (
      reason &&
      !isBuilt &&
      hasCallers &&
      context.request.function === undefined &&
      !subject.file.partial
    )
      this.log.skip(subject.name, { kind: 'through-callers', reason });
    else this.report(subject, checked);
    if (context.request.inputs || context.request.ranges) return;
    // Its callers would only show the same fault again.
    if (verdict === 'violated') return;
    if (checked.altersSleeping && !subject.uses) this.atomicCallers(subject);
    // The callers of a static function may pass what no range foresaw.
    if (isIdle(checked) && (!isPrivate || guessed || subject.uses)) return;
    if (verdict === 'holds' && isMoved(context, subject.name)) return;
    if (reason?.kind === 'does-not-fit') return;
    const goesUp = isPrivate && (verdict !== 'holds' || (guessed && !subject.uses));
    if (subject.uses && !(goesUp && !guessed && isBuilt)) return;
    if (!isBuilt || (isInline && !goesUp))
      this.users(subjects.usersOf([subject.name], subject), guessed ? FEW_USERS : MAX_USERS);
    else if (goesUp) this.users(subjects.entriesTo(subject), guessed ? FEW_USERS : MAX_USERS);
  }

  /** Whether it matters that a function now sleeps depends on what its callers hold. */
  private atomicCallers(subject: Subject): void {
    const { neighbours } = peersOf(this.context);
    const isAtomic = ({ start }: Route): boolean =>
      start.item !== subject.item &&
      ((neighbours.entryOf(start)?.context ?? 'task') !== 'task' ||
        [...start.calls].some((name) => ATOMIC.test(name)));
    for (const { start, through } of firstOf(
      neighbours.routesTo(neighbours.find(subject)),
      FEW_USERS,
      isAtomic,
    )) {
      const caller = this.subjects.subject({ ...start, through }, subject.name);
      const checked = caller.old && !this.subjects.isChanged(caller) && this.once(caller, true);
      if (checked) this.report(caller, checked);
    }
  }

  private run(subject: Subject): void {
    const checked = this.contractsOf(subject).length > 0 ? undefined : this.once(subject, false);
    if (!checked) return;
    const isDoubtful = this.verdictOf(checked) === 'inconclusive' && !this.context.request.inputs;
    const entries =
      isDoubtful && this.subjects.isPrivate(subject) ? this.subjects.entriesTo(subject) : [];
    this.report(subject, this.throughCallers(subject, entries.slice(0, FEW_USERS)) ?? checked);
  }

  /** A static function's real inputs are those that its callers make. */
  private throughCallers({ name }: Subject, entries: Subject[]): Compared | undefined {
    const all = entries
      .map((entry) =>
        checkFunction(this.context, this.log, {
          subject: { ...entry, uses: undefined },
          compares: false,
          isPrivate: false,
          renames: new Map(),
        }),
      )
      .filter(({ entered }) => entered?.has(name));
    const chosen = all.find((each) => this.verdictOf(each) === 'violated') ?? all[0];
    if (!chosen || all.some((each) => this.verdictOf(each) === 'inconclusive')) return undefined;
    const callers = (this.verdictOf(chosen) === 'holds' ? all : [chosen]).map(
      ({ evidence }) => evidence.subject,
    );
    const { evidence } = chosen;
    const bounds = [...evidence.bounds, { kind: 'called-through', callers } as const];
    return { ...chosen, evidence: { ...evidence, subject: name, bounds, ranges: undefined } };
  }

  private usesChange(subject: Subject): boolean {
    const { context } = this;
    const options = optionsNeeded(context, subject);
    const surveys = attempt(() => surveysOf(context, subject, true, options)) ?? [];
    return surveys.some(({ unit }, side) =>
      holdsChange(
        { definitions: [...unit.used, ...unit.preprocessor.used] },
        side ? context.oldEdits : context.edits,
      ),
    );
  }

  private named(subject: Subject): void {
    const { scenario, inputs } = this.context.request;
    if (inputs && this.others.length > 0) return;
    const compares =
      subject.old &&
      scenario !== 'run' &&
      (this.subjects.isChanged(subject) || this.usesChange(subject));
    if (compares) this.compare(subject);
    else if (scenario !== 'compare') this.run(subject);
    else if (!subject.old) this.users(this.subjects.usersOf([subject.name], subject), MAX_USERS);
  }

  /** The users of what changes outside functions. */
  private usersOfData(): void {
    const { context, subjects } = this;
    const done = new Set<string>();
    for (const edit of [...context.edits, ...context.oldEdits]) {
      const names = edit.item.kind === 'function' ? [] : namesIn(edit);
      const pending = names.filter((name) => !done.has(name) && subjects.isOnBothSides(name, edit));
      for (const name of pending) done.add(name);
      this.users(
        subjects.usersOf(pending, edit),
        edit.item.kind === 'macro' ? MAX_USERS : FEW_USERS,
      );
    }
  }

  /** The functions that change, and the users of whatever else does. */
  compareAll(): void {
    const { context, subjects } = this;
    const { request } = context;
    if (request.function !== undefined) {
      const named = subjects.named(request.function);
      const changed = named.filter((subject) => subjects.isChanged(subject));
      for (const subject of changed.length > 0 ? changed : named.slice(0, 1)) this.named(subject);
      return;
    }
    if (request.scenario !== 'run') {
      for (const subject of this.changed()) if (subject.old) this.compare(subject);
      this.usersOfData();
    }
    for (const name of subjects.removed()) this.log.skip(name, { kind: 'removed' });
  }

  /** Runs the new functions that nothing else has run, and files what is still open. */
  finish(): void {
    const { scenario, function: name } = this.context.request;
    const reached = reachedBy(this.log.evidence);
    // A helper that was split out has been run by its callers.
    const isRun = (subject: Subject): boolean =>
      subject.old !== undefined ||
      (subject.item.isStatic === true && this.reaches(reached, subject));
    if (name === undefined && scenario !== 'compare')
      for (const subject of this.changed())
        if (scenario === 'run' || !isRun(subject)) this.run(subject);
    for (const open of this.open) this.file(...open);
  }

  private changed(): Subject[] {
    const { subjects, context } = this;
    return subjects
      .all()
      .filter((it) => (context.change.before ? subjects.isChanged(it) : hasLoop(it)));
  }
}

export const compareCheck: Check = {
  names: () => NAMES,

  plan(context, log) {
    const { scenario, kind, barrier } = context.request;
    const isWanted = scenario === undefined || NAMES.includes(scenario);
    if (!isWanted || kind === 'schedules' || barrier !== undefined) return [];
    const comparer = new Comparer(context, log);
    return [
      { name: 'compare', stage: STAGE.comparison, run: () => comparer.compareAll() },
      { stage: STAGE.followUp, run: () => comparer.finish() },
    ];
  },
};
