// Timers, work, waits, completions and percpu_ref. Each answer is the kernel's documented one.

import { expect, test } from 'vitest';
import { evaluate, search } from '../../c/run';

const OBJECTS = `
  struct timer_list t; struct work_struct w; struct delayed_work d; struct completion c;
  struct percpu_ref ref; DECLARE_WAIT_QUEUE_HEAD(q); wait_queue_entry_t e[3];
  int runs, busy, flag;
  void tick(struct timer_list *timer) { runs++; }
  void work(struct work_struct *item) { runs++; }
  void again(struct work_struct *item) { if (!runs++) schedule_work(item); }
  void released(struct percpu_ref *r) { runs++; }
  int count(wait_queue_entry_t *entry, unsigned mode, int flags, void *key) { runs = runs * 10 + 1 + (entry - e); return entry - e != flag - 1; }
  void sim_setup(void) {
    timer_setup(&t, tick, 0); INIT_WORK(&w, work); INIT_DELAYED_WORK(&d, work);
    for (int i = 0; i < 3; i++) init_waitqueue_func_entry(&e[i], count);
  }
  #define T (jiffies + 5)
  #define ALL_EXCLUSIVE for (int i = 0; i < 3; i++) add_wait_queue_exclusive(&q, &e[i])
`;

// prettier-ignore
const ALONE = [
  ['return mod_timer(&t, T) * 10 + mod_timer(&t, T + 1);', 1],
  ['mod_timer(&t, T); mod_timer(&t, T + 4); return t.expires - jiffies;', 9],
  ['mod_timer(&t, T); timer_reduce(&t, T + 4); return t.expires - jiffies;', 5],
  ['mod_timer(&t, T); timer_reduce(&t, T - 4); return t.expires - jiffies;', 1],
  ['mod_timer_pending(&t, T); return timer_pending(&t);', 0],
  ['mod_timer(&t, T); sim_fire_timer(&t); sim_fire_timer(&t); return runs;', 1],
  ['long was = jiffies; mod_timer(&t, T); sim_fire_timer(&t); return jiffies - was;', 5],
  ['mod_timer(&t, T); return del_timer(&t) + del_timer_sync(&t) + sim_fire_timer(&t);', 1],
  ['timer_shutdown_sync(&t); mod_timer(&t, T); return timer_pending(&t);', 0],
  ['return schedule_work(&w) * 10 + schedule_work(&w);', 10],
  ['schedule_work(&w); schedule_work(&w); while (sim_run_work(&w)); return runs;', 1],
  ['INIT_WORK(&w, again); schedule_work(&w); while (sim_run_work(&w)); return runs;', 2],
  ['INIT_WORK(&w, again); schedule_work(&w); flush_work(&w); return runs * 10 + work_pending(&w);', 11],
  ['schedule_work(&w); return cancel_work_sync(&w) * 10 + runs + work_pending(&w);', 10],
  ['disable_work(&w); flag = schedule_work(&w); enable_work(&w); return flag * 10 + schedule_work(&w);', 1],
  ['schedule_delayed_work(&d, 0); return sim_run_work(&d.work);', 1],
  ['schedule_delayed_work(&d, 5); return sim_run_work(&d.work) * 10 + delayed_work_pending(&d);', 1],
  ['schedule_delayed_work(&d, 5); schedule_delayed_work(&d, 1); return d.timer.expires - jiffies;', 5],
  ['schedule_delayed_work(&d, 5); mod_delayed_work(system_wq, &d, 1); return d.timer.expires - jiffies;', 1],
  ['schedule_delayed_work(&d, 5); sim_fire_timer(&d.timer); return timer_pending(&d.timer) * 10 + delayed_work_pending(&d);', 1],
  ['schedule_delayed_work(&d, 5); sim_fire_timer(&d.timer); schedule_delayed_work(&d, 5); return sim_run_work(&d.work);', 1],
  ['schedule_delayed_work(&d, 5); sim_fire_timer(&d.timer); mod_delayed_work(system_wq, &d, 5); return sim_run_work(&d.work);', 0],
  ['schedule_delayed_work(&d, 5); flush_work(&d.work); return runs;', 0],
  ['schedule_delayed_work(&d, 5); flush_delayed_work(&d); return runs;', 1],
  ['schedule_delayed_work(&d, 5); return cancel_delayed_work(&d) * 10 + sim_fire_timer(&d.timer);', 10],
  ['ALL_EXCLUSIVE; wake_up(&q); return runs;', 1],
  ['ALL_EXCLUSIVE; return wake_up_nr(&q, 2) * 100 + runs;', 212],
  ['ALL_EXCLUSIVE; wake_up_nr(&q, 0); return runs;', 123],
  ['ALL_EXCLUSIVE; flag = 1; wake_up(&q); return runs;', 12],
  ['add_wait_queue_exclusive(&q, e); add_wait_queue(&q, e + 1); add_wait_queue(&q, e + 2); wake_up(&q); return runs;', 321],
  ['DEFINE_WAIT(me); prepare_to_wait(&q, &me, TASK_UNINTERRUPTIBLE); wake_up(&q); schedule(); return waitqueue_active(&q);', 0],
  ['return wait_event_timeout(q, flag, 5) * 10 + wait_event_timeout(q, !flag, 5);', 5],
  ['complete(&c); complete(&c); while (try_wait_for_completion(&c)) runs++; return runs;', 2],
  ['complete_all(&c); wait_for_completion(&c); wait_for_completion(&c); return completion_done(&c);', 1],
  ['percpu_ref_init(&ref, released, PERCPU_REF_INIT_ATOMIC, 0); percpu_ref_get(&ref); percpu_ref_kill(&ref); return runs * 100 + percpu_ref_tryget_live(&ref) * 10 + percpu_ref_tryget(&ref);', 1],
  ['percpu_ref_init(&ref, released, PERCPU_REF_INIT_ATOMIC, 0); percpu_ref_kill(&ref); return runs * 10 + percpu_ref_tryget(&ref);', 10],
  ['percpu_ref_init(&ref, released, PERCPU_REF_INIT_DEAD, 0); percpu_ref_reinit(&ref); return percpu_ref_tryget_live(&ref);', 1],
];

