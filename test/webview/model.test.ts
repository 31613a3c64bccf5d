import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { variablesAt } from '../../src/report/variables';
import { describe as describeStep } from '../../src/webview/describe';
import { formatBits, parseBits, progressOf } from '../../src/webview/loop/bits';
import { parseInput } from '../../src/webview/loop/inputs';
import { cellOf } from '../../src/webview/overview';
import { layOut } from '../../src/webview/race/layout';
import { rowsOf, watchedIn } from '../../src/webview/race/rows';
import { sentencesOf, storyOf, trialStory } from '../../src/webview/stories';
import { loopFinding, result } from '../report/fixtures';
import { hangFinding, hangResult, pairedFinding } from './fixtures';

describe('bitmap', () => {
  const bitmap = loopFinding.bitmap!;
  const marks = (...args: Parameters<typeof progressOf>) =>
    Object.fromEntries(progressOf(...args).marks);

  it('calls a bit missed only once the run has ended', () => {
    expect(marks(bitmap, loopFinding.trace.slice(0, 5))).toEqual({ 1: 'due', 2: 'due' });
    expect(marks(bitmap, loopFinding.trace.slice(0, 9))).toEqual({ 1: 'visited', 2: 'due' });
    expect(marks(bitmap)).toEqual({ 1: 'visited', 2: 'missed' });
  });

  it('marks a visit to a clear bit, and a second visit', () => {
    expect(marks({ ...bitmap, visited: [0, 1, 1, 2] })).toEqual({
      0: 'extra',
      1: 'extra',
      2: 'visited',
    });
  });

  it('reads back any list of bits that it writes', () => {
    const lists = fc.uniqueArray(fc.nat(40)).map((bits) => bits.sort((a, b) => a - b));
    fc.assert(
      fc.property(lists, (bits) => void expect(parseBits(formatBits(bits))).toEqual(bits)),
      { seed: 1 },
    );
  });
});

it.each([
  ['12', 0, 12],
  ['-1', 0, -1],
  ['0x10', 0, 16],
  ['18446744073709551615', 0, '0xffffffffffffffff'],
  ['1.5', 0, undefined],
  ['', 0, undefined],
  ['junk', '0xffffffffffffffff', undefined],
  ['', [1], []],
  ['3-1', [1], undefined],
])('reads the input %j, in place of %j, as %j', (text, old, value) => {
  expect(parseInput(text, old)).toEqual(value);
});

it('rebuilds a frame across a call', () => {
  const variables = variablesAt(loopFinding.trace, 10);
  expect(variables.map(({ name }) => name)).toEqual(['map', 'start', 'nr']);
  expect(variables[2]).toEqual({ name: 'nr', value: '2', previous: '1', changedAt: 10 });
});

describe('wording', () => {
  it('puts the old side first', () => {
    const story = storyOf(result({ findings: [pairedFinding] }), 0, 'change');
    expect(story.runs.map(({ side }) => side)).toEqual(['old', 'new']);
  });

  it('shows a write to a packed word field by field', () => {
    const write = {
      ...hangFinding.trace[2],
      previous: '{ gen: 2, state: A }',
      value: '{ gen: 2, state: B }',
    };
    expect(describeStep(write).value).toBe('{ gen: 2, state: A → B }');
  });

  it('does not take one passing run for a proof', () => {
    const sample = { new: { ...loopFinding, failure: undefined } };
    expect(trialStory(result({ sample }), 'change').sentence).toBe('This run breaks no property.');
  });

  it('tells of a rule that the given inputs break, although their run ends well', () => {
    const sample = { new: { ...loopFinding, failure: undefined } };
    const findings = [{ ...loopFinding, byRule: true }];
    expect(trialStory(result({ sample, findings }), 'change')).toMatchObject({
      tone: 'bad',
      sentence: loopFinding.message,
    });
  });

  it('ends a headline at its first sentence, even before a C name', () => {
    expect(sentencesOf('a cycle, e.g. this. set_lock is held at a.c:7. It waits.')).toEqual({
      lead: 'A cycle, e.g. this.',
      rest: ['set_lock is held at a.c:7.', 'It waits.'],
    });
  });

  it('gives a version `holds` only after a complete search of that property', () => {
    const cut = result({ findings: [loopFinding], bounds: { 'not covered': 'Out of time.' } });
    expect(cellOf(result(), 'extra-bit').label).toBe('holds');
    expect(cellOf(cut, 'missed-bit').label).toBe('fails');
    expect(cellOf(cut, 'extra-bit').label).toBe('unknown');
    expect(cellOf(result(), 'wrong-order').label).toBe('not checked');
  });
});

describe('lanes', () => {
  const rows = rowsOf(hangFinding, 'key');

  it('shows the key steps, and the writes that they saw or missed', () => {
    expect(rows.map(({ index }) => index)).toEqual(expect.arrayContaining([2, 4, 5, 6, 9, 11]));
    expect(rows.map(({ index }) => index)).not.toContain(1);
  });

  it('keeps a lock held across rows although taking it is not shown', () => {
    const holding = rows.filter(({ held }) => held[0].includes('q.lock'));
    expect(holding.map(({ index }) => index)).toEqual([2, 4, 5, 6]);
  });

  it('shows a change of state no earlier than it happened', () => {
    const share = (index: number) => rows.find((row) => row.index === index)!.states.get('share');
    expect([share(6), share(9)]).toEqual(['8', '4']);
    expect(watchedIn(rows)).toEqual({ phases: ['timer'], quantities: ['share'] });
  });
});

it('lays out each transition from its state to its state, inside the drawing', () => {
  const { states, arrows, width } = layOut(hangResult.diagram!);
  expect(arrows).toHaveLength(6);
  for (const arrow of arrows) {
    for (const [name, point] of [
      [arrow.from, arrow.points[0]],
      [arrow.to, arrow.points.at(-1)!],
    ] as const) {
      const state = states.find((each) => each.name === name)!;
      expect(Math.abs(point.x - state.x)).toBeLessThanOrEqual(state.width / 2 + 1);
      expect(Math.abs(point.y - state.y)).toBeLessThanOrEqual(state.height / 2 + 1);
    }
    expect(arrow.x + arrow.width / 2).toBeLessThanOrEqual(width);
  }
});
