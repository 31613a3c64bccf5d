import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Reviewer, WorkerError } from '../../src/host';
import { InputError } from '../../src/checks/request';

/** `ask` resolves to the id of the thread that answered. */
function unruly(limits = {}) {
  const reviewer = new Reviewer(limits, join(__dirname, 'unruly-worker.mjs'));
  onTestFinished(() => reviewer.dispose());
  const ask = (name, options = {}, timeout = 60) =>
    reviewer.review({ name, content: '', timeout }, options);
  return { reviewer, ask };
}

test('one worker serves job after job, and outlives bad input', async () => {
  const { ask } = unruly();
  const [first, refusal, last] = await Promise.all([
    ask('a'),
    ask('refuse').catch((error) => error),
    ask('b'),
  ]);
  expect(refusal).toEqual(new InputError('Not a patch.'));
  expect(refusal).toBeInstanceOf(InputError);
  expect(last).toBe(first);
});

test.each([
  ['exit', 'ended with status 7'],
  ['throw', 'crashed (oops)'],
  ['hoard', 'more than 32 MB'],
])('a worker lost to %s is reported and replaced', async (name, cause) => {
  const { ask } = unruly({ heapMegabytes: 32 });
  const first = await ask('a');
  const error = await ask(name).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(WorkerError);
  expect(error.message).toContain(cause);
  expect(await ask('b')).toBeGreaterThan(first);
});

test('a worker that overruns its budget is stopped', async () => {
  const { ask } = unruly({ graceSeconds: 0 });
  await expect(ask('hang', {}, 0.2)).rejects.toThrow('gave no answer for 0.2 s');
  expect(await ask('a')).toBeGreaterThan(0);
});

test('cancelling ends a running job, and the next one runs', async () => {
  const { ask } = unruly();
  const stop = new AbortController();
  const hung = ask('hang', { signal: stop.signal, onProgress: () => stop.abort() });
  const next = ask('a');
  await expect(hung).rejects.toMatchObject({ name: 'AbortError' });
  expect(await next).toBeGreaterThan(0);
});

test('a waiting job is cancelled at once, and disposing cancels the rest', async () => {
  const { reviewer, ask } = unruly();
  const stop = new AbortController();
  const hung = ask('hang');
  const waiting = ask('a', { signal: stop.signal });
  stop.abort();
  await expect(waiting).rejects.toMatchObject({ name: 'AbortError' });
  reviewer.dispose();
  await expect(hung).rejects.toMatchObject({ name: 'AbortError' });
});