test('each call, in one thread', async () => {
  const cases = ALONE.map(([body], at) => `case ${at}: { ${body} }`).join('\n');
  const { outcomes, violations, gaps } = await search(`${OBJECTS}
    long run(int which) { switch (which) { ${cases} } }
    void sim_main(void) { int which = sim_pick(${ALONE.length}); sim_outcome(which * 1000 + run(which)); }`);
  const seen = new Map([...outcomes].map((n) => [ALONE[n / 1000n][0], Number(n % 1000n)]));
  expect({ violations, gaps }).toEqual({ violations: [], gaps: [] });
  expect(seen).toEqual(new Map(ALONE));
});

// prettier-ignore
test.each([
  ['add_timer(&t); add_timer(&t); return 0;', 'warning'],
  ['DEFINE_WAIT(me); prepare_to_wait(&q, &me, TASK_UNINTERRUPTIBLE); wake_up_interruptible(&q); schedule(); return 0;', 'deadlock'],
  ['wait_for_completion(&c); return 0;', 'deadlock'],
  ['percpu_ref_init(&ref, released, PERCPU_REF_INIT_DEAD, 0); percpu_ref_kill(&ref); return 0;', 'warning'],
])('%s is a %s', async (body, property) => {
  expect(await evaluate(`${OBJECTS} unsigned long long test(void) { ${body} }`)).toBe(property);
});

/** Each is right with RIGHT set, and breaks the named property without it. */
// prettier-ignore
const RACES = {
  'cancelling waits for a run': ['still-running', `
    void slow(struct work_struct *item) { busy = 1; if (!runs++) schedule_work(item); busy = 0; }
    void a(void *_) { RIGHT ? cancel_work_sync(&w) : cancel_work(&w); sim_check(!busy && !work_pending(&w), "still-running", "x"); }
    void sim_main(void) { INIT_WORK(&w, slow); schedule_work(&w); sim_spawn_worker(&w, "worker"); sim_spawn(a, 0, "A"); }`],
  'flushing waits for the queued run': ['not-run', `
    void a(void *_) { schedule_work(&w); if (RIGHT) flush_work(&w); sim_check(runs == 1, "not-run", "x"); }
    void sim_main(void) { sim_spawn_worker(&w, "worker"); sim_spawn(a, 0, "A"); }`],
  'deleting a timer waits for its callback': ['still-running', `
    void slow(struct timer_list *timer) { busy = 1; busy = 0; }
    void a(void *_) { RIGHT ? del_timer_sync(&t) : del_timer(&t); sim_check(!busy, "still-running", "x"); }
    void sim_main(void) { timer_setup(&t, slow, 0); mod_timer(&t, jiffies); sim_spawn_timer(&t, "timer"); sim_spawn(a, 0, "A"); }`],
  'a worker that is stuck in its item is no daemon': ['deadlock', `
    void stuck(struct work_struct *item) { wait_for_completion(&c); }
    void sim_main(void) { if (RIGHT) complete(&c); INIT_WORK(&w, stuck); schedule_work(&w); sim_spawn_worker(&w, "worker"); }`],
  'the condition is set before the wake-up': ['deadlock', `
    void a(void *_) { wait_event(q, flag); }
    void b(void *_) { if (RIGHT) flag = 1; if (wq_has_sleeper(&q)) wake_up(&q); flag = 1; }
    void sim_main(void) { sim_spawn(a, 0, "A"); sim_spawn(b, 0, "B"); }`],
  'the state is set before the condition is read': ['deadlock', `
    struct task_struct *task;
    void a(void *_) { task = current; if (RIGHT) set_current_state(TASK_UNINTERRUPTIBLE); if (flag) return; if (!RIGHT) set_current_state(TASK_UNINTERRUPTIBLE); schedule(); }
    void b(void *_) { flag = 1; if (task) wake_up_process(task); }
    void sim_main(void) { sim_spawn(a, 0, "A"); sim_spawn(b, 0, "B"); }`],
  'one wake-up serves one exclusive waiter': ['deadlock', `
    void a(void *_) { wait_event_interruptible_exclusive(q, flag); }
    void b(void *_) { flag = 1; wake_up_nr(&q, 1 + RIGHT); }
    void sim_main(void) { sim_spawn(a, 0, "A"); sim_spawn(a, 0, "A2"); sim_spawn(b, 0, "B"); }`],
  'a killed reference drains': ['still-running', `
    void done(struct percpu_ref *r) { complete(&c); }
    void a(void *_) { if (percpu_ref_tryget_live(&ref)) { busy = 1; busy = 0; percpu_ref_put(&ref); } }
    void b(void *_) { percpu_ref_kill(&ref); if (RIGHT) wait_for_completion(&c); sim_check(!busy, "still-running", "x"); }
    void sim_main(void) { percpu_ref_init(&ref, done, 0, 0); sim_spawn(a, 0, "A"); sim_spawn(b, 0, "B"); }`],
};

