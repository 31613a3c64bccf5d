import { expect, test } from 'vitest';
import { endings, expectTable, PART_OF_A_RUN, reportOf, tableOf, threads } from '../check';

const GLOBALS = `DEFINE_MUTEX(a); DEFINE_MUTEX(b); DEFINE_MUTEX(c); struct lock_class_key key;
  struct dev { struct mutex lock; } x, y;
  static void set_up(struct dev *dev) { mutex_init(&dev->lock); }
  static void nest(struct mutex *outer, struct mutex *inner) {
    mutex_lock(outer); mutex_lock(inner); mutex_unlock(inner); mutex_unlock(outer); }`;
const DEVICES = 'set_up(&x); set_up(&y)';

const WRONG = [
  'nest(&a, &b); nest(&b, &a)',
  'nest(&a, &b); nest(&b, &c); nest(&c, &a)',
  'nest(&x.lock, &a); nest(&a, &y.lock); nest(&a, &b); nest(&b, &c); nest(&c, &b)',
  'mutex_lock(&a); nest(&b, &c); mutex_unlock(&a); nest(&c, &a)',
  `${DEVICES}; nest(&x.lock, &a); nest(&a, &y.lock)`,
];

const RIGHT = [
  'nest(&a, &b); nest(&b, &c); nest(&a, &c)',
  'nest(&a, &b); mutex_lock(&b); mutex_trylock(&a)',
  'mutex_init(&x.lock); mutex_init(&y.lock); nest(&x.lock, &a); nest(&a, &y.lock)',
  `${DEVICES}; lockdep_set_class(&y.lock, &key); nest(&x.lock, &a); nest(&a, &y.lock)`,
  `${DEVICES}; nest(&x.lock, &a); mutex_lock(&a); mutex_lock_nested(&y.lock, 1)`,
  `${DEVICES}; nest(&a, &x.lock); mutex_lock_nested(&y.lock, 1); mutex_lock(&a); lockdep_assert_held(&y.lock)`,
];

test.each([64, 32])('a cycle of classes, on %d bits', (bits) =>
  expectTable(GLOBALS, tableOf('lock-order', WRONG, RIGHT), { bits }),
);

test('is not sought in part of a run', () =>
  expectTable(PART_OF_A_RUN + GLOBALS, tableOf('', [], WRONG)));

test('two threads need not meet', async () => {
  const source = `${GLOBALS} int done;
    void first(void *_) { nest(&a, &b); sim_atomic done = 1; }
    void second(void *_) { sim_await(done); nest(&b, &a); } ${threads('first', 'second')}`;
  expect(await endings(source)).toEqual([0, 'lock-order']);
});

test('the report gives both chains', async () =>
  expect(
    await reportOf(`DEFINE_SPINLOCK(s); DEFINE_SPINLOCK(t); void sim_main(void) {
      spin_lock(&s);
      spin_lock(&t); spin_unlock(&s);
      spin_lock(&s); }`),
  ).toBe(
    '4: Possible circular locking dependency: t is taken at :3 while s is held since :2; ' +
      's is taken at :4 while t is held since :3.',
  ));
