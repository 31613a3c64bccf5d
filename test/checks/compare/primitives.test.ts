// How a comparison meets locks that callers hold, messages, and pools that it did not see set up.

import { expect, test } from 'vitest';
import { brief, resultOf } from './review';

const DEVICE = `struct unit { struct mutex mutex; struct rw_semaphore sem; spinlock_t lock; mempool_t *pool; int id; };\n`;

test.each([
  ['mutex_unlock(&u->mutex); msleep(1)'],
  ['up_read(&u->sem)'],
  ['spin_unlock_bh(&u->lock); might_sleep()'],
  ['mempool_free(mempool_alloc(u->pool, GFP_NOIO), u->pool)'],
])('the code after %s is compared', async (first) => {
  const source = `${DEVICE}int f(struct unit *u) { ${first}; return u->id «+¦-» 1; }`;
  expect(brief(await resultOf(source))).toBe('compare f differs');
});

test('a signal can end the wait for a mutex', async () => {
  const source = `${DEVICE}int f(struct unit *u)
    { if (mutex_lock_killable(&u->mutex)) return «-EINTR¦0»; mutex_unlock(&u->mutex); return 0; }`;
  expect(brief(await resultOf(source))).toBe('compare f differs');
});

test.each([
  ['if (!u) { pr_info("none %d", «0¦u->id»); return 0; }', 'violated introduced bad-access'],
  ['if (!u) { pr_info("none %d", «u->id¦0»); return 0; }', 'differs fixed bad-access'],
  // The old side tested for that very case.
  ['«if (!u) return 0;¦»', 'violated introduced bad-access'],
])('a NULL argument in %s', async (code, expected) => {
  const source = `${DEVICE}int f(struct unit *u) { ${code} return u->id; }`;
  expect(brief(await resultOf(source))).toBe(`compare f ${expected}`);
});
