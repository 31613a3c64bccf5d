// The phrases that every format shares.

import type { Inputs, InputValue, Place, Step } from '../engine/trace/steps';
import type { Finding, OpenQuestion, Remaining, Report, Result, Status } from '../model/report';
import type { Skipped } from '../source/model';

export function count(n: number, noun: string): string {
  return `${n.toLocaleString('en-US')} ${noun}${n === 1 ? '' : 's'}`;
}

/** Opens a sentence, unless its first word may be a C name. */
export const capital = (text: string): string =>
  text.replace(/^(the|an?|memory) /, (word) => word.charAt(0).toUpperCase() + word.slice(1));

/** Ascending runs of three or more become ranges: `1, 4-6`. */
function numberRanges(numbers: number[]): string {
  const runs: number[][] = [];
  for (const n of numbers) {
    const run = runs.at(-1);
    if (run?.at(-1) === n - 1) run.push(n);
    else runs.push([n]);
  }
  return runs
    .map((run) => (run.length > 2 ? `${run[0]}-${run.at(-1)}` : run.join(', ')))
    .join(', ');
}

export function valueText(value: InputValue): string {
  return Array.isArray(value) ? `{${numberRanges(value)}}` : String(value);
}

export function inputsText(inputs: Inputs): string {
  return Object.entries(inputs)
    .map(([name, value]) => `${name}=${valueText(value)}`)
    .join(', ');
}

export function placeText({ file, line, inputLine }: Place): string {
  const inInput = inputLine !== undefined && inputLine !== line;
  return `${file}:${line}${inInput ? ` (line ${inputLine} of the input)` : ''}`;
}

/** One entry for each file. */
export function placesText(places: Place[]): string[] {
  return [...new Set(places.map(({ file }) => file))].map((file) => {
    const lines = new Set(places.filter((place) => place.file === file).map(({ line }) => line));
    return `${file}: ${numberRanges([...lines].sort((a, b) => a - b))}`;
  });
}

export function skippedText({ line, subject, reason }: Skipped): string {
  const what = [subject, line !== undefined && `line ${line}`].filter(Boolean).join(', ');
  return what ? `${what}: ${reason}` : reason;
}

export function boundsText({ bounds }: Result): string[] {
  return Object.entries(bounds).map(([name, value]) => `${name}: ${value}`);
}

export function effortText({ stats }: Result): string {
  const work = [
    stats.runs > 0 && count(stats.runs, 'run'),
    stats.states > 0 && count(stats.states, 'state'),
  ];
  return work.filter(Boolean).join(' and ');
}

/** What a step did, beyond running its line. */
export function effectText({ kind, name = '', value, previous, missed }: Step): string | undefined {
  const equals = value === undefined ? '' : ` = ${value}`;
  switch (kind) {
    case 'line':
    case 'call':
      return undefined;
    case 'return':
      return value === undefined ? undefined : `returns ${value}`;
    case 'read':
      return `reads ${name}${equals}${missed === undefined ? '' : ', missing a newer write'}`;
    case 'write':
      return `writes ${name}${equals}${missed === undefined ? '' : ', overtaken by a write that it has not seen'}`;
    case 'update':
      return previous === undefined || value === undefined
        ? `updates ${name}${equals}`
        : `updates ${name}: ${previous} -> ${value}`;
    case 'fence':
      return `barrier ${name}`;
    case 'begin':
      return `enters ${name}`;
    case 'end':
      return `leaves ${name}`;
    case 'state':
      return `${name} is now ${value}`;
    case 'event':
      return `${name} ${value ?? ''}`.trim();
    case 'note':
      return `${name}${equals}`;
    case 'blocked':
      return `waits for ever${name && `: ${name}`}`;
    case 'fail':
      return `FAILS${name && `: ${name}`}`;
  }
}

const STATUSES: Status[] = ['introduced', 'present', 'remains', 'fixed'];

/** The findings that matter most come first. */
export function ranked(findings: Finding[]): Finding[] {
  return findings.toSorted((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status));
}

export function isBlamed({ status }: Finding): boolean {
  return status === 'introduced' || status === 'present';
}

/** A report of the first release does not give its basis. */
export function isSampled({ basis, check }: Result): boolean {
  return basis ? basis === 'sampled' : check === 'compare' || check === 'run';
}

/** It found nothing, but only in samples. */
export function isOnlySampled(result: Result): boolean {
  return result.verdict === 'holds' && isSampled(result);
}

/** The verdict as a reader sees it: only a finished search says `holds`. */
export function verdictText(result: Result): string {
  if (!isOnlySampled(result)) return result.verdict;
  const samples = count(result.samples ?? result.stats.runs, 'sample');
  return `no ${result.check === 'compare' ? 'difference' : 'fault'} in ${samples}`;
}

/** Said beside a result that finds nothing, if some of the changed lines did not run. */
export function partialText({ changedLines: lines, verdict }: Result): string | undefined {
  if (verdict !== 'holds' || !lines || lines.ran === lines.total) return undefined;
  return `${lines.ran} of ${count(lines.total, 'changed line')} ran`;
}

export function questionText({ message, condition }: OpenQuestion): string {
  return `${capital(message)} ${condition}`;
}

/** Whether a result's difference is only the run of one of its questions again. */
export function isRepeated({ difference, questions = [] }: Result): boolean {
  return questions.some(({ property }) => property === difference?.new.failure?.property);
}

export function remainingText({ checks, changes }: Remaining): string {
  return [
    ...checks,
    ...(changes > 0 ? [`${changes} more patch${changes > 1 ? 'es' : ''}`] : []),
  ].join(', ');
}

/** What a report means for the change as a whole. */
export function outcome({
  results,
  errors,
  onlyComments,
  unfinished,
}: Report): 'blamed' | 'unsure' | 'clear' {
  if (results.some(({ findings }) => findings.some(isBlamed))) return 'blamed';
  const open = results.some(({ verdict }) => verdict === 'inconclusive');
  return open || (results.length === 0 && !onlyComments) || errors.length > 0 || unfinished
    ? 'unsure'
    : 'clear';
}

/** `3 checks: 2 holds, 1 violated. Findings: 1 introduced.` */
export function summary(report: Report): string {
  const { results, skipped, errors, unreached, unfinished } = report;
  if (report.onlyComments) return 'Only comments and layout change, so there is nothing to check.';
  const word = (result: Result): string =>
    isOnlySampled(result) ? 'with nothing found in samples' : result.verdict;
  const tally = (words: string[]): string =>
    [...new Set(words)]
      .map((word) => `${words.filter((w) => w === word).length} ${word}`)
      .join(', ');
  const questions = results.flatMap((result) => result.questions ?? []).length;
  const statuses = ranked(results.flatMap(({ findings }) => findings)).map(({ status }) => status);
  return [
    results.length === 0
      ? 'Nothing could be checked.'
      : `${count(results.length, 'check')}: ${tally(results.map(word))}.`,
    statuses.length > 0 && `Findings: ${tally(statuses)}.`,
    questions > 0 && `${count(questions, 'question')}.`,
    results.length > 0 &&
      unreached.length > 0 &&
      `${count(unreached.length, 'changed line')} did not run.`,
    unfinished && `Cancelled before the end of: ${remainingText(unfinished) || 'the review'}.`,
    skipped.length > 0 && `${skipped.length} skipped.`,
    errors.length > 0 && `${count(errors.length, 'error')} in scenarios.`,
  ]
    .filter(Boolean)
    .join(' ');
}
