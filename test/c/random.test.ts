// RANDOM_PROGRAMS=20000 runs more of them; RANDOM_SEED picks the first.

import { expect, test } from 'vitest';
import { disagreements } from './random/compare';

const total = Number(process.env.RANDOM_PROGRAMS ?? 200);
const seed = Number(process.env.RANDOM_SEED ?? 1);
const BATCH = 200;

for (let done = 0; done < total; done += BATCH) {
  const count = Math.min(BATCH, total - done);
  test(`${count} random programs from seed ${seed + done} give gcc's values`, async () => {
    expect(await disagreements(seed + done, count)).toEqual([]);
  });
}
