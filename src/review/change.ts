// Runs the checks on one change, judges their evidence, and accounts for what none of them reached.

import type { ChangeContext } from '../checks/change/context';
import { altersOnlyComments, namesOf } from '../checks/change/edits';
import type { Check, Log } from '../checks/check';
import { unreachedLines } from '../checks/coverage';
import { noEvidence } from '../checks/evidence';
import type { Assessment, Evidence, Judgement, Skip } from '../model/evidence';
import type { SkipReason } from '../model/reasons';
import { withSource } from './fit';
import { conclude } from './verdict';

function judge(context: ChangeContext, found: Evidence): Judgement {
  const { change } = context;
  const { origin, title, base } = change;
  const doubts = found.doubts.map((reason) => withSource(reason, context));
  const evidence = { ...found, doubts, assumptions: [...change.assumptions, ...found.assumptions] };
  return { ...conclude(evidence), evidence, change: { origin, title, base } };
}

function whyNothing({ change, edits, oldEdits, request }: ChangeContext): SkipReason {
  if (request.scenario !== undefined) return { kind: 'does-not-apply', check: request.scenario };
  if (request.barrier !== undefined) return { kind: 'barrier-not-reached' };
  if (!change.before) return { kind: 'no-scenario' };
  return { kind: edits.length + oldEdits.length === 0 ? 'no-code' : 'not-exercised' };
}

/** What one step has found. */
interface Yield {
  evidence: Evidence[];
  skipped: Skip[];
}

class ChangeLog implements Log {
  readonly evidence: Evidence[] = [];
  readonly conclude = conclude;
  readonly preview: Log['preview'];
  /** Where the step that is running puts what it finds. */
  current: Yield = { evidence: [], skipped: [] };

  constructor(
    private readonly context: ChangeContext,
    private readonly checks: readonly Check[],
    private readonly errors: Assessment['errors'],
  ) {
    const { early } = context.host;
    this.preview = early && ((evidence): void => early(judge(context, evidence)));
  }

  /** By all the evidence so far. Later evidence can only settle a doubt, so this never says too much. */
  judged(evidence: Evidence): Judgement {
    const { context, checks } = this;
    return judge(
      context,
      checks.reduce((it, check) => check.qualify?.(it, context, this) ?? it, evidence),
    );
  }

  add(evidence: Evidence): void {
    this.evidence.push(evidence);
    this.current.evidence.push(evidence);
    this.context.host.finished?.(this.judged(evidence));
  }

  skip(subject: string, why: SkipReason): void {
    const reason = 'reason' in why ? { ...why, reason: withSource(why.reason, this.context) } : why;
    this.current.skipped.push({ line: this.context.change.origin.line, subject, reason });
  }

  error(error: Assessment['errors'][number]): void {
    this.errors.push(error);
  }
}

function noteUnreached(context: ChangeContext, { evidence }: Log, all: Assessment): void {
  const { request, change } = context;
  const skip = (subject: string, reason: SkipReason): void =>
    void all.skipped.push({ line: change.origin.line, subject, reason });
  if (evidence.length === 0) skip(request.function ?? change.title, whyNothing(context));
  if (request.inputs) return;
  const reached = new Set(evidence.flatMap((each) => [...each.reached.new]));
  const edits = context.edits.filter(
    ({ item }) => request.function === undefined || item.names.includes(request.function),
  );
  all.unreached.push(...unreachedLines(edits, reached));
  const missed = edits.filter(
    (edit) => edit.lines.length > 0 && unreachedLines([edit], reached).length === edit.lines.length,
  );
  for (const subject of evidence.length > 0 ? namesOf(missed, /function/) : [])
    skip(subject, { kind: 'function-not-reached' });
}

/** Adds all that it learns to `all`. So many `later` changes are still to come. */
export async function reviewChange(
  context: ChangeContext,
  checks: readonly Check[],
  all: Assessment,
  later = 0,
): Promise<void> {
  const { change, request, host } = context;
  const { misfit, origin } = change;
  if (misfit) all.notices.push({ origin, misfit, hasTree: change.tree.kind !== 'none' });
  if (change.ambiguous) {
    const evidence = noEvidence('none', request.function ?? change.title);
    evidence.doubts.push({ kind: 'ambiguous', text: change.ambiguous });
    all.judgements.push(judge(context, evidence));
    return;
  }
  if ((request.function ?? request.scenario) === undefined && altersOnlyComments(change)) {
    const reason = { kind: 'only-comments' } as const;
    all.skipped.push({ line: origin.line, subject: change.title, reason });
    return;
  }

  const log = new ChangeLog(context, checks, all.errors);
  const planned = checks.flatMap((check) => check.plan(context, log));
  const steps = planned.map((step) => ({ step, evidence: [], skipped: [] }));
  // The quickest answers come first, but the report keeps the order of the plan.
  const queue = steps.toSorted((a, b) => a.step.stage - b.step.stage);
  for (const [index, entry] of queue.entries()) {
    const names = queue.slice(index).flatMap(({ step }) => step.name ?? []);
    host.remaining?.({ checks: names, changes: later });
    log.current = entry;
    await entry.step.run();
  }
  for (const { evidence, skipped } of steps) {
    all.judgements.push(...evidence.map((each) => log.judged(each)));
    all.skipped.push(...skipped);
  }
  noteUnreached(context, log, all);
}
