// The report for a terminal. It ends with the summary, which is what stays on the screen.

import type {
  Finding,
  OpenQuestion,
  Report,
  Result,
  ShownRun,
  Status,
  Verdict,
} from '../model/report';
import type { BaseKind } from '../source/model';
import { drawBitmap } from './bitmap';
import { drawLanes } from './lanes';
import { bullets, indent, paragraphs, printableData, table, wrap } from './plain';
import { drawTrace } from './trace';
import * as say from './wording';

export interface TextOptions {
  color?: boolean;
  /** Every step of every run, instead of the lines that matter. */
  fullTrace?: boolean;
}

const WIDTH = 100;
/** The room inside a result, and inside one of its findings. */
const RESULT = WIDTH - 2;
const FINDING = WIDTH - 4;

type Label = Verdict | Status | 'question';

const [RED, GREEN, YELLOW] = [31, 32, 33];
const COLORS: Record<Label, number> = {
  violated: RED,
  introduced: RED,
  present: RED,
  holds: GREEN,
  fixed: GREEN,
  differs: YELLOW,
  inconclusive: YELLOW,
  remains: YELLOW,
  question: YELLOW,
};

const BASES: Record<BaseKind, string | undefined> = {
  blob: 'on its base from git',
  tree: 'applied to the tree',
  applied: 'already in the tree',
  thread: 'on an earlier patch of the thread',
  hunks: 'from its hunks alone',
  frame: 'placed in its function',
  none: undefined,
};

function label(word: Label, { color }: TextOptions): string {
  return color ? `\x1b[1;${COLORS[word]}m${word.toUpperCase()}\x1b[0m` : word.toUpperCase();
}

/** A run in a phrase, to set beside another. */
function gist({ actual, failure }: ShownRun): string {
  return failure
    ? `fails ${failure.property}${actual ? ` (${actual})` : ''}`
    : (actual ?? 'no fault');
}

function runFacts(run: ShownRun, other: ShownRun | undefined): string[] {
  const inputs = say.inputsText(run.inputs);
  const otherInputs = other && say.inputsText(other.inputs);
  const on = otherInputs && otherInputs !== inputs ? `, on ${otherInputs}` : '';
  return table(
    [
      ['inputs', inputs],
      ['expected', run.expected],
      ['actual', run.actual],
      [`${other?.side} side`, other && gist(other) + on],
    ],
    FINDING,
  );
}

function runSteps(run: ShownRun, { fullTrace: full }: TextOptions): string[] {
  const race = run.threads.length > 1;
  const lines = race
    ? drawLanes(run, FINDING, { full, numbered: true })
    : drawTrace(run, FINDING, full);
  if (lines.length === 0) return [];
  const notes = [
    `${race ? 'Schedule' : 'Trace'} of the ${run.side} side`,
    race && run.preemptions !== undefined && `with ${say.count(run.preemptions, 'preemption')}`,
    run.omitted && `without ${say.count(run.omitted, 'step')} from its middle`,
  ];
  return [`${notes.filter(Boolean).join(', ')}:`, ...lines];
}

function runBody(
  run: ShownRun,
  other: ShownRun | undefined,
  options: TextOptions,
  traced = true,
): string[] {
  return paragraphs(
    runFacts(run, other),
    run.bitmap ? drawBitmap(run.bitmap, FINDING) : [],
    traced ? runSteps(run, options) : [],
    bullets('This run assumes:', 'assumed' in run && run.assumed ? run.assumptions : [], FINDING),
  );
}

function findingText(
  finding: Finding | OpenQuestion,
  traced: boolean,
  options: TextOptions,
): string[] {
  const { property, assumed, place } = finding;
  const {
    status,
    message,
    cases = [],
  } = 'status' in finding
    ? finding
    : { status: 'question' as const, message: say.questionText(finding) };
  const body = paragraphs(
    [...wrap(message, FINDING), ...(place ? [`at ${say.placeText(place)}`] : [])],
    runBody(finding, finding.other, options, traced),
    bullets(
      'Least input in each case:',
      (cases.length > 1 ? cases : []).map(
        ({ name, inputs }) => `${name}: ${say.inputsText(inputs)}`,
      ),
      FINDING,
    ),
  );
  return [`${label(status, options)} ${property}${assumed ? ' (assumed)' : ''}`, ...indent(body)];
}

