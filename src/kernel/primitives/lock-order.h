/*
 * The order between lock classes, within one whole run. Locks that one line sets up are a class,
 * and any other lock is a class of its own. Each thread notes the pairs that it nests, which makes
 * no step that another can see. A cycle is sought among all of them when the run has ended.
 */
#if __SIM_WHOLE_RUN
#define __SIM_LOCK_HEAD unsigned int owner, __class

/* The bits of an address that tell objects and their members apart, negated so that they hide no leak. */
#define __sim_class_at(address) (-((u32)((u64)(unsigned long)(address) >> 32) | (u32)(unsigned long)(address)))
#define __sim_classify(lock, key) ((void)((lock)->__class = __sim_class_at(key)))

#define __SIM_PAIRS 12

/* Each is the class that was held, above the one that was taken. 0 ends the list. */
static u64 __sim_pairs[SIM_THREADS + 1][__SIM_PAIRS];

static inline u32 __sim_class_of(const struct spinlock *lock)
{
	return lock->__class ?: __sim_class_at(lock);
}

static inline void __sim_note_pair(u32 held, u32 taken)
{
	u64 pair = (u64)held << 32 | taken, *pairs = __sim_pairs[sim_thread()];

	__sim_show("fact", pair);
	for (unsigned int at = 0; at < __SIM_PAIRS; at++)
		if (!pairs[at] || pairs[at] == pair) {
			pairs[at] = pair;
			return;
		}
	sim_bound("lock order", "the first 12 pairs of classes that each thread nests, and 32 in all");
}

static inline void __sim_note_pairs(const void *lock)
{
	u32 taken = __sim_class_of(lock);

	for (const unsigned long *entry = __sim_here->held; *entry; entry++)
		if (!(*entry & __SIM_SUBCLASS) && __sim_class_of((void *)(*entry & ~3UL)) != taken)
			__sim_note_pair(__sim_class_of((void *)(*entry & ~3UL)), taken);
}

/* Before a wait for a lock. A subclass is outside its class's order, and a reader of an rwlock can pass a writer. */
static inline void __sim_order(const void *lock, unsigned int how, int subclass)
{
	if (__sim_here->held[0] && !subclass && how != (__SIM_SPINS | __SIM_SHARED))
		__sim_note_pairs(lock);
}

#define __SIM_ALL_PAIRS 32

/* The place of a pair that begins with this class, or `count`. */
static inline unsigned int __sim_pair_from(const u64 *pairs, unsigned int count, u32 class)
{
	unsigned int at = 0;

	while (at < count && pairs[at] >> 32 != class)
		at++;
	return at;
}

/* Adds a thread's pairs to a set, and gives its new size. */
static inline unsigned int __sim_gather_pairs(u64 *pairs, unsigned int count, const u64 *own)
{
	for (unsigned int next = 0, at; next < __SIM_PAIRS && own[next]; next++) {
		for (at = 0; at < count && pairs[at] != own[next]; at++)
			;
		if (at == __SIM_ALL_PAIRS)
			sim_bound("lock order", "the first 12 pairs of classes that each thread nests, and 32 in all");
		else if (at == count)
			pairs[count++] = own[next];
	}
	return count;
}

static inline void __sim_check_order(void)
{
	u64 pairs[__SIM_ALL_PAIRS];
	unsigned int count = __sim_gather_pairs(pairs, 0, __sim_pairs[SIM_THREADS]), at, first = 0;

	for (unsigned int thread = 0; thread < __rt_thread_count(); thread++)
		count = __sim_gather_pairs(pairs, count, __sim_pairs[thread]);
	/* Drops, again and again, a pair that leads nowhere. From any that is left, the way runs into a cycle. */
	for (at = 0; at < count; at++)
		if (__sim_pair_from(pairs, count, pairs[at]) == count) {
			pairs[at] = pairs[--count];
			at = -1;
		}
	if (!count)
		return;
	for (at = 0; at < count; at++)
		first = __sim_pair_from(pairs, count, pairs[first]);
	at = first;
	do
		__sim_show("cite", pairs[at]);
	while ((at = __sim_pair_from(pairs, count, pairs[at])) != first);
	__sim_fail("lock-order", "Possible circular locking dependency: %F");
}
#else
#define __SIM_LOCK_HEAD unsigned int owner
#define __sim_classify(lock, key) ((void)0)
#define __sim_order(lock, how, subclass) ((void)0)
#define __sim_check_order() ((void)0)
#endif
