// Small patches and mails for the reader's tests, and the damage that mail does to them.

import fc from 'fast-check';
import type { InputDocument } from '../../src/mail';
import { diffOf } from '../system/trees/trees';

export { diffOf };

export const OLD = `#include "ring.h"

struct slot {
	unsigned long busy;
	unsigned int size;
};

struct ring {
	struct slot *slots;
	unsigned int count;
};

/* Counts the busy slots, naïvely. */
static unsigned int ring_busy(struct ring *ring, unsigned int from)
{
	unsigned int total = 0;
	unsigned int i;

	for (i = from; i < ring->count; i++) {
		struct slot *slot = &ring->slots[i];

		if (!slot->busy)
			continue;
		total += count_bits(&slot->busy, slot->size);
	}
	return total;
}

static void ring_reset(struct ring *ring)
{
	ring->count = 0;
}
`;

export const NEW = OLD.replace('\tunsigned int i;\n', '\tunsigned int i, end = ring->count;\n')
  .replace('i < ring->count; i++', 'i < end; i++')
  .replace(
    'total += count_bits(&slot->busy, slot->size);',
    'total += count_bits(&slot->busy, slot->size - 1);',
  );

export const DIFF = diffOf('lib/ring.c', OLD, NEW);

export function withBlobs(diff: string, from: string, to: string) {
  return diff.replace('\n--- ', `\nindex ${from}..${to} 100644\n--- `);
}

export function mail(subject: string, body: string, fields: string[] = []) {
  const header = ['From: Author <author@example.org>', `Subject: ${subject}`, ...fields];
  return `From mboxrd@z Thu Jan  1 00:00:00 1970\n${header.join('\n')}\n\n${body}\n`;
}

export const quote = (text: string, marks = '> ') => text.trimEnd().replace(/^/gm, marks) + '\n';
export const flatten = (text: string) => text.replace(/\s+/g, ' ').trim();
export const eat = (text: string) => text.replace(/&[A-Za-z][A-Za-z0-9.-]*/g, '');
export const loseIndentation = (text: string) => text.replace(/^ \t+/gm, '').replace(/\t+/g, ' ');

/** Breaks long lines after a space, which stays at the end of the line. */
export function wrap(text: string, width: number) {
  return text.replace(new RegExp(`^(?=.{${width + 1}})(.{20,${width - 1}} )(?=\\S)`, 'gm'), '$1\n');
}

/** What each side of each hunk says, apart from white space. */
export function sides(doc: InputDocument) {
  return doc.patches.flatMap(({ files }) =>
    files.flatMap(({ newPath, hunks }) =>
      hunks.map(({ lines, oldStart, complete }) => {
        const side = (other: string) =>
          lines.map(({ mark, text }) => (mark === other ? '' : text.replace(/\s/g, ''))).join('');
        return { newPath, oldStart, complete, old: side('+'), new: side('-') };
      }),
    ),
  );
}

/** A C file and an edit of it. Statements are numbered, so that no two lines are alike. */
export const edits = fc.integer().map((seed) => {
  const below = (count: number) =>
    ((seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >>> 8) % count;
  let serial = 0;
  const simple = (tabs: string) =>
    [
      [`${tabs}total += step(${++serial}) - 1;`],
      [`${tabs}total = total + (item->size >> ${(++serial % 7) + 1}) + ${serial};`],
      [
        `${tabs}note_progress(item, total, "a long message, number ${++serial}", item->size + total);`,
      ],
      [
        `${tabs}combine_sizes_and_totals(item->size, total, item->size * ${++serial},`,
        `${tabs}\t\t\t item->size - total);`,
      ],
      [`${tabs}if (total > ${++serial})`, `${tabs}\treturn -${serial};`],
      [
        `${tabs}/*`,
        `${tabs} * Step ${++serial} - keeps the total small.`,
        `${tabs} */`,
        `${tabs}total -= ${serial};`,
      ],
    ][below(6)]!;
  /** Each statement, as it is before and after. */
  const block = (depth: number, inLoop: boolean): string[][][] =>
    Array.from({ length: 2 + below(4) }).flatMap(() => {
      const tabs = '\t'.repeat(depth);
      const same = (...lines: string[]) => [lines, lines];
      const kind = depth > 3 ? 9 : below(14);
      const inner = (loop: boolean) => block(depth + 1, loop);
      if (kind === 0)
        return [same(`${tabs}while (more(${++serial})) {`), ...inner(true), same(`${tabs}}`)];
      if (kind === 1)
        return [same(`${tabs}do {`), ...inner(true), same(`${tabs}} while (more(${++serial}));`)];
      if (kind === 2)
        return [
          same(`${tabs}if (more(${++serial})) {`),
          ...inner(inLoop),
          same(`${tabs}} else {`),
          ...inner(inLoop),
          same(`${tabs}}`),
        ];
      if (kind === 3)
        return [
          same(`${tabs}switch (step(${++serial})) {`, `${tabs}case 1:`),
          ...inner(inLoop),
          same(`${tabs}\tbreak;`, `${tabs}default:`),
          ...inner(inLoop),
          same(`${tabs}}`),
        ];
      if (kind === 4)
        return [
          same(`${tabs}if (more(${++serial}))`, `${tabs}\t${inLoop ? 'continue' : 'goto out'};`),
        ];
      const old = simple(tabs);
      return [
        [
          [old, old],
          [old, simple(tabs)],
          [[], old],
          [old, []],
        ][Math.max(0, below(16) - 12)]!,
      ];
    });
  const parts = [0, 1].flatMap((n) => {
    const head = [`static int sum_${n}(struct item *item, int total)`, '{'];
    const tail = ['out:', '\treturn total;', '}', ''];
    const first = [`\ttotal = ${++serial};`];
    return [
      [head, head],
      [first, n === 0 ? [...first, '\tstep(0);'] : first],
      ...block(1, false),
      [tail, tail],
    ];
  });
  const top = ['#include "item.h"', '', 'static int unused;', ''];
  const end = ['static int last;', 'static int very_last;', ''];
  const [before, after] = [0, 1].map((side) =>
    [...top, ...parts.flatMap((part) => part[side]!), ...end].join('\n'),
  );
  return { before: before!, after: after!, diff: diffOf('lib/item.c', before!, after!) };
});
