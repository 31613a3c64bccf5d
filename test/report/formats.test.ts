import { createRequire } from 'node:module';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readInput } from '../../src/mail';
import {
  formatB4,
  formatGithub,
  formatHtml,
  formatJson,
  formatReply,
  formatSarif,
  formatText,
  parseReport,
} from '../../src/report';
import { drawBitmap } from '../../src/report/bitmap';
import { wrap } from '../../src/report/plain';
import { InputError } from '../../src/checks/request';
import {
  fullReport,
  loopFinding,
  loopReport,
  PATCH,
  raceFinding,
  raceReport,
  report,
  result,
  tainted,
} from './fixtures';

const viewer = { script: 'start("</script>")', style: 'p{}' };

describe('text', () => {
  test('a loop finding', () => {
    expect(formatText(loopReport)).toMatchInlineSnapshot(`
      "VIOLATED walk [walker]
        walk: stop early (patch at line 1, applied to the tree)

        INTRODUCED missed-bit
          Bit 2 is set, but was never visited.

          inputs    size=3, start=1, bits={1, 2}
          expected  visits 1, 2
          actual    visits 1

          bit      0  1 | 2
          bits     .  1 | 1
          start       ^ |
          visited    #1 |
          missed        | !

          Trace of the new side:
              1  walk(map=&map, start=1)
              3    unsigned int nr = start;                                nr=1
              5    while (nr + 1 < map->size) {
              6      visit(map, nr);
                 => visit 1
              7      nr++;                                                 nr=2
              5    while (nr + 1 < map->size) {
                 => FAILS: missed-bit

        not broken  extra-bit
        searched    1,200 runs in 0.04 s

        Bounds:
          - size: 0-8

      1 check: 1 violated. Findings: 1 introduced.
        INTRODUCED missed-bit in walk (patch at line 1)
      "
    `);
  });

  test('a race', () => {
    expect(formatText(raceReport)).toMatchInlineSnapshot(`
      "VIOLATED mark_busy [busy]
        walk: stop early (patch at line 1, applied to the tree)

        INTRODUCED counted-twice (assumed)
          Two threads both found the queue idle.

          Schedule of the new side, with 1 preemption:
          CPU0 (submit)                                   CPU1 (requeue)
          -------------                                   --------------
          mark_busy()
            30: if (!queue->active)
            /* reads queue.active = false */
                                                          mark_busy()
                                                            30: if (!queue->active)
                                                            /* reads queue.active = false */
                                                            31: queue->active = true;
                                                            /* writes queue.active = true */
            31: queue->active = true;
            /* writes queue.active = true */
            /* FAILS: counted-twice */

          This run assumes:
            - count_queue() is not shown, and is taken to write nothing.

        searched  1,200 runs in 0.04 s

        Bounds:
          - size: 0-8

        Assumptions:
          - count_queue() is not shown, and is taken to write nothing.

      1 check: 1 violated. Findings: 1 introduced.
        INTRODUCED counted-twice in mark_busy (patch at line 1)
      "
    `);
  });

  test('says all that was not done', () => {
    const text = formatText(fullReport);
    expect(text).toContain('Inline assembly at lib/walk.c:7.');
    expect(text).toContain('line 7: Joined a wrapped line.');
    expect(text).toContain('Kconfig, line 40: It is not C.');
    expect(text).toContain('lib/walk.c: 11-13, 20');
    expect(text).toContain('.patchsim/mine.sim.c:3: error: Unknown name: foo.');
    expect(text).toMatch(/It makes one call fewer[^]*old side +visits 1, 2/);
  });

  test('a long trace keeps its two ends, unless all of it is asked for', () => {
    const turns = Array(100).fill(loopFinding.trace.slice(3, 10)).flat();
    const trace = loopFinding.trace.toSpliced(3, 0, ...turns);
    const long = report([result({ findings: [{ ...loopFinding, trace }] })]);
    expect(formatText(long)).toMatch(/walk\(map[^]*\d+ more lines[^]*FAILS/);
    expect(formatText(long).split('\n').length).toBeLessThan(80);
    expect(formatText(long, { fullTrace: true }).match(/record\(bit\)/g)).toHaveLength(101);
  });

  test('a wide bitmap shows only the bits that matter', () => {
    const view = {
      size: 129,
      wordBits: 64,
      rows: [{ input: 'bits', bits: [63, 64] }],
      expected: [63, 64],
      visited: [63, 130],
    };
    expect(drawBitmap(view, 72).join('\n')).toMatchInlineSnapshot(`
      "bit      0 .. 63 | 64 .. | 128 .. ] 130
      bits     .     1 |  1    |   .    ]   .
      visited       #1 |       |        ]  #2
      missed           |  !    |        ]
      extra            |       |        ]   !"
    `);
  });
});

describe('reply', () => {
  const widest = (text) =>
    Math.max(
      ...text
        .split('\n')
        .map((line) => [...line].reduce((at, c) => (c === '\t' ? (at | 7) + 1 : at + 1), 0)),
    );

  test('quotes the hunk and gives the input', async () => {
    expect(formatReply(loopReport, await readInput(PATCH))).toMatchInlineSnapshot(`
      "> +++ b/lib/walk.c
      > @@ -3,5 +3,5 @@ static void walk(...)
      >  	unsigned int nr = start;
      >
      > -	while (nr < map->size) {
      > +	while (nr + 1 < map->size) {
      >  		visit(map, nr);
      >  		nr++;

      This change introduces a problem in walk (missed-bit). Bit 2 is set, but
      was never visited.

        input:     size=3, start=1, bits={1, 2}
        expected:  visits 1, 2
        actual:    visits 1

      Bounds:
        - size: 0-8

      Simulated with Patchsim; not run on a kernel.
      "
    `);
  });

  test('draws a race, with its assumptions', () => {
    expect(formatReply(raceReport)).toMatchInlineSnapshot(`
      "This change introduces a problem in mark_busy (counted-twice). Two
      threads both found the queue idle. This depends on the assumptions
      below.

      CPU0 (submit)                       CPU1 (requeue)
      -------------                       --------------
      mark_busy()
        if (!queue->active)
        /* reads queue.active = false */
                                          mark_busy()
                                            if (!queue->active)
                                            /* reads queue.active = false */
                                            queue->active = true;
                                            /* writes queue.active = true */
        queue->active = true;
        /* writes queue.active = true */
        /* FAILS: counted-twice */

      Bounds:
        - size: 0-8

      Assumptions:
        - count_queue() is not shown, and is taken to write nothing.

      Simulated with Patchsim; not run on a kernel.
      "
    `);
  });

  test('folds a long call at a bracket, not inside a name', () => {
    expect(wrap('if (!first_long_name(second_long_name(bit)))', 30)).toEqual([
      'if (!first_long_name(',
      'second_long_name(bit)))',
    ]);
  });

  test('a saved report quotes its own listing', () => {
    expect(formatReply(loopReport)).toContain('> \twhile (nr + 1 < map->size) {');
  });

  test('stays within 72 columns, whatever the text and the number of threads', async () => {
    const words = fc
      .array(fc.stringMatching(/^[a-z\t]{1,90}$/), { maxLength: 12 })
      .map((all) => all.join(' '));
    const property = fc.asyncProperty(
      words,
      fc.integer({ min: 2, max: 8 }),
      async (text, count) => {
        const threads = Array(count).fill(text);
        const trace = raceFinding.trace.map((step, at) => ({
          ...step,
          thread: at % count,
          code: text,
          key: true,
        }));
        const wide = tainted(text);
        wide.results.push(result({ findings: [{ ...raceFinding, threads, trace }] }));
        const input = await readInput(PATCH.replace('nr++;', `nr++; /* ${text} */`));
        expect(widest(formatReply(wide, input))).toBeLessThanOrEqual(72);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });
});

describe('sarif', () => {
  const schema = createRequire(__filename)(
    '@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json',
  );
  const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

  test.each([
    ['everything', fullReport],
    ['nothing', report([])],
    ['odd names', tainted(' #?%[é]\x1b\ud800')],
  ])('is valid with %s', (_name, saved) => {
    for (const format of [formatSarif, formatGithub]) {
      validate(JSON.parse(format(saved, 'my patch.eml')));
      expect(validate.errors).toBeNull();
    }
  });

  test('every rule has help', () => {
    const { tool, results } = JSON.parse(formatSarif(fullReport)).runs[0];
    for (const { ruleId } of results) {
      const rule = tool.driver.rules.find(({ id }) => id === ruleId);
      expect(rule.shortDescription.text).toMatch(/^[A-Z].*\.$/);
      expect(rule.help.text).toContain('Patchsim ran');
    }
  });

  test('GitHub gets only what the change is blamed for', () => {
    const { tool, results } = JSON.parse(formatGithub(fullReport)).runs[0];
    const all = JSON.parse(formatSarif(fullReport)).runs[0].results;
    expect(results).toEqual(
      all.filter(({ properties }) => /introduced|present/.test(properties.status)),
    );
    expect(results).toHaveLength(2);
    expect(tool.driver.rules.map(({ id }) => id)).toEqual(results.map(({ ruleId }) => ruleId));
  });

  test('a status is a baseline state, at the last reviewed line', () => {
    const { results } = JSON.parse(formatSarif(fullReport)).runs[0];
    expect(results.map((each) => `${each.kind ?? each.level} ${each.baselineState}`)).toEqual([
      'note absent',
      'warning unchanged',
      'error new',
      'error new',
      'pass new',
      'open new',
      'review new',
    ]);
    expect(results[2].locations[0].physicalLocation.artifactLocation.uri).toBe('lib/walk.c');
  });

  test('each thread has a flow, in the order of the schedule', () => {
    const { threadFlows } = JSON.parse(formatSarif(raceReport)).runs[0].results[0].codeFlows[0];
    expect(
      threadFlows.map(({ locations }) => locations.map((step) => step.executionOrder)),
    ).toEqual([
      [0, 1, 6, 7, 8],
      [2, 3, 4, 5],
    ]);
  });
});

test.each([
  ['fail', loopReport],
  ['pass', report([result({ findings: [{ ...loopFinding, status: 'fixed' }] })])],
  ['warn', report([result({ findings: [{ ...loopFinding, status: 'remains' }] })])],
  ['warn', report([result(), result({ verdict: 'inconclusive', reason: 'Out of time.' })])],
  ['warn', report([])],
])('b4 is told %s', (status, saved) => {
  expect(JSON.parse(formatB4(saved))).toEqual([
    {
      tool: 'patchsim',
      status,
      summary: expect.stringMatching(/^.+$/),
      details: formatText(saved),
    },
  ]);
});

test('no format lets a control character through', async () => {
  const attack = '\x1b]0;title\x07\x9b2J\r\x7f\u202e';
  const saved = tainted(attack);
  const input = await readInput(PATCH.replace('nr++;', 'nr++; /* \x1b[2J */'));
  const outputs = [
    formatText(saved),
    formatReply(saved, input),
    formatJson(saved),
    formatSarif(saved),
    formatB4(saved),
    formatHtml(saved, viewer, attack),
  ];
  for (const output of outputs)
    expect(output.replace(/[\n\t]/g, '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

test('a patch cannot close the elements of the page', () => {
  const saved = tainted('</script><!--');
  const page = formatHtml(saved, viewer, '</title>');
  expect(page.match(/<\/script>|<!--|<\/title>/g)).toEqual(['</title>', '</script>', '</script>']);
  expect(JSON.parse(/id="report">([^<]*)/.exec(page)![1])).toEqual(saved);
});

describe('a saved report', () => {
  test('reads back the same, with fields that a later version adds', () => {
    const saved = { ...tainted('\x1b\u202e'), later: 1 };
    expect(parseReport(formatJson(saved))).toEqual(saved);
  });

  test.each([
    ['{"schema": 1,', 'not valid JSON'],
    ['7', 'at the top level'],
    ['{"schema": 2}', 'reads schema 1, not 2'],
    ['{"schema": 1}', 'results is missing'],
    [
      formatJson(loopReport).replace('"depth": 1', '"depth": "1"'),
      'results.0.findings.0.trace.1.depth',
    ],
    [formatJson(loopReport).replace('"violated"', '"fine"'), 'results.0.verdict'],
  ])('is refused with the cause: %#', (text, cause) => {
    expect(() => parseReport(text)).toThrow(InputError);
    expect(() => parseReport(text)).toThrow(cause);
  });
});
