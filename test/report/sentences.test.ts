import { expect, test } from 'vitest';
import { assumptionTexts } from '../../src/report/sentences/assumptions';

const standIn = (name) => ({ kind: 'stand-in', name });

test('what is assumed of three functions is said once, and nothing is dropped', () => {
  const stated = { kind: 'stated', text: 'locks are fair' };
  expect(assumptionTexts([standIn('c'), stated, standIn('a'), standIn('b'), stated])).toEqual([
    'locks are fair',
    'these are stand-ins from the scenario: a(), b(), c()',
  ]);
});

test('a function that is met twice counts once', () => {
  expect(assumptionTexts([standIn('a'), standIn('b'), standIn('a')])).toEqual([
    'a() is a stand-in from the scenario',
    'b() is a stand-in from the scenario',
  ]);
});
