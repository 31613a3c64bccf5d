// One-line cases that must hold both with the fallbacks and with each tree's own definitions.
// Each sets `ok`.

export const GUARDED = `DEFINE_SPINLOCK(s); DEFINE_RAW_SPINLOCK(r); DEFINE_MUTEX(m); DECLARE_RWSEM(sem);
int log;
struct box { int n; } box = { 7 };
DEFINE_FREE(box, struct box *, if (_T) log = _T->n)
DEFINE_CLASS(digit, int, log = log * 10 + _T, n + 1, int n)
DEFINE_GUARD(boxed, struct box *, _T->n++, _T->n--)
static int early(void) { guard(mutex)(&m); if (mutex_is_locked(&m)) return 1; return 0; }
static struct box *kept(void) { struct box *p __free(box) = &box; return_ptr(p); }`;

export const GUARDS = [
  'ok = early() && !mutex_is_locked(&m)',
  '{ guard(spinlock_irq)(&s); guard(raw_spinlock)(&r); ok = irqs_disabled() && preempt_count() == 2; } ok &= preemptible()',
  'local_irq_disable(); scoped_guard(spinlock_irqsave, &s) ok = spin_is_locked(&s); ok &= irqs_disabled() && !spin_is_locked(&s)',
  'scoped_guard(raw_spinlock_irqsave, &r) { ok = irqs_disabled(); break; } ok &= preemptible()',
  'scoped_guard(mutex, &m) scoped_guard(rwsem_read, &sem) goto out; out: ok = !mutex_is_locked(&m) && !rwsem_is_locked(&sem)',
  'scoped_guard(rwsem_write, &sem) ok = !down_read_trylock(&sem); ok &= down_read_trylock(&sem)',
  'mutex_lock(&m); ok = 1; scoped_guard(mutex_try, &m) ok = 0; ok &= mutex_is_locked(&m)',
  'scoped_guard(mutex_intr, &m) ok = mutex_is_locked(&m); ok &= !mutex_is_locked(&m)',
  'spin_lock(&s); scoped_cond_guard(spinlock_try, ok = 1, &s) ok = 0; ok &= spin_is_locked(&s)',
  'scoped_guard(rcu) ok = rcu_read_lock_held(); ok &= !rcu_read_lock_held()',
  'scoped_guard(irqsave) scoped_guard(preempt) ok = irqs_disabled() && preempt_count() == 1; ok &= preemptible()',
  'scoped_guard(boxed, &box) ok = box.n == 8; ok &= box.n == 7',
  '{ struct box *p __free(box) = &box; } ok = log == 7',
  'ok = kept() == &box && !log',
  '{ CLASS(digit, a)(0); CLASS(digit, b)(a); } ok = log == 21',
  'void *seen; { void *p __free(kfree) = kmalloc(8, GFP_KERNEL); seen = p; } ok = !__rt_room(seen)',
];

export const VALUES = 'int zero, one = 1, four = 4; unsigned long big = -2UL;';

export const HELPERS = [
  'clamp(one, 2, four) == 2 && clamp(9, one, four) == 4 && clamp(3, one, four) == 3',
  'clamp(one, four, 2) == 4 && clamp(3, four, 2) == 2',
  'clamp_t(u8, 256 + one, 0, 9) == 1 && clamp_val(four, 5, 9) == 5',
  'min(one, four) == 1 && max3(one, four, zero) == 4 && min_not_zero(zero, four) == 4',
  'min_t(u8, 256 + one, four) == 1 && max_t(int, big, zero) == 0',
  '({ swap(one, four); one == 4 && four == 1; })',
  'ilog2(zero) == -1 && ilog2(0) == 0 && ilog2(four + 3) == 2 && ilog2(1ULL << 40) == 40',
  'ilog2(-one) == 31 && ilog2(big) == 63',
  'abs(-four) == 4 && abs((u8)(0xfb + four)) == 1 && abs((u16)-four) == 4 && abs(big) == 2',
  'abs((unsigned)four) - 5 < 0 && abs(INT_MIN + zero) == INT_MIN',
  'DIV_ROUND_UP(5, four) == 2 && round_up(5, four) == 8 && round_down(7, four) == 4 && !is_power_of_2(zero)',
  'BIT(four) == 16 && GENMASK(four, 1) == 30 && GENMASK_ULL(63, 0) == U64_MAX && BITS_TO_LONGS(64 + one) == 2',
  'BIT_WORD(64 + one) == 1 && BIT_MASK(64 + one) == 2',
  'ULONG_MAX == big + 1 && LONG_MIN == -LONG_MAX - 1 && S64_MAX == U64_MAX / 2 && U16_MAX == 65535',
  'IS_ERR(ERR_PTR(-4095)) && !IS_ERR(ERR_PTR(-4096)) && IS_ERR_OR_NULL(NULL) && PTR_ERR_OR_ZERO(ERR_PTR(-5)) == -5',
  'time_after(1UL, big) && time_before_eq(big, big) && !time_before(big, big)',
  'ktime_to_ns(ktime_add_ns(ms_to_ktime(2), 3)) == 2000003 && ktime_set(1, 2) == 1000000002',
  'GFP_NOIO == 0xc00 && GFP_NOFS == 0xc40 && GFP_KERNEL == 0xcc0 && __GFP_ZERO == 0x100',
  '__GFP_NOWARN == 0x2000 && __GFP_NOFAIL == 0x8000 && __GFP_NORETRY == 0x10000 && __GFP_NOMEMALLOC == 0x80000',
  '(GFP_ATOMIC & __GFP_HIGH) && !gfpflags_allow_blocking(GFP_ATOMIC | GFP_NOWAIT) && gfpflags_allow_blocking(GFP_NOIO)',
  '({ int sum; check_add_overflow(INT_MAX, one, &sum) && !check_mul_overflow(four, four, &sum); })',
].map((condition) => `ok = ${condition}`);
