// Fixed reports, so that the formats and the debugger are tested without the engine.

import type { Step } from '../../src/engine/trace/steps';
import type { Finding, Report, Result } from '../../src/model/report';

export const FILE = 'lib/walk.c';

export const SOURCE = `static void walk(struct map *map, unsigned int start)
{
	unsigned int nr = start;

	while (nr + 1 < map->size) {
		visit(map, nr);
		nr++;
	}
}
`;

export const PATCH = `diff --git a/${FILE} b/${FILE}
--- a/${FILE}
+++ b/${FILE}
@@ -3,5 +3,5 @@ static void walk(struct map *map, unsigned int start)
 	unsigned int nr = start;
 
-	while (nr < map->size) {
+	while (nr + 1 < map->size) {
 		visit(map, nr);
 		nr++;
`;

const LINES = SOURCE.trimEnd().split('\n');
const INPUT_LINES = { 3: 5, 5: 8, 6: 9, 7: 10 };

function inWalk(line: number, more: Partial<Step> = {}): Step {
  const place = { file: FILE, line, ...(line in INPUT_LINES && { inputLine: INPUT_LINES[line] }) };
  const code = LINES[line - 1].trim();
  return {
    kind: 'line',
    thread: 0,
    function: 'walk',
    depth: 1,
    place,
    code,
    zone: 'review',
    ...more,
  };
}

function inScenario(
  name: string,
  depth: number,
  line: number,
  code: string,
  more: Partial<Step> = {},
): Step {
  const place = { file: 'kernel/scenarios/walk.c', line };
  return { kind: 'line', thread: 0, function: name, depth, place, code, zone: 'scenario', ...more };
}

const missed = { property: 'missed-bit', message: 'Bit 2 is set, but was never visited.' };

export const loopFinding: Finding = {
  ...missed,
  status: 'introduced',
  assumed: false,
  side: 'new',
  failure: missed,
  inputs: { size: 3, start: 1, bits: [1, 2] },
  choices: { picks: [3, 1, 6] },
  threads: ['main'],
  assumptions: [],
  expected: 'visits 1, 2',
  actual: 'visits 1',
  bitmap: {
    size: 3,
    wordBits: 2,
    rows: [{ input: 'bits', bits: [1, 2] }],
    start: 1,
    expected: [1, 2],
    visited: [1],
  },
  listings: [
    { file: FILE, function: 'walk', lines: LINES.map((text, at) => ({ line: at + 1, text })) },
  ],
  trace: [
    inScenario('scenario', 0, 20, 'walk(&map, start);', { changes: { start: '1' } }),
    inWalk(1, { kind: 'call', changes: { map: '&map', start: '1' } }),
    inWalk(3),
    inWalk(5, { changes: { nr: '1' } }),
    inWalk(6),
    inScenario('visit', 2, 8, 'void visit(struct map *map, int bit)', {
      kind: 'call',
      changes: { bit: '1' },
    }),
    inScenario('visit', 2, 10, 'record(bit);'),
    inScenario('visit', 2, 10, 'record(bit);', { kind: 'event', name: 'visit', value: '1' }),
    inScenario('visit', 2, 11, '}', { kind: 'return' }),
    inWalk(7),
    inWalk(5, { changes: { nr: '2' } }),
    inWalk(9, { kind: 'return' }),
    inScenario('scenario', 0, 21, 'check_visits();'),
    inScenario('scenario', 0, 21, 'check_visits();', { kind: 'fail', name: 'missed-bit' }),
  ],
};

function inBusy(thread: number, line: number, more: Partial<Step> = {}): Step {
  const code = { 30: 'if (!queue->active)', 31: 'queue->active = true;' }[line]!;
  const place = { file: 'block/busy.c', line };
  const key = more.kind !== undefined;
  return {
    kind: 'line',
    thread,
    function: 'mark_busy',
    depth: 0,
    place,
    code,
    zone: 'review',
    key,
    ...more,
  };
}

const twice = { property: 'counted-twice', message: 'Two threads both found the queue idle.' };
const active = (kind, value) => ({ kind, name: 'queue.active', value });

export const raceFinding: Finding = {
  ...twice,
  status: 'introduced',
  assumed: true,
  side: 'new',
  failure: twice,
  inputs: {},
  choices: { picks: [] },
  threads: ['submit', 'requeue'],
  preemptions: 1,
  assumptions: ['count_queue() is not shown, and is taken to write nothing.'],
  listings: [],
  trace: [
    inBusy(0, 30, { changes: { cpu: '0' } }),
    inBusy(0, 30, active('read', 'false')),
    inBusy(1, 30, { changes: { cpu: '1' } }),
    inBusy(1, 30, active('read', 'false')),
    inBusy(1, 31),
    inBusy(1, 31, active('write', 'true')),
    inBusy(0, 31),
    inBusy(0, 31, active('write', 'true')),
    inBusy(0, 31, { kind: 'fail', name: 'counted-twice' }),
  ],
};

export function result(more: Partial<Result> = {}): Result {
  return {
    check: 'walker',
    subject: 'walk',
    origin: { kind: 'patch', line: 1 },
    title: 'walk: stop early',
    base: 'tree',
    kind: 'inputs',
    verdict: more.findings?.some(({ status }) => status !== 'fixed') ? 'violated' : 'holds',
    reason: null,
    properties: ['missed-bit', 'extra-bit'],
    findings: [],
    bounds: { size: '0-8' },
    assumptions: [],
    unreached: [],
    stats: { runs: 1200, states: 0, ms: 40 },
    ...more,
  };
}

export function report(results: Result[], more: Partial<Report> = {}): Report {
  return { schema: 1, results, repairs: [], skipped: [], unreached: [], errors: [], ...more };
}

export const loopReport = report([result({ findings: [loopFinding] })]);

export const raceReport = report([
  result({
    check: 'busy',
    subject: 'mark_busy',
    kind: 'schedules',
    properties: ['counted-twice'],
    findings: [raceFinding],
    assumptions: raceFinding.assumptions,
  }),
]);

/** One of everything. */
export const fullReport = report(
  [
    result({
      findings: (['fixed', 'remains', 'introduced'] as const).map((status) => ({
        ...loopFinding,
        status,
      })),
    }),
    ...raceReport.results,
    result(),
    result({ verdict: 'inconclusive', reason: 'Inline assembly at lib/walk.c:7.' }),
    result({
      check: 'compare',
      verdict: 'differs',
      difference: {
        message: 'It makes one call fewer.',
        old: { ...loopFinding, side: 'old', failure: undefined, actual: 'visits 1, 2' },
        new: { ...loopFinding, failure: undefined },
      },
    }),
  ],
  {
    repairs: [{ line: 7, kind: 'wrap', message: 'Joined a wrapped line.' }],
    skipped: [{ line: 40, subject: 'Kconfig', reason: 'It is not C.' }],
    unreached: [11, 12, 13, 20].map((line) => ({ file: FILE, line })),
    errors: [{ place: { file: '.patchsim/mine.sim.c', line: 3 }, message: 'Unknown name: foo.' }],
  },
);

/** `fullReport` with `text` wherever a patch can put words of its own. */
export function tainted(text: string): Report {
  const fields = [
    'subject',
    'title',
    'message',
    'code',
    'text',
    'file',
    'function',
    'name',
    'value',
    'reason',
  ];
  return JSON.parse(JSON.stringify(fullReport), (key, value) => {
    if (key === 'changes' || key === 'inputs' || key === 'bounds')
      return { ...value, [text]: text };
    return fields.includes(key) && typeof value === 'string' ? value + text : value;
  });
}
