// A result in a word or two, as a lens or a list shows it.

import type { OpenQuestion, Result, ShownRun, Status } from '../model/report';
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

/** A result's findings are numbered first, and then its questions. */
export function questionAt({ findings, questions }: Result, index = -1): OpenQuestion | undefined {
  return questions?.[index - findings.length];
}

/** The number of the finding or question to open with. An old fault gives way to news about the change. */
export function leadingFinding({ findings, questions, verdict }: Result): number | undefined {
  const [first] = ranked(findings);
  if (first && (isBlamed(first) || (verdict !== 'inconclusive' && verdict !== 'differs')))
    return findings.indexOf(first);
  return questions?.length ? findings.length : undefined;
}

/** The number of a rule that the new side breaks. Its run ends well, so the sample does not show it. */
export function brokenRule({ findings, questions = [] }: Result): number | undefined {
  const at = [...findings, ...questions].findIndex(({ byRule, side }) => byRule && side === 'new');
  return at < 0 ? undefined : at;
}

/** The run of a finding or question and then the other side's, or else the runs behind the verdict. */
export function runsAt(result: Result, index = -1): ShownRun[] {
  const fault = result.findings[index] ?? questionAt(result, index);
  const pair = result.difference ?? result.sample;
  const runs = fault ? [fault, fault.other] : [pair?.new, pair?.old];
  return runs.filter((run) => run !== undefined);
}

export const questionMark = ({ property }: OpenQuestion): Mark => ({
  tone: 'warn',
  label: `${property} in question`,
});

export function verdictMark(result: Result): Mark {
  const label = [verdictText(result), partialText(result) ?? []].flat().join(', ');
  return { tone: isOnlySampled(result) ? 'sampled' : VERDICT_TONES[result.verdict], label };
}

export function markOf(result: Result): Mark {
  const index = leadingFinding(result);
  const [finding, question] = [result.findings[index ?? -1], questionAt(result, index)];
  if (question) return questionMark(question);
  if (!finding) return verdictMark(result);
  return { tone: STATUS_TONES[finding.status], label: `${finding.property} ${finding.status}` };
}

/** The index of the result that most needs the reader's attention. */
export function gravest(results: Result[]): number {
  const order: Tone[] = ['bad', 'info', 'warn', 'unknown', 'sampled', 'good'];
  const ranks = results.map((result) =>
    result.verdict === 'differs' && result.questions?.length
      ? 0.5
      : order.indexOf(markOf(result).tone),
  );
  return Math.max(0, ranks.indexOf(Math.min(...ranks)));
}
