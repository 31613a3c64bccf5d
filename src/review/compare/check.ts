// Checks one function: against its old self (`compare`), or alone (`run`).

import { CompileError } from '../../c/tokens';
import { blankResult, BUILT_IN, describeError, type Checked } from '../check';
import type { Job, SideOptions } from '../job';
import { mergeConfigs } from '../merge';
import { reproducer } from '../reproducer';
import { build, optionsFor, surveysOf } from './build';
import { Search } from './search';
import type { Subject } from './subjects';
import { Judge } from './verdict';

const DEFAULT_SECONDS = 60;

export interface Compared extends Checked {
  /** Its inputs were made up, so its callers' would be too. */
  guessed?: boolean;
  /** The functions that a valid run of the new side entered. Absent if there was no harness. */
  entered?: Set<string>;
}

export interface Order {
  subject: Subject;
  compares: boolean;
  isPrivate: boolean;
}

function checkUnder(
  job: Job,
  { subject, compares, isPrivate }: Order,
  options: SideOptions,
): Compared {
  const { request, host } = job;
  const began = performance.now();
  const result = blankResult(job, compares ? 'compare' : 'run', subject.name, null);
  host.progress?.(`${result.check} on ${subject.name}`);
  try {
    const built = build(job, surveysOf(job, subject, compares, options), options);
    const { space, bits, guessed } = built.harness;
    if (request.ranges) space.restrict(request.ranges);
    result.ranges = space.ranges();
    result.properties = [...BUILT_IN, 'no-termination'];
    result.bounds['word size'] = bits;
    if (subject.uses) result.bounds['checked for its use of'] = subject.uses;
    if (compares && subject.old?.name !== subject.name)
      result.assumptions.push(`${subject.name}() is taken to be ${subject.old?.name}(), renamed`);
    for (const option of Object.keys(options.defines ?? {}))
      result.assumptions.push(
        `${option} is defined${option === '__BIG_ENDIAN' ? ', though memory stays little-endian' : ''}`,
      );

    const deadline = performance.now() + (request.timeout ?? DEFAULT_SECONDS) * 1000;
    const search = new Search(space, built.runners, deadline);
    const judge = new Judge(job, subject, built, search, result, isPrivate);
    if (request.inputs) judge.given(space.parse(request.inputs));
    else {
      search.run();
      judge.conclude();
    }
    if (compares && result.verdict === 'holds') result.properties.unshift('same-behaviour');
    for (const finding of request.reproducer ? result.findings : []) {
      const side = built.sides[Number(finding.side === 'old')];
      finding.reproducer = side && reproducer(side, finding, subject.name, host.shipped);
    }
    const entered = built.runners[0]?.entered;
    return { result, reached: judge.reached, idle: judge.idle, guessed, entered };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    result.reason = describeError(error);
    return { result, reached: new Set(), idle: false };
  } finally {
    result.stats.ms = Math.round(performance.now() - began);
  }
}

/** Options that the function's own text tests are tried off, and then on. */
export function checkFunction(job: Job, order: Order): Compared {
  const { subject } = order;
  const options = optionsFor(subject.item.condition);
  const texts = [subject, subject.old ?? subject].map(({ file, item }) =>
    file.text.slice(item.start, item.end),
  );
  const tested = (
    texts
      .join()
      .replace(/\/\*[^]*?\*\//g, '')
      .match(/\bCONFIG_(?!64BIT)\w+/g) ?? []
  ).filter((name) => !(name in { ...options.defines, ...job.request.config }));
  const plain = checkUnder(job, order, options);
  if (tested.length === 0 || job.request.inputs) return plain;
  const config = Object.fromEntries(tested.map((name) => [name, '1']));
  const set = checkUnder(job, order, { ...options, defines: { ...options.defines, ...config } });
  if (plain.idle || set.idle) return plain.idle ? set : plain;
  const difference = plain.result.difference ?? set.result.difference;
  const merged =
    mergeConfigs([
      { config, checked: set },
      { config: {}, checked: plain },
    ]) ?? plain;
  if (difference && merged.result.verdict !== 'violated')
    merged.result = { ...merged.result, verdict: 'differs', reason: null, difference };
  return { ...plain, ...merged };
}
