// Which lenses each place in a document gets, and which results belong on them.

import { gravest, markOf, type Mark } from '../../report/marks';
import type { Result } from '../../model/report';
import type { Target } from '../../source/targets';
import type { Query, Review } from '../results/reviews';

/** A check that a lens runs. */
export interface Offer {
  line: number;
  title: string;
  query: Query;
  /** Names the change that it stands in. */
  origin?: number;
}

/** A function that names none of these shares nothing with other threads. */
const SHARES =
  /_ONCE\b|\b(?:atomic\w*|refcount|smp|spin|mutex|s?rcu|percpu_ref)_|xchg|_bit(?:_lock|_unlock)?\(|\bguard\(|_timer\b|_work(?:_on)?\(|\bwake_up|\b(?:blk_mq|sbitmap_queue)_/;

export function offersOf(targets: Target[], text: string): Offer[] {
  const lines = text.split('\n');
  const functions = targets.filter(({ kind }) => kind === 'function');
  const ends = new Map(functions.map((target, at) => [target, functions[at + 1]?.line]));
  return targets.flatMap((target): Offer[] => {
    const { kind, line, function: name, origin } = target;
    const offer = (title: string, query: Query): Offer => ({ line, title, query, origin });
    switch (kind) {
      case 'loop':
        return [offer('Simulate this loop', { line, function: name, kind: 'inputs' })];
      case 'barrier':
        return [offer('Is this barrier needed?', { line, barrier: line })];
      case 'patch':
        return [
          offer('Check whole patch', { line }),
          offer('Find races', { line, kind: 'schedules' }),
        ];
      case 'function': {
        if (origin !== undefined) return [offer('Check this function', { line, function: name })];
        const body = lines.slice(line, (ends.get(target) ?? lines.length + 1) - 1);
        const races = offer('Find races', { line, function: name, kind: 'schedules' });
        return body.some((each) => SHARES.test(each)) ? [races] : [];
      }
      default:
        return [];
    }
  });
}

export interface Answer extends Mark {
  review: Review;
  result?: Result;
}

function barrierMark(result: Result): Mark {
  if (result.findings.some(({ status }) => status === 'introduced'))
    return { tone: 'good', label: 'needed' };
  if (result.verdict === 'inconclusive') return markOf(result);
  return { tone: 'info', label: 'no need found within the bounds' };
}

/** The results of a review that answer an offer, if it asked the same question or a wider one. */
function resultsFor({ query, origin }: Offer, { request, report }: Review): Result[] | undefined {
  if (request.barrier !== query.barrier) return undefined;
  const same = (['line', 'function', 'kind'] as const).every((key) => request[key] === query[key]);
  if (same && !request.scenario) return report.results;
  // A part says nothing of the whole.
  if (query.function === undefined && request.function) return undefined;
  if (query.kind === undefined && (request.kind ?? request.scenario)) return undefined;
  const results = report.results.filter(
    (result) =>
      result.subject === (query.function ?? result.subject) &&
      result.kind === (query.kind ?? result.kind) &&
      // A function can hold without one of its loops having run.
      (query.kind !== 'inputs' || result.verdict !== 'holds') &&
      result.origin.line === (origin ?? result.origin.line),
  );
  return results.length > 0 ? results : undefined;
}

/** `reviews` are newest first. */
export function answerTo(offer: Offer, reviews: Review[]): Answer | undefined {
  for (const review of reviews) {
    const results = review.alternative ? undefined : resultsFor(offer, review);
    if (!results) continue;
    const result = results[gravest(results)];
    const { onlyComments, unfinished } = review.report;
    if (onlyComments) return { review, tone: 'sampled', label: 'only comments and layout change' };
    if (!result) return { review, tone: 'unknown', label: 'nothing checked' };
    const mark = offer.query.barrier ? barrierMark(result) : markOf(result);
    if (!unfinished) return { review, result, ...mark };
    // The checks that did not run may have found more, but cannot take back what was found.
    const isClear = result.verdict === 'holds';
    return isClear
      ? { review, result, tone: 'unknown', label: 'not finished' }
      : { review, result, ...mark, label: `${mark.label}, not finished` };
  }
  return undefined;
}
