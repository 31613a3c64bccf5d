/* Sequence counts, seqlocks and u64_stats. The count is odd while a writer is at work. */
typedef struct seqcount { unsigned int sequence; } seqcount_t, seqcount_spinlock_t, seqcount_raw_spinlock_t, seqcount_mutex_t;
typedef struct { seqcount_t seqcount; spinlock_t lock; } seqlock_t;

#define SEQCNT_ZERO(name) { 0 }
#define DEFINE_SEQLOCK(name) seqlock_t name = {}
#define seqcount_init(count) ((void)((count)->sequence = 0))
#define seqcount_spinlock_init(count, lock) seqcount_init(count)
#define seqcount_mutex_init(count, lock) seqcount_init(count)
#define seqlock_init(seqlock) (seqcount_init(&(seqlock)->seqcount), spin_lock_init(&(seqlock)->lock))

/* Reads the count, even or odd, before the reads that follow. */
static inline unsigned int raw_read_seqcount(const seqcount_t *count)
{
	unsigned int sequence = READ_ONCE(count->sequence);

	smp_rmb();
	return sequence;
}

/* Waits until no writer is at work, and gives the count for read_seqcount_retry(). */
static inline unsigned int read_seqcount_begin(const seqcount_t *count)
{
	unsigned int sequence = READ_ONCE(count->sequence);

	if (sequence & 1)
		sim_await(!((sequence = READ_ONCE(count->sequence)) & 1));
	smp_rmb();
	return sequence;
}
#define raw_read_seqcount_begin(count) read_seqcount_begin(count)
#define raw_seqcount_begin(count) (raw_read_seqcount(count) & ~1U)

/* Whether a writer has been at work since the count was read, so that the reads between must be redone. */
#define read_seqcount_retry(count, start) (smp_rmb(), READ_ONCE((count)->sequence) != (start))

#define __sim_seqcount_step(count) WRITE_ONCE((count)->sequence, (count)->sequence + 1)

/* Begins a write. It excludes no other writer: the caller must. */
#define write_seqcount_begin(count) (__sim_seqcount_step(count), smp_wmb())
#define write_seqcount_end(count) (smp_wmb(), __sim_seqcount_step(count))
#define raw_write_seqcount_begin(count) write_seqcount_begin(count)
#define raw_write_seqcount_end(count) write_seqcount_end(count)

#define read_seqbegin(seqlock) read_seqcount_begin(&(seqlock)->seqcount)
#define read_seqretry(seqlock, start) read_seqcount_retry(&(seqlock)->seqcount, start)

/* Takes the seqlock's spinlock, and begins a write. */
#define write_seqlock(seqlock) (spin_lock(&(seqlock)->lock), write_seqcount_begin(&(seqlock)->seqcount))
#define write_sequnlock(seqlock) (write_seqcount_end(&(seqlock)->seqcount), spin_unlock(&(seqlock)->lock))
#define write_seqlock_irq(seqlock) __sim_masked(__SIM_IRQS, write_seqlock(seqlock))
#define write_sequnlock_irq(seqlock) __sim_unmasked(__SIM_IRQS, write_sequnlock(seqlock))
#define write_seqlock_bh(seqlock) __sim_masked(__SIM_SOFTIRQS, write_seqlock(seqlock))
#define write_sequnlock_bh(seqlock) __sim_unmasked(__SIM_SOFTIRQS, write_sequnlock(seqlock))
#define write_seqlock_irqsave(seqlock, flags) __sim_irqs_saved(flags, write_seqlock(seqlock))
#define write_sequnlock_irqrestore(seqlock, flags) __sim_irqs_restored(flags, write_sequnlock(seqlock))

struct u64_stats_sync { seqcount_t seq; };
#define u64_stats_init(sync) seqcount_init(&(sync)->seq)

/* Guards 64-bit values against tearing. It is a sequence count on 32-bit machines, and nothing on 64-bit ones. */
#define u64_stats_update_begin(sync) (BITS_PER_LONG == 32 ? write_seqcount_begin(&(sync)->seq) : (void)0)
#define u64_stats_update_end(sync) (BITS_PER_LONG == 32 ? write_seqcount_end(&(sync)->seq) : (void)0)
#define u64_stats_update_begin_irqsave(sync) (u64_stats_update_begin(sync), 0UL)
#define u64_stats_update_end_irqrestore(sync, flags) u64_stats_update_end(sync)

/* Begins a read of 64-bit values. On 64-bit machines it does nothing, so two values need not be of one update. */
#define u64_stats_fetch_begin(sync) (BITS_PER_LONG == 32 ? read_seqcount_begin(&(sync)->seq) : 0U)
#define u64_stats_fetch_retry(sync, start) (BITS_PER_LONG == 32 && read_seqcount_retry(&(sync)->seq, start))
#define u64_stats_fetch_begin_irq(sync) u64_stats_fetch_begin(sync)
#define u64_stats_fetch_retry_irq(sync, start) u64_stats_fetch_retry(sync, start)
