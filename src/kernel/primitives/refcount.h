/* Reference counts. Where the kernel would warn and saturate the count, that is a finding. */
typedef struct refcount_struct { atomic_t refs; } refcount_t;
struct kref { refcount_t refcount; };

#define REFCOUNT_INIT(value) { { (value) } }
#define refcount_set(count, value) atomic_set(&(count)->refs, value)
#define refcount_read(count) ((unsigned int)atomic_read(&(count)->refs))

/* Takes references unless the count is 0, and gives whether it did. It orders nothing. */
static inline bool refcount_add_not_zero(int value, refcount_t *count)
{
	if (!__sim_update(count->refs.counter, __SIM_ADD_UNLESS, value, 0, __SIM_ONCE))
		return false;
	__sim_tell("reference", count, value);
	return true;
}
#define refcount_inc_not_zero(count) refcount_add_not_zero(1, count)

/* Takes references. The caller must hold one already. It orders nothing. */
static inline void refcount_add(int value, refcount_t *count)
{
	__sim_tell("reference", count, value);
	if (atomic_fetch_add_relaxed(value, &count->refs) <= 0)
		__sim_fail("warning", "A reference is taken on a refcount_t that is 0");
}
#define refcount_inc(count) refcount_add(1, count)

/* Drops references, as a release, and gives whether they were the last. If so, it is an acquire too. */
static inline bool refcount_sub_and_test(int value, refcount_t *count)
{
	int was = atomic_fetch_sub_release(value, &count->refs);

	__sim_tell("reference", count, -value);
	if (was < value)
		__sim_fail("warning", "A refcount_t drops below 0");
	if (was != value)
		return false;
	smp_acquire__after_ctrl_dep();
	return true;
}
#define refcount_dec_and_test(count) refcount_sub_and_test(1, count)

/* Drops a reference that may not be the last, as a release. */
static inline void refcount_dec(refcount_t *count)
{
	__sim_tell("reference", count, -1);
	if (atomic_fetch_sub_release(1, &count->refs) <= 1)
		__sim_fail("warning", "refcount_dec() drops the last reference");
}

#define refcount_dec_if_one(count) (atomic_cmpxchg_release(&(count)->refs, 1, 0) == 1)

/* Drops a reference unless it is the last, and gives whether it did. */
static inline bool refcount_dec_not_one(refcount_t *count)
{
	int was = __sim_update(count->refs.counter, __SIM_ADD_UNLESS, -1, 1, __SIM_RELEASE);

	if (was < 1)
		__sim_fail("warning", "A refcount_t drops below 0");
	return was != 1;
}

#define kref_init(kref) refcount_set(&(kref)->refcount, 1)
#define kref_read(kref) refcount_read(&(kref)->refcount)
#define kref_get(kref) refcount_inc(&(kref)->refcount)
#define kref_get_unless_zero(kref) refcount_inc_not_zero(&(kref)->refcount)

/* Drops a reference, and calls `release` if it was the last. */
static inline int kref_put(struct kref *kref, void (*release)(struct kref *kref))
{
	if (!refcount_dec_and_test(&kref->refcount))
		return 0;
	release(kref);
	return 1;
}
