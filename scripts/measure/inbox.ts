// Reads a public-inbox archive: a git repository with one mail a commit, in the file `m`.

import { execFileSync } from 'node:child_process';

/** A small process starts git much faster than a large one. */
const BATCH = 500;

export interface Mail {
  id: string;
  bytes: Buffer;
}

/** The mails of the wanted years, oldest first. */
export function* mails(
  repository: string,
  wanted: (year: number, id: string) => boolean,
): Generator<Mail> {
  const git = (args: string[], input?: string): Buffer =>
    execFileSync('git', ['-C', repository, ...args], { input, maxBuffer: 1 << 30 });
  const log = git(['log', '--reverse', '--format=%ad %H', '--date=format:%Y']).toString().trim();
  const ids = log
    .split('\n')
    .flatMap((line) => (wanted(Number(line.slice(0, 4)), line.slice(5)) ? line.slice(5) : []));
  for (let first = 0; first < ids.length; first += BATCH) {
    const batch = ids.slice(first, first + BATCH);
    const all = git(['cat-file', '--batch'], batch.map((id) => `${id}:m\n`).join(''));
    let at = 0;
    for (const id of batch) {
      const start = all.indexOf('\n', at) + 1;
      const size = Number(all.toString('latin1', at, start - 1).split(' ')[2]);
      at = Number.isNaN(size) ? start : start + size + 1;
      if (size > 0) yield { id, bytes: all.subarray(start, start + size) };
    }
  }
}
