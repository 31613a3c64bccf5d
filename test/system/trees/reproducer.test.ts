import { expect, test } from 'vitest';
import { nodeHost } from '../../../src/host';
import { review } from '../../../src/host/review';
import { runReproducer } from '../../gcc';
import { kernelTree, makePatch } from './trees';

test.each([
  ['6.12', 'extra-bit', (text) => text.replace(' & ~sb->map[index].cleared', '')],
  ['6.1', 'bad-access', (text) => text.replace('++index >= sb->map_nr', '++index > sb->map_nr')],
] as const)(
  "on %s, gcc confirms %s in the kernel's own iterator",
  async (version, property, edit) => {
    const tree = kernelTree(version);
    const content = makePatch(tree, 'include/linux/sbitmap.h', edit);
    const request = { name: 'edit.patch', content, scenario: 'sbitmap-iterator', reproducer: true };
    const findings = (await review(request, nodeHost({ tree }))).results.flatMap(
      (result) => result.findings,
    );
    expect(findings.map((finding) => finding.property)).toContain(property);
    for (const finding of findings)
      expect(runReproducer(finding.reproducer!)).toEqual({
        status: 1,
        output: expect.stringContaining(`FAULT ${finding.property}`),
      });
  },
);
