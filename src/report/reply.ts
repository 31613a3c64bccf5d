// The body of a reply to the list: the hunk, what goes wrong, and what that rests on.

import type { InputDocument } from '../mail/model';
import type { Finding, Report, Result, ShownRun, Status } from '../model/report';
import { drawLanes } from './lanes';
import { bullets, indent, paragraphs, printableData, table, wrap } from './plain';
import { quoteCode } from './quote';
import * as say from './wording';

const WIDTH = 72;

const OPENINGS: Record<Status, (subject: string) => string> = {
  introduced: (subject) => `This change introduces a problem in ${subject}`,
  present: (subject) => `There is a problem in ${subject}`,
  remains: (subject) => `An existing problem in ${subject} remains after this change`,
  fixed: (subject) => `This change fixes a problem in ${subject}`,
};

function evidence(run: ShownRun, other: ShownRun | undefined): string[] {
  const side = ({ side }: ShownRun): string => (side === 'old' ? 'before:' : 'after:');
  const inputs = say.inputsText(run.inputs);
  const comparable = other?.actual !== undefined && say.inputsText(other.inputs) === inputs;
  const results: [string, string | undefined][] = comparable
    ? (run.side === 'old' ? [run, other] : [other, run]).map((one) => [side(one), one.actual])
    : [['actual:', run.actual]];
  const expected = comparable && run.expected === other.actual ? undefined : run.expected;
  return paragraphs(
    indent(table([['input:', inputs], ['expected:', expected], ...results], WIDTH - 2)),
    run.threads.length > 1 ? drawLanes(run, WIDTH) : [],
  );
}

function findingText(subject: string, finding: Finding): string[] {
  const { status, property, message, assumed } = finding;
  const caveat = assumed ? ' This depends on the assumptions below.' : '';
  return paragraphs(
    wrap(`${OPENINGS[status](subject)} (${property}). ${message}${caveat}`, WIDTH),
    evidence(finding, finding.other),
  );
}

function verdictText(result: Result): string | undefined {
  const { verdict, subject, check, reason } = result;
  if (verdict === 'inconclusive')
    return `The ${check} check of ${subject} was inconclusive: ${reason}`;
  if (verdict !== 'holds') return undefined;
  const found = say.isOnlySampled(result) ? say.verdictText(result) : 'no fault within its bounds';
  return `The ${check} check of ${subject} found ${[found, say.partialText(result) ?? []].flat().join('; ')}.`;
}

function resultText(result: Result): string[] {
  const { subject, findings } = result;
  const difference = say.isRepeated(result) ? undefined : result.difference;
  const verdict = verdictText(result);
  const assumptions = [result, ...findings, difference?.new ?? []]
    .flat()
    .flatMap((part) => part.assumptions);
  return paragraphs(
    ...say.ranked(findings).map((finding) => findingText(subject, finding)),
    ...(result.questions ?? []).map((each) =>
      paragraphs(
        wrap(`A question on ${subject} (${each.property}). ${say.questionText(each)}`, WIDTH),
        evidence(each, each.other),
      ),
    ),
    difference ? wrap(`This changes what ${subject} does. ${difference.message}`, WIDTH) : [],
    difference ? evidence(difference.new, difference.old) : [],
    verdict ? wrap(verdict, WIDTH) : [],
    bullets('Bounds:', say.boundsText(result), WIDTH),
    bullets('Assumptions:', [...new Set(assumptions)], WIDTH),
  );
}

/** With `input`, the reply quotes its hunks. Without, it quotes the source that the report holds. */
export function formatReply(report: Report, input?: InputDocument): string {
  const quotes = new Set<string>();
  const parts = report.results.map((result) => {
    const run =
      say.ranked(result.findings)[0] ??
      result.questions?.[0] ??
      result.difference?.new ??
      result.sample?.new;
    const quote = quoteCode(run, result, input, WIDTH);
    const repeated = quotes.has(quote.join('\n'));
    quotes.add(quote.join('\n'));
    return paragraphs(repeated ? [] : quote, resultText(printableData(result)));
  });
  const { skipped, unreached } = printableData({ ...report, results: [] });
  const lines = paragraphs(
    ...parts,
    bullets('Not checked:', skipped.map(say.skippedText), WIDTH),
    bullets('Changed lines that no run reached:', say.placesText(unreached), WIDTH),
    [
      parts.length > 0
        ? 'Simulated with Patchsim; not run on a kernel.'
        : 'Patchsim could check nothing here.',
    ],
  );
  return `${lines.join('\n')}\n`;
}
