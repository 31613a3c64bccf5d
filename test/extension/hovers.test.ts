import { expect, it } from 'vitest';
import { block, code, table, text, withoutLinks } from '../../src/extension/hovers/markdown';
import { callText } from '../../src/extension/hovers/names';
import { sharedHover } from '../../src/extension/hovers/shared';
import { passesAt, valuesHover } from '../../src/extension/hovers/values';
import { loopFinding } from '../report/fixtures';
import { hangResult } from '../webview/fixtures';

it('gives a variable pass by pass', () => {
  expect(passesAt(loopFinding, 'nr', 8).map(({ before }) => before)).toEqual(['1', '2']);
  expect(passesAt(loopFinding, 'nr', 10)).toEqual([{ before: '1', after: '2' }]);
  expect(passesAt(loopFinding, 'nr', 5)).toEqual([{ after: '1' }]);
  expect(valuesHover([loopFinding], 'bit', 9)).toBeUndefined();
});

it('says who touches a shared field, under what, and which findings pass', () => {
  const hover = sharedHover([hangResult], 'armed', 20);
  expect(hover).toContain('| ` arm_watchdog ` | writes | q\\.lock |');
  expect(hover).toContain('| ` watchdog_work ` | reads | nothing |');
  expect(hover).toContain('` work-starved ` (introduced)');
  expect(sharedHover([hangResult], 'armed', 99)).not.toContain('work-starved');
  expect(sharedHover([hangResult], 'other', 20)).toBeUndefined();
});

it('gives the transitions of a state constant', () => {
  expect(sharedHover([hangResult], 'WATCH_QUEUED', 1)).toContain(
    '` QUEUED ` → ` ARMED ` | ` arm_watchdog ` | added',
  );
});

it('reads a call across the lines of its own side', () => {
  const lines = ['min_t(int,', '-\t\told,', '+\t\tf(new),', ' \t\t1); next();'];
  expect(callText(lines, '+').replace(/\s+/g, ' ')).toBe('min_t(int, f(new), 1)');
  expect(callText(lines, '-').replace(/\s+/g, ' ')).toBe('min_t(int, old, 1)');
  expect(callText(['BITS - 1);'])).toBe('BITS');
});

it('lets no text out of its Markdown', () => {
  expect(text('[a](command:b)\n<i>')).toBe('\\[a\\]\\(command\\:b\\) \\<i\\>');
  expect(code('a`` [b](c)\n\nd')).toBe('``` a`` [b](c) d ```');
  expect(block('```\n[a](b)')).toBe('````c\n```\n[a](b)\n````');
  expect(table([['a'], [code('x\\|y|z')]])).toContain('| ` x\\|y\\|z ` |');
  expect(withoutLinks('[a](command:b)')).toBe('[a] (command:b)');
});
