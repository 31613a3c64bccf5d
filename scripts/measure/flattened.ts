// Flattens hunks of C from an archive onto one line each, and counts how many are read back right
// and wrong under each warning: no verdict, a second reading shown, or none.
//
// Arguments: the repository, the first and last year, a seed, and one in how many mails to take.
// With `--show`, each wrong reading with no warning is printed beside the right one.

import { createHash } from 'node:crypto';
import { readInput } from '../../src/mail';
import type { Hunk } from '../../src/mail/model';
import { share } from './common';
import { mails } from './inbox';

type Warning = 'ambiguous' | 'second-reading' | 'none';

/** So that one large patch does not decide the figure. */
const HUNKS_PER_MAIL = 6;

/** The code of each side of a hunk, heading included, without comments and white space. */
function code({ heading, lines }: Hunk): string {
  const sides = ['+', '-'].map((other) =>
    lines.flatMap(({ mark, text }) => (mark === other ? [] : text)).join('\n'),
  );
  return sides
    .map((text) => heading + (/^\s*\*[ /\n]/.test(text) ? '/*' : '') + text)
    .map((text) => text.replace(/\/\*[^]*?(?:\*\/|$)|\s/g, ''))
    .join('\n');
}

function textOf({ oldStart, oldCount, newStart, newCount, heading, lines }: Hunk): string {
  const header = `@@ -${oldStart},${oldCount} +${newStart},${newCount} @@ ${heading}`;
  return [header, ...lines.map(({ mark, text }) => mark + text)].join('\n');
}

async function readBack(hunk: Hunk, isLast: boolean): Promise<{ read?: Hunk; warning: Warning }> {
  const end = isLast ? '' : '@@ -999999 +999999 @@ -a +b';
  const flat = `diff --git a/a.c b/a.c --- a/a.c +++ b/a.c ${textOf(hunk)} ${end} -- 2.40.0`;
  const { patches, repairs } = await readInput(flat.replace(/\s+/g, ' '));
  const read = patches[0]?.files[0]?.hunks[0];
  const kinds = repairs.flatMap(({ kind, line }) => (line <= (read?.last ?? 0) ? kind : []));
  const warning = (['ambiguous', 'second-reading'] as const).find((kind) => kinds.includes(kind));
  return { read, warning: warning ?? 'none' };
}

export async function main(args: string[]): Promise<void> {
  const [repository, first, last, seed, every] = args;
  if (!repository || !Number(every))
    throw new Error('Give the archive, two years, a seed and a share.');
  const draw = (key: string): number =>
    createHash('sha256').update(`${seed} ${key}`).digest().readUInt32BE();
  const wanted = (year: number, id: string): boolean =>
    year >= Number(first) && year <= Number(last) && draw(id) % Number(every) === 0;
  const tally = new Map<string, number>();
  for (const { id, bytes } of mails(repository, wanted)) {
    const hunks = (await readInput(bytes)).patches
      .flatMap(({ depth, complete, files }) => (depth === 0 && complete ? files : []))
      .filter(({ newPath }) => /\.[ch]$/.test(newPath ?? ''))
      .flatMap((file) => file.hunks.map((hunk) => ({ hunk, isLast: hunk === file.hunks.at(-1) })))
      .sort((a, b) => draw(`${id} ${a.hunk.first}`) - draw(`${id} ${b.hunk.first}`));
    for (const { hunk, isLast } of hunks.slice(0, HUNKS_PER_MAIL)) {
      const { read, warning } = await readBack(hunk, isLast);
      const isRight = read !== undefined && code(read) === code(hunk);
      const key = `warning: ${warning}, read ${isRight ? 'right' : 'wrong'}`;
      tally.set(key, (tally.get(key) ?? 0) + 1);
      if (warning === 'none' && !isRight && args.includes('--show'))
        console.log(`${id}\n${textOf(hunk)}\nwas read as\n${read && textOf(read)}\n`);
    }
  }
  const total = [...tally.values()].reduce((a, b) => a + b, 0);
  for (const [name, count] of [...tally].sort()) console.log(`${name}: ${share(count, total)}`);
}