async function rightAndWrong([property, text], weak) {
  for (const RIGHT of ['1', '0']) {
    const { violations, gaps, stopped } = await search(OBJECTS + text, {
      defines: { RIGHT },
      weak,
    });
    expect({ gaps, stopped }).toEqual({ gaps: [], stopped: undefined });
    expect(violations.map((violation) => violation.property)).toEqual(
      RIGHT === '1' ? [] : [property],
    );
  }
}

test.each(Object.entries(RACES))('%s', (_, race) => rightAndWrong(race, false));

const SEEN = 'sim_check(READ_ONCE(flag), "stale", "x");';
const TWO = 'void sim_main(void) { sim_spawn(a, 0, "A"); sim_spawn(b, 0, "B"); }';

/** Under weak memory each gives the ordering that the kernel documents, and no more. */
// prettier-ignore
const ORDERINGS = {
  'waitqueue_active() needs a barrier before it': ['deadlock', `
    void a(void *_) { wait_event(q, READ_ONCE(flag)); }
    void b(void *_) { WRITE_ONCE(flag, 1); if (RIGHT ? wq_has_sleeper(&q) : waitqueue_active(&q)) wake_up(&q); } ${TWO}`],
  'only set_current_state() has a barrier': ['deadlock', `
    void a(void *_) { RIGHT ? set_current_state(TASK_NORMAL) : __set_current_state(TASK_NORMAL); if (!READ_ONCE(flag)) schedule(); }
    void b(void *_) { WRITE_ONCE(flag, 1); wake_up_process(&__sim_tasks[0]); } ${TWO}`],
  'a completion publishes what came before it': ['stale', `
    void a(void *_) { WRITE_ONCE(flag, 1); complete(&c); WRITE_ONCE(busy, 1); }
    void b(void *_) { if (!READ_ONCE(busy)) return; if (RIGHT) wait_for_completion(&c); ${SEEN} } ${TWO}`],
  'work sees what came before it was queued': ['stale', `
    void look(struct work_struct *item) { ${SEEN} }
    void a(void *_) { if (RIGHT) WRITE_ONCE(flag, 1); schedule_work(&w); if (!RIGHT) WRITE_ONCE(flag, 1); }
    void sim_main(void) { INIT_WORK(&w, look); sim_spawn(a, 0, "A"); sim_spawn_worker(&w, "worker"); }`],
  'timer_pending() orders nothing, but firing does': ['stale', `
    void look(struct timer_list *timer) { ${SEEN} }
    void a(void *_) { WRITE_ONCE(flag, 1); mod_timer(&t, jiffies); }
    void b(void *_) { if (RIGHT) sim_fire_timer(&t); else if (timer_pending(&t)) look(&t); }
    void sim_main(void) { timer_setup(&t, look, 0); sim_spawn(a, 0, "A"); sim_spawn(b, 0, "B"); }`],
};

test.each(Object.entries(ORDERINGS))('%s', (_, race) => rightAndWrong(race, true));
