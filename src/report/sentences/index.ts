// Puts a review into words. The `Report` that comes out is what the JSON holds and every view draws.

import { lineKey } from '../../checks/coverage';
import type { Assessment, Fault, Judgement, Replayed } from '../../model/evidence';
import type { Finding, Report, Result, ShownRun } from '../../model/report';
import { assumptionTexts } from './assumptions';
import { boundTexts } from './bounds';
import { breachText } from './breaches';
import { differenceText } from './differences';
import { inputDoubtText, reasonText, skipText } from './reasons';
import { noticeText } from './trees';

export function subjectText(subject: string): string {
  return subject === '__sim_snippet' ? 'the proposed loop' : subject;
}

function runOf(run: Replayed): ShownRun {
  return { ...run, assumptions: assumptionTexts(run.assumptions) };
}

function faultOf(fault: Fault): Omit<Finding, 'status'> {
  const { property, assumed, place, other, cases, reproducer, breach, ...rest } = fault;
  const { otherSide, isBelowObject, doubt, message: own, ...run } = rest;
  const message = breach ? breachText(breach) : own;
  const failure = run.failure && {
    ...run.failure,
    message: breach ? message : run.failure.message,
  };
  return {
    property,
    assumed,
    message,
    place,
    ...runOf(run),
    failure,
    other: other && runOf(other),
    cases,
    byRule: breach && true,
    reproducer,
  };
}

export function resultOf(judgement: Judgement): Result {
  const { evidence, change, verdict, reason, properties, findings, questions } = judgement;
  const { difference, sample, basis, changed, reached, met } = evidence;
  const ran = changed.filter((place) => reached.new.has(lineKey(place))).length;
  return {
    check: evidence.check,
    subject: subjectText(evidence.subject),
    ...change,
    kind: evidence.kind,
    verdict,
    reason: reason ? reasonText(reason) : null,
    basis,
    samples: basis === 'sampled' ? evidence.samples : undefined,
    changedLines: changed.length > 0 ? { total: changed.length, ran } : undefined,
    properties,
    findings: findings.map(({ status, ...fault }) => ({ status, ...faultOf(fault) })),
    questions:
      questions.length === 0
        ? undefined
        : questions.map((it) => ({
            ...faultOf(it),
            condition: it.doubt ? inputDoubtText(it.doubt) : '',
          })),
    difference: difference && {
      message: differenceText(difference),
      old: runOf(difference.old),
      new: runOf(difference.new),
    },
    sample: sample && { new: runOf(sample.new), old: sample.old && runOf(sample.old) },
    bounds: boundTexts(evidence.bounds),
    ranges: evidence.ranges,
    assumptions: assumptionTexts([...evidence.assumptions, ...met.new, ...met.old]),
    unreached: evidence.unreached,
    diagram: evidence.diagram,
    fields: evidence.fields,
    stats: evidence.stats,
  };
}

export function reportOf(assessment: Assessment): Report {
  const { judgements, notices, repairs, skipped, unreached, errors } = assessment;
  const isEmpty = judgements.length === 0 && skipped.length > 0;
  return {
    schema: 1,
    results: judgements.map(resultOf),
    notices: notices.map((it) => ({
      line: it.origin.line,
      kind: it.misfit.kind,
      message: noticeText(it),
    })),
    repairs,
    skipped: skipped.map(({ line, subject, reason }) => ({
      line,
      subject: subject && subjectText(subject),
      reason: skipText(reason),
    })),
    unreached,
    errors,
    onlyComments:
      (isEmpty && skipped.every(({ reason }) => reason.kind === 'only-comments')) || undefined,
  };
}
