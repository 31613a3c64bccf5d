// Saved reports. One may come from anywhere, so it is checked in full before any view draws it.

import * as v from 'valibot';
import type { Step, StepKind } from '../engine/trace/steps';
import type {
  Basis,
  FieldUse,
  Report,
  Result,
  ShownRun,
  StateEdge,
  Status,
  Verdict,
} from '../model/report';
import { InputError } from '../checks/request';
import type { BaseKind, Origin } from '../source/model';
import { printableJson } from './plain';

// Fields that a later version adds are kept.
const { looseObject: object, array, optional } = v;
const text = v.string();
const flag = v.boolean();
const number = v.number();
const index = v.pipe(v.number(), v.integer(), v.minValue(0));
const numbers = array(number);
const texts = array(text);

/** Does not compile unless the list holds every member of `T`, so the two cannot drift apart. */
const every =
  <T extends string>() =>
  <const List extends readonly T[]>(
    list: List & ([T] extends [List[number]] ? unknown : never),
  ): v.PicklistSchema<List, undefined> =>
    v.picklist<List>(list);

const place = object({ file: text, line: index, inputLine: optional(index) });
const inputs = v.record(text, v.union([number, flag, text, numbers]));

const step = object({
  kind: every<StepKind>()([
    'line',
    'call',
    'return',
    'read',
    'write',
    'update',
    'fence',
    'begin',
    'end',
    'state',
    'event',
    'note',
    'blocked',
    'fail',
  ]),
  thread: index,
  function: text,
  depth: v.pipe(index, v.maxValue(100_000)),
  place,
  code: text,
  zone: every<Step['zone']>()(['review', 'tree', 'scenario']),
  changes: optional(v.record(text, text)),
  name: optional(text),
  value: optional(text),
  previous: optional(text),
  saw: optional(index),
  writer: optional(index),
  missed: optional(index),
  key: optional(flag),
});

const bitmap = object({
  size: index,
  wordBits: index,
  rows: array(object({ input: text, bits: numbers })),
  start: optional(number),
  expected: optional(numbers),
  visited: optional(numbers),
});

const run = object({
  inputs,
  choices: object({
    picks: numbers,
    schedule: optional(array(object({ thread: index, points: number, picks: numbers }))),
    cells: optional(numbers),
  }),
  threads: texts,
  trace: array(step),
  listings: array(
    object({
      file: text,
      function: text,
      lines: array(object({ line: index, text, inputLine: optional(index) })),
    }),
  ),
  failure: optional(object({ property: text, message: text, place: optional(place) })),
  assumptions: texts,
  preemptions: optional(index),
  cycleStart: optional(index),
  omitted: optional(index),
  side: every<ShownRun['side']>()(['old', 'new']),
  bitmap: optional(bitmap),
  expected: optional(text),
  actual: optional(text),
});

const finding = object({
  property: text,
  status: every<Status>()(['introduced', 'fixed', 'remains', 'present']),
  assumed: flag,
  message: text,
  ...run.entries,
  place: optional(place),
  other: optional(run),
  cases: optional(array(object({ name: text, inputs }))),
  byRule: optional(flag),
  reproducer: optional(text),
});

const { status, cases, reproducer, ...asked } = finding.entries;

const result = object({
  check: text,
  subject: text,
  origin: object({ kind: every<Origin['kind']>()(['patch', 'snippet', 'source']), line: index }),
  title: text,
  base: every<BaseKind>()(['blob', 'tree', 'applied', 'thread', 'hunks', 'frame', 'none']),
  kind: every<Result['kind']>()(['inputs', 'schedules']),
  verdict: every<Verdict>()(['holds', 'violated', 'differs', 'inconclusive']),
  reason: v.nullable(text),
  basis: optional(every<Basis>()(['exhaustive', 'sampled'])),
  samples: optional(index),
  changedLines: optional(object({ total: index, ran: index })),
  properties: texts,
  findings: array(finding),
  questions: optional(array(object({ ...asked, condition: text }))),
  difference: optional(object({ message: text, old: run, new: run })),
  sample: optional(object({ new: run, old: optional(run) })),
  bounds: v.record(text, v.union([text, number])),
  ranges: optional(v.record(text, v.tuple([number, number]))),
  assumptions: texts,
  unreached: array(place),
  diagram: optional(
    array(
      object({
        from: text,
        to: text,
        by: text,
        change: every<StateEdge['change']>()(['added', 'removed', 'kept']),
      }),
    ),
  ),
  fields: optional(
    array(
      object({
        field: text,
        function: text,
        access: every<FieldUse['access']>()(['read', 'write', 'update']),
        place,
        protection: texts,
      }),
    ),
  ),
  stats: object({ runs: number, states: number, ms: number }),
});

const report = object({
  schema: v.literal(
    1,
    ({ received }) => `this version of Patchsim reads schema 1, not ${received}`,
  ),
  results: array(result),
  notices: optional(array(object({ line: index, kind: text, message: text }))),
  repairs: array(object({ line: index, kind: text, message: text })),
  skipped: array(object({ line: optional(index), subject: optional(text), reason: text })),
  unreached: array(place),
  errors: array(object({ place, message: text })),
  onlyComments: optional(flag),
  unfinished: optional(object({ checks: texts, changes: index })),
});

export function formatJson(saved: Report): string {
  return printableJson(saved);
}

/** Whether an input is meant as a saved report, valid or not. */
export function isSavedReport(content: string): boolean {
  return /^\s*\{\s*"/.test(content) && /"schema"\s*:/.test(content);
}

/** Throws an `InputError` that names the first field at fault. */
export function parseReport(content: string): Report {
  let data: unknown;
  try {
    data = JSON.parse(content.trimStart());
  } catch (error) {
    throw new InputError(`The report is not valid JSON: ${(error as Error).message}`);
  }
  const parsed = v.safeParse(report, data, { abortEarly: true });
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  const field = v.getDotPath(issue) ?? 'the top level';
  const fault = issue.input === undefined ? `${field} is missing` : `at ${field}, ${issue.message}`;
  throw new InputError(`This is not a Patchsim report: ${fault}.`);
}
