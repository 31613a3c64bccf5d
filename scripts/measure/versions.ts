// Reviews the real diff of sbitmap from 6.1 to 6.12, and prints the report.

import { formatText } from '../../src/report';
import { diffOf } from '../../test/system/trees/trees';
import { check, sourceOf } from './common';

export function sbitmapDiff(): string {
  return ['include/linux/sbitmap.h', 'lib/sbitmap.c']
    .map((path) => diffOf(path, sourceOf('6.1', path).text, sourceOf('6.12', path).text))
    .join('');
}

export async function main(): Promise<void> {
  const report = await check('6.1', {
    name: 'sbitmap.diff',
    content: sbitmapDiff(),
    kind: 'inputs',
  });
  console.log(formatText(report, {}));
}
