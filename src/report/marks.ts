// A result in a word or two, as a lens or a list shows it.

import type { Result, Status } from '../model/report';
import { isBlamed, isOnlySampled, partialText, ranked, verdictText } from './wording';

export type Tone = 'bad' | 'warn' | 'good' | 'info' | 'unknown' | 'sampled';

export interface Mark {
  tone: Tone;
  label: string;
}

export const STATUS_TONES: Record<Status, Tone> = {
  introduced: 'bad',
  present: 'bad',
  remains: 'warn',
  fixed: 'good',
};

const VERDICT_TONES: Record<Result['verdict'], Tone> = {
  holds: 'good',
  violated: 'bad',
  differs: 'info',
  inconclusive: 'unknown',
};

/** The index of the finding to open with. An old fault gives way to news about the change. */
export function leadingFinding({ findings, verdict }: Result): number | undefined {
  const [first] = ranked(findings);
  const open = verdict === 'inconclusive' || verdict === 'differs';
  if (!first || (open && !isBlamed(first))) return undefined;
  return findings.indexOf(first);
}

export function verdictMark(result: Result): Mark {
  const label = [verdictText(result), partialText(result) ?? []].flat().join(', ');
  return { tone: isOnlySampled(result) ? 'sampled' : VERDICT_TONES[result.verdict], label };
}

export function markOf(result: Result): Mark {
  const finding = result.findings[leadingFinding(result) ?? -1];
  if (!finding) return verdictMark(result);
  return { tone: STATUS_TONES[finding.status], label: `${finding.property} ${finding.status}` };
}

/** The index of the result that most needs the reader's attention. */
export function gravest(results: Result[]): number {
  const order: Tone[] = ['bad', 'info', 'warn', 'unknown', 'sampled', 'good'];
  const ranks = results.map((result) => order.indexOf(markOf(result).tone));
  return Math.max(0, ranks.indexOf(Math.min(...ranks)));
}
