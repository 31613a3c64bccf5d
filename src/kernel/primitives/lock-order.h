/*
 * The order between lock classes, within one whole run. Locks that one line sets up are a class,
 * and any other lock is a class of its own. Each thread notes the pairs that it nests, which makes
 * no step that another can see. A cycle is sought among all of them when the run has ended.
 */
#if __SIM_WHOLE_RUN
#define __SIM_LOCK_HEAD unsigned int owner, __class

/* The bits of an address that tell objects and their members apart. */
#define __sim_class_at(address) ((u32)((u64)(unsigned long)(address) >> 32) | (u32)(unsigned long)(address))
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
	sim_bound("lock order", "the first 12 pairs of classes that each thread nests");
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

#define __sim_for_each_pair(pair)								\
	for (unsigned int __owner = 0; __owner <= SIM_THREADS; __owner++)	\
		for (unsigned int __at = 0; __at < __SIM_PAIRS && (pair = __sim_pairs[__owner][__at]); __at++)

/* Whether at most this many pairs lead from one class to another. If so, a message can cite them. */
static bool __sim_leads(u32 from, u32 to, unsigned int steps)
{
	u64 pair;

	__sim_for_each_pair(pair)
		if (pair >> 32 == from && ((u32)pair == to || (steps > 1 && __sim_leads(pair, to, steps - 1)))) {
			__sim_show("cite", pair);
			return true;
		}
	return false;
}

static inline void __sim_check_order(void)
{
	u64 pair;

	__sim_for_each_pair(pair)
		if (__sim_leads(pair, pair >> 32, 4)) {
			__sim_show("cite", pair);
			__sim_fail("lock-order", "Possible circular locking dependency: %F");
		}
}
#else
#define __SIM_LOCK_HEAD unsigned int owner
#define __sim_classify(lock, key) ((void)0)
#define __sim_order(lock, how, subclass) ((void)0)
#define __sim_check_order() ((void)0)
#endif
