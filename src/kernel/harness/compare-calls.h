/*
 * Primitives whose effect comes later, or on another CPU. One thread would never see it, so a
 * comparison records each call to a function of this file and does not run it. The macro before
 * each hides the primitive's own.
 */
#ifdef SIM_OVERRIDE
#define mod_timer mod_timer
int mod_timer(struct timer_list *timer, unsigned long expires) {}
#define mod_timer_pending mod_timer_pending
int mod_timer_pending(struct timer_list *timer, unsigned long expires) {}
#define timer_reduce timer_reduce
int timer_reduce(struct timer_list *timer, unsigned long expires) {}
#define add_timer add_timer
void add_timer(struct timer_list *timer) {}
#define timer_delete timer_delete
int timer_delete(struct timer_list *timer) {}
#define timer_delete_sync timer_delete_sync
int timer_delete_sync(struct timer_list *timer) {}
#define try_to_del_timer_sync try_to_del_timer_sync
int try_to_del_timer_sync(struct timer_list *timer) {}
#define timer_shutdown timer_shutdown
int timer_shutdown(struct timer_list *timer) {}
#define timer_shutdown_sync timer_shutdown_sync
int timer_shutdown_sync(struct timer_list *timer) {}

#define queue_work(queue, work) queue_work_on(WORK_CPU_UNBOUND, queue, work)
#define schedule_work_on(cpu, work) queue_work_on(cpu, system_wq, work)
#define queue_delayed_work(queue, delayed, delay) queue_delayed_work_on(WORK_CPU_UNBOUND, queue, delayed, delay)
#define schedule_delayed_work_on(cpu, delayed, delay) queue_delayed_work_on(cpu, system_wq, delayed, delay)
#define queue_work_on queue_work_on
bool queue_work_on(int cpu, struct workqueue_struct *queue, struct work_struct *work) {}
#define queue_delayed_work_on queue_delayed_work_on
bool queue_delayed_work_on(int cpu, struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay) {}
#define mod_delayed_work_on mod_delayed_work_on
bool mod_delayed_work_on(int cpu, struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay) {}
#define flush_work flush_work
bool flush_work(struct work_struct *work) {}
#define cancel_work cancel_work
bool cancel_work(struct work_struct *work) {}
#define cancel_work_sync cancel_work_sync
bool cancel_work_sync(struct work_struct *work) {}
#define disable_work disable_work
bool disable_work(struct work_struct *work) {}
#define disable_work_sync disable_work_sync
bool disable_work_sync(struct work_struct *work) {}
#define enable_work enable_work
bool enable_work(struct work_struct *work) {}
#define flush_delayed_work flush_delayed_work
bool flush_delayed_work(struct delayed_work *delayed) {}
#define cancel_delayed_work cancel_delayed_work
bool cancel_delayed_work(struct delayed_work *delayed) {}
#define cancel_delayed_work_sync cancel_delayed_work_sync
bool cancel_delayed_work_sync(struct delayed_work *delayed) {}
#define disable_delayed_work disable_delayed_work
bool disable_delayed_work(struct delayed_work *delayed) {}
#define disable_delayed_work_sync disable_delayed_work_sync
bool disable_delayed_work_sync(struct delayed_work *delayed) {}

#define call_rcu call_rcu
void call_rcu(struct callback_head *head, rcu_callback_t function) {}
#define call_srcu call_srcu
void call_srcu(struct srcu_struct *srcu, struct callback_head *head, rcu_callback_t function) {}
#define kfree_rcu(object, ...) kfree_rcu(object)
void kfree_rcu(const void *object) {}

#define wait_for_completion wait_for_completion
void wait_for_completion(struct completion *completion) {}
#define wait_for_completion_timeout wait_for_completion_timeout
unsigned long wait_for_completion_timeout(struct completion *completion, unsigned long timeout) {}
#define schedule_timeout schedule_timeout
long schedule_timeout(long timeout) {}
#define msleep msleep
void msleep(unsigned int time) {}
#define usleep_range usleep_range
void usleep_range(unsigned long least, unsigned long most) {}

void flush_workqueue(struct workqueue_struct *queue) {}
void drain_workqueue(struct workqueue_struct *queue) {}
void destroy_workqueue(struct workqueue_struct *queue) {}
void wake_up_bit(const void *address, int bit) {}

void hrtimer_start_range_ns(struct hrtimer *timer, ktime_t time, u64 slack, int mode) {}
int hrtimer_cancel(struct hrtimer *timer) {}
int hrtimer_try_to_cancel(struct hrtimer *timer) {}
bool hrtimer_active(const struct hrtimer *timer) {}

/* There is no user's memory. What is copied from it is an input. */
unsigned long copy_from_user(void *to, const void *from, unsigned long size) {}
unsigned long copy_to_user(void *to, const void *from, unsigned long size) {}

/* What these do depends on a set-up that a comparison has not seen. */
void down(struct semaphore *semaphore) {}
int down_trylock(struct semaphore *semaphore) {}
void up(struct semaphore *semaphore) {}
int ida_alloc_range(struct ida *ida, unsigned int min, unsigned int max, gfp_t flags) {}
void ida_free(struct ida *ida, unsigned int id) {}
void *kmem_cache_alloc(struct kmem_cache *cache, gfp_t flags) {}
void kmem_cache_free(struct kmem_cache *cache, void *object) {}
void kmem_cache_destroy(struct kmem_cache *cache) {}
void *mempool_alloc(mempool_t *pool, gfp_t flags) {}
void mempool_free(void *object, mempool_t *pool) {}
void mempool_destroy(mempool_t *pool) {}
bool mempool_initialized(mempool_t *pool) {}
#endif
