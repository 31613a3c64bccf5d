// The answer to b4's `review-perpatch-check-cmd`: one cell of its matrix, with the text behind it.

import type { Report } from '../model/report';
import { printableJson } from './plain';
import { formatText } from './text';
import { isOnlySampled, outcome, summary } from './wording';

export function formatB4(report: Report): string {
  const state = outcome(report);
  const noteworthy = report.results.some(
    (result) => result.verdict !== 'holds' || isOnlySampled(result),
  );
  const status = state === 'blamed' ? 'fail' : state === 'unsure' || noteworthy ? 'warn' : 'pass';
  return printableJson([
    { tool: 'patchsim', status, summary: summary(report), details: formatText(report) },
  ]);
}