/** A result in one line. Its text must be printable already. */
export function formatHeadline(result: Result, options: TextOptions): string {
  const name = `${result.subject} [${result.check}]`;
  const head = say.isOnlySampled(result)
    ? `SAMPLED ${name}: ${say.verdictText(result)}`
    : `${label(result.verdict, options)} ${name}`;
  return [head, say.partialText(result) ?? []].flat().join(', ');
}

function resultText(result: Result, options: TextOptions): string[] {
  const { verdict, origin, findings, difference, sample } = result;
  const where = [`${origin.kind} at line ${origin.line}`, BASES[result.base]]
    .filter(Boolean)
    .join(', ');
  const failed = findings
    .filter(({ status }) => status !== 'fixed')
    .map(({ property }) => property);
  const unbroken = result.properties.filter((property) => !failed.includes(property));
  const effort = say.effortText(result);
  // Beside a fault of the change, the traces of old faults would only bury it.
  const traced = (finding: Finding): boolean =>
    Boolean(options.fullTrace) || say.isBlamed(finding) || !findings.some(say.isBlamed);
  const shown = (heading: string, run: ShownRun, other?: ShownRun): string[] => [
    ...wrap(heading, RESULT),
    ...indent(runBody(run, other, options)),
  ];
  const body = paragraphs(
    wrap(result.title ? `${result.title} (${where})` : where, RESULT),
    result.reason ? wrap(result.reason, RESULT) : [],
    ...say.ranked(findings).map((finding) => findingText(finding, traced(finding), options)),
    ...(result.questions ?? []).map((each) =>
      findingText(each, !findings.some(say.isBlamed), options),
    ),
    difference && !say.isRepeated(result)
      ? shown(difference.message, difference.new, difference.old)
      : [],
    sample && options.fullTrace ? shown('A sample run:', sample.new, sample.old) : [],
    table(
      [
        [
          verdict === 'holds' && !say.isOnlySampled(result) ? 'holds' : 'not broken',
          verdict === 'inconclusive' ? '' : unbroken.join(', '),
        ],
        ['searched', effort && `${effort} in ${(result.stats.ms / 1000).toFixed(2)} s`],
      ],
      RESULT,
    ),
    bullets('Bounds:', say.boundsText(result), RESULT),
    bullets('Assumptions:', result.assumptions, RESULT),
  );
  return [formatHeadline(result, options), ...indent(body)];
}

export function formatText(original: Report, options: TextOptions = {}): string {
  const report = printableData(original);
  const { results, notices = [], repairs, skipped, unreached, errors } = report;
  const recap = results.flatMap(({ subject, origin, findings, questions = [] }) =>
    [
      ...say.ranked(findings),
      ...questions.map(({ property }) => ({ property, status: 'question' as const })),
    ].map(
      ({ status, property }) =>
        `${label(status, options)} ${property} in ${subject} (${origin.kind} at line ${origin.line})`,
    ),
  );
  const lines = paragraphs(
    ...results.map((result) => resultText(result, options)),
    bullets(
      'Mended in the input:',
      repairs.map(({ line, message }) => `line ${line}: ${message}`),
      WIDTH,
    ),
    bullets('Skipped:', skipped.map(say.skippedText), WIDTH),
    bullets('Changed lines that no run reached:', say.placesText(unreached), WIDTH),
    errors.map(({ place, message }) => `${place.file}:${place.line}: error: ${message}`),
    // Last, beside the summary, where a terminal leaves the reader. Each stays on one line.
    notices.map(({ message }) => message),
    [say.summary(report), ...indent(recap)],
  );
  return `${lines.join('\n')}\n`;
}
