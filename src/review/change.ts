// Runs the checks on one change, judges their evidence, and accounts for what none of them reached.

import type { ChangeContext } from '../checks/change/context';
import { namesOf } from '../checks/change/edits';
import type { Check, Log } from '../checks/check';
import { unreachedLines } from '../checks/coverage';
import { noEvidence } from '../checks/evidence';
import type { Assessment, Evidence, Judgement } from '../model/evidence';
import type { SkipReason } from '../model/reasons';
import { conclude } from './verdict';

function judge({ change }: ChangeContext, found: Evidence): Judgement {
  const { origin, title, base } = change;
  const evidence = { ...found, assumptions: [...change.assumptions, ...found.assumptions] };
  return { ...conclude(evidence), evidence, change: { origin, title, base } };
}

function whyNothing({ change, edits, oldEdits, request }: ChangeContext): SkipReason {
  if (request.scenario !== undefined) return { kind: 'does-not-apply', check: request.scenario };
  if (request.barrier !== undefined) return { kind: 'barrier-not-reached' };
  if (!change.before) return { kind: 'no-scenario' };
  return { kind: edits.length + oldEdits.length === 0 ? 'no-code' : 'not-exercised' };
}

function noteUnreached(context: ChangeContext, log: Log, all: Assessment): void {
  const { request, change } = context;
  if (log.evidence.length === 0) log.skip(request.function ?? change.title, whyNothing(context));
  if (request.inputs) return;
  const reached = new Set(log.evidence.flatMap((evidence) => [...evidence.reached.new]));
  const edits = context.edits.filter(
    ({ item }) => request.function === undefined || item.names.includes(request.function),
  );
  all.unreached.push(...unreachedLines(edits, reached));
  const missed = edits.filter(
    (edit) => edit.lines.length > 0 && unreachedLines([edit], reached).length === edit.lines.length,
  );
  for (const subject of log.evidence.length > 0 ? namesOf(missed, /function/) : [])
    log.skip(subject, { kind: 'function-not-reached' });
}

/** Adds all that it learns to `all`. */
export async function reviewChange(
  context: ChangeContext,
  checks: readonly Check[],
  all: Assessment,
): Promise<void> {
  const { change, request, host } = context;
  if (change.ambiguous) {
    const evidence = noEvidence('none', request.function ?? change.title);
    evidence.doubts.push({ kind: 'ambiguous', text: change.ambiguous });
    all.judgements.push(judge(context, evidence));
    return;
  }
  const gathered: Evidence[] = [];
  const log: Log = {
    evidence: gathered,
    conclude,
    add: (evidence) => void gathered.push(evidence),
    preview: host.early && ((evidence): void => host.early?.(judge(context, evidence))),
    skip: (subject, reason) => void all.skipped.push({ line: change.origin.line, subject, reason }),
    error: (error) => void all.errors.push(error),
  };
  for (const check of checks) await check.run(context, log);
  const qualified = (evidence: Evidence): Evidence =>
    checks.reduce((it, check) => check.qualify?.(it, context, log) ?? it, evidence);
  all.judgements.push(...gathered.map((evidence) => judge(context, qualified(evidence))));
  noteUnreached(context, log, all);
}
