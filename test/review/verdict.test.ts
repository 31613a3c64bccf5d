import { expect, test } from 'vitest';
import { noEvidence } from '../../src/checks/evidence';
import { conclude } from '../../src/review/verdict';

const fault = (side, otherSide, property = 'p') => ({ side, otherSide, property, assumptions: [] });
const evidence = (parts) => ({ ...noEvidence('check', 'f'), missed: undefined, ...parts });

const [NEW, SHARED, OLD] = [fault('new', 'passes'), fault('new', 'fails'), fault('old', 'passes')];
const STOPPED = { kind: 'stopped' };
const BARRIER = { kind: 'barrier-not-judged' };
const difference = {};
const missed = { kind: 'not-reached' };

test.each([
  ['new', 'passes', ['introduced']],
  ['new', 'fails', ['remains']],
  ['new', 'absent', ['present']],
  ['new', 'unknown', ['present']],
  ['old', 'passes', ['fixed']],
  ['old', 'unknown', []],
  ['old', 'fails', []],
])('a fault of the %s side, where the other %s, is %j', (side, otherSide, statuses) => {
  const { findings } = conclude(evidence({ faults: [fault(side, otherSide)] }));
  expect(findings.map(({ status }) => status)).toEqual(statuses);
});

// prettier-ignore
test.each([
  ['nothing found',                        {},                                      'holds'],
  ['a fault that is fixed',                { faults: [OLD] },                       'holds'],
  ['a new fault',                          { faults: [NEW] },                       'violated'],
  ['a new fault in a cut search',          { faults: [NEW], doubts: [STOPPED] },    'violated'],
  ['a new fault beside a difference',      { faults: [NEW], difference },           'violated'],
  ['a difference',                         { difference },                          'differs'],
  ['a difference in a cut search',         { difference, doubts: [STOPPED] },       'differs'],
  ['an old fault',                         { faults: [SHARED] },                    'violated'],
  ['an old fault in a cut search',         { faults: [SHARED], doubts: [STOPPED] }, 'inconclusive stopped'],
  ['an old fault beside a barrier',        { faults: [SHARED], doubts: [BARRIER] }, 'violated'],
  ['a fix in a cut search',                { faults: [OLD], doubts: [STOPPED] },    'inconclusive stopped'],
  ['a barrier that nothing judged',        { doubts: [BARRIER] },                   'inconclusive barrier-not-judged'],
  ['a barrier and a cut search',           { doubts: [BARRIER, STOPPED] },          'inconclusive stopped'],
  ['code that did not run',                { missed },                          'inconclusive not-reached'],
  ['an old fault in code that did not run', { missed, faults: [SHARED] },       'inconclusive not-reached'],
  ['a cut search that got nowhere',        { missed, doubts: [STOPPED] },       'inconclusive stopped'],
])('%s', (_, parts, expected) => {
  const { verdict, reason } = conclude(evidence(parts));
  expect([verdict, reason?.kind ?? []].flat().join(' ')).toBe(expected);
});

test('findings come gravest first, and their properties are listed', () => {
  const faults = [
    fault('old', 'passes', 'a'),
    fault('new', 'fails', 'b'),
    fault('new', 'passes', 'c'),
  ];
  const { findings, properties } = conclude(evidence({ faults, properties: ['b'] }));
  expect(findings.map(({ property }) => property)).toEqual(['c', 'b', 'a']);
  expect(properties).toEqual(['b', 'c', 'a']);
});

test('a claim is listed only where the verdict bears it out', () => {
  expect(conclude(evidence({ claim: 'same' })).properties).toEqual(['same']);
  expect(conclude(evidence({ claim: 'same', doubts: [BARRIER] })).properties).toEqual([]);
});

const LOCK = { kind: 'no-body', name: 'lock' };
const recorded = (hasBody) => ({ kind: 'not-run', name: 'lock', hasBody });

// prettier-ignore
test.each([
  ['only the new side calls it',     NEW,                     LOCK,            [],     'inconclusive'],
  ['the old side calls it too',      NEW,                     LOCK,            [LOCK], 'violated introduced'],
  ['there is no old side',           fault('new', 'absent'),  LOCK,            [],     'inconclusive'],
  ['the old side was cut short',     fault('new', 'unknown'), LOCK,            [LOCK], 'inconclusive'],
  ['both sides fail',                SHARED,                  LOCK,            [],     'violated remains'],
  ['only the old side calls it',     OLD,                     LOCK,            [LOCK], 'holds'],
  ['a comparison records it',        NEW,                     recorded(false), [],     'inconclusive'],
  ['it has a body that was not run', NEW,                     recorded(true),  [],     'violated introduced'],
])('a run calls an unknown function, and %s', (_, found, assumption, old, expected) => {
  const faults = [{ ...found, assumptions: [assumption] }];
  const { verdict, findings, reason } = conclude(evidence({ faults, met: { new: [], old } }));
  expect([verdict, ...findings.map(({ status }) => status)].join(' ')).toBe(expected);
  if (reason) expect(reason).toMatchObject({ kind: 'unknown-functions', names: ['lock'] });
});
