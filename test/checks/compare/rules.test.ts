// Each rule on small wrong programs, whose undoing must be `fixed`, and on correct ones.

import { describe, expect, test } from 'vitest';
import { formatReply, formatSarif, formatText, outcome, parseReport } from '../../../src/report';
import { markOf } from '../../../src/report/marks';
import { edit } from './review';

const HEAD = `struct lane { spinlock_t lock; struct mutex gate, door; int count; void *room;
  struct percpu_ref users; struct work_struct work; struct timer_list timer; struct completion done; };
struct request_queue { int id; };
struct thing { int id; };
struct thing *thing_get(int id); void thing_put(struct thing *thing); int thing_start(struct thing *thing);
void blk_mq_freeze_queue(struct request_queue *q); void blk_mq_unfreeze_queue(struct request_queue *q);
unsigned int memalloc_noio_save(void); void memalloc_noio_restore(unsigned int flags);
`;

/** As "status property", and "question property". */
async function said(source: string) {
  const { results } = await edit(HEAD + source);
  const all = results.flatMap(({ findings, questions = [] }) => [
    ...findings.map(({ status, property }) => `${status} ${property}`),
    ...questions.map(({ property }) => `question ${property}`),
  ]);
  expect(results.length).toBeGreaterThan(0);
  return [...new Set(all)];
}

const undone = (source: string) => source.replace(/«([^»]*?)¦([^»]*)»/g, '«$2¦$1»');
const lines = (source: string) => source.replace(/; /g, ';\n');

const TICK = `static void tick(struct timer_list *timer)
{ struct lane *lane = from_timer(lane, timer, timer); spin_lock(&lane->lock); lane->count++; spin_unlock(&lane->lock); }
void arm(struct lane *lane) { timer_setup(&lane->timer, tick, 0); }\n`;
const JOIN = `void join(struct lane *lane)
{ mutex_lock(&lane->gate); mutex_lock(&lane->door); lane->count++; mutex_unlock(&lane->door); mutex_unlock(&lane->gate); }\n`;
const WORKER = `static void toil(struct work_struct *work)
{ struct lane *lane = container_of(work, struct lane, work); mutex_lock(&lane->gate); mutex_unlock(&lane->gate); }
void hire(struct lane *lane) { INIT_WORK(&lane->work, toil); }\n`;

/** True of one count in four thousand million. */
const RARE = 'lane->count * 2654435761u == 305419897u';
const RARE_PATH = `int f(struct lane *lane) { mutex_lock(&lane->gate); if (${RARE}) {\n«mutex_unlock(&lane->gate);¦» return -EIO; } mutex_unlock(&lane->gate); return 0; }`;

// prettier-ignore
const WRONG = [
  ['unbalanced', 'a lock on one path', 'int f(struct lane *lane) { spin_lock(&lane->lock); if (!lane->count) { «spin_unlock(&lane->lock);¦» return -EBUSY; } spin_unlock(&lane->lock); return 0; }'],
  ['unbalanced', 'a path that no input reaches', RARE_PATH],
  ['unbalanced', 'an RCU section', 'int f(int n) { rcu_read_lock(); «¦if (n == 2) return -EINVAL;» rcu_read_unlock(); return 0; }'],
  ['unbalanced', 'a mask', 'void f(struct lane *lane) { spin_lock_irq(&lane->lock); «spin_unlock_irq¦spin_unlock»(&lane->lock); }'],
  ['unbalanced', 'a freeze', 'int f(struct request_queue *q) { blk_mq_freeze_queue(q); «¦if (q->id) return -EIO;» blk_mq_unfreeze_queue(q); return 0; }'],
  ['unbalanced', 'a reference', 'int f(struct lane *lane) { percpu_ref_get(&lane->users); if (lane->count) { «percpu_ref_put(&lane->users);¦» return -EIO; } return 0; }'],
  ['leak', 'an allocation', 'int f(int n) { int *p = kzalloc(4, GFP_KERNEL); if (!p) return -ENOMEM; «¦if (n) return -EINVAL;» kfree(p); return 0; }'],
  ['leak', 'a get with no put', 'int f(int id) { struct thing *thing = thing_get(id); if (!thing) return -ENODEV; if (thing_start(thing)) { «thing_put(thing);¦» return -EIO; } return 0; }'],
  ['bad-access', 'a failed allocation that is used', 'int f(struct lane *lane) { struct thing *thing = kzalloc(4, GFP_KERNEL); «if (!thing) return -ENOMEM;¦» thing->id = lane->count; lane->room = thing; return 0; }'],
  ['unchecked-failure', 'a failed allocation that is kept', 'int f(struct lane *lane) { lane->room = kzalloc(4, GFP_KERNEL); «if (!lane->room) return -ENOMEM;¦» return 0; }'],
  ['bad-access', 'a use after free', 'int f(struct lane *lane) { int n; «n = lane->count; kfree(lane);¦kfree(lane); n = lane->count;» return n; }'],
  ['division-by-zero', 'a test that is dropped', 'int f(struct lane *lane) { «if (!lane->count) return 0;¦» return 100 / lane->count; }'],
  ['sleep-in-atomic', 'a wait under a spinlock', 'void f(struct lane *lane) { spin_lock(&lane->lock); «cancel_work¦cancel_work_sync»(&lane->work); spin_unlock(&lane->lock); }'],
  ['sleep-in-atomic', 'an allocation under an asserted lock', 'void f(struct lane *lane) { lockdep_assert_held(&lane->lock); lane->room = kzalloc(4, «GFP_ATOMIC¦GFP_KERNEL»); }'],
  ['sleep-in-atomic', 'an allocation in a timer', 'static void ring(struct timer_list *timer) { kfree(kzalloc(4, «GFP_ATOMIC¦GFP_KERNEL»)); } void f(struct lane *lane) { timer_setup(&lane->timer, ring, 0); }'],
  ['lockdep-assert', 'a helper that needs the lock', 'static void need(struct lane *lane) { lockdep_assert_held(&lane->gate); }\nvoid f(struct lane *lane) { mutex_lock(&lane->gate); «need(lane); mutex_unlock(&lane->gate);¦mutex_unlock(&lane->gate); need(lane);» }'],
  ['lock-order', 'two members', `${JOIN}void f(struct lane *lane) { «mutex_lock(&lane->gate); mutex_lock(&lane->door);¦mutex_lock(&lane->door); mutex_lock(&lane->gate);» mutex_unlock(&lane->door); mutex_unlock(&lane->gate); }`],
  ['lock-order', 'a wait for work', `${WORKER}void f(struct lane *lane) { «flush_work(&lane->work); mutex_lock(&lane->gate);¦mutex_lock(&lane->gate); flush_work(&lane->work);» mutex_unlock(&lane->gate); }`],
  ['lock-order', 'reclaim under a freeze', 'void f(struct request_queue *q) { blk_mq_freeze_queue(q); kfree(kzalloc(4, «GFP_NOIO¦GFP_KERNEL»)); blk_mq_unfreeze_queue(q); }'],
  ['irq-unsafe-lock', "a timer's lock", `${TICK}void f(struct lane *lane) { «spin_lock_bh¦spin_lock»(&lane->lock); lane->count = 0; «spin_unlock_bh¦spin_unlock»(&lane->lock); }`],
  ['data-race', 'a write that leaves its lock', `${JOIN}void f(struct lane *lane) { mutex_lock(&lane->gate); «lane->count--; mutex_unlock(&lane->gate);¦mutex_unlock(&lane->gate); lane->count--;» }`],
];

describe.each(WRONG)('%s: %s', (property, _, source) => {
  test('is introduced', async () => {
    expect(await said(lines(source))).toEqual([`introduced ${property}`]);
  });
  test('and its undoing is fixed', async () => {
    expect(await said(undone(lines(source)))).toEqual([`fixed ${property}`]);
  });
});

test('a caller that holds a spinlock shows that a helper may not sleep', async () => {
  const source = `static void grow(struct lane *lane) { lane->room = kzalloc(4, «GFP_ATOMIC¦GFP_KERNEL»); }
    void f(struct lane *lane) { spin_lock(&lane->lock); grow(lane); spin_unlock(&lane->lock); }`;
  expect(await said(source)).toContain('introduced sleep-in-atomic');
});

// prettier-ignore
test.each([
  ['a lock that is kept by design', 'int f(struct lane *lane) { if (lane->count «> 1¦> 2») return -EBUSY; mutex_lock(&lane->gate); return 0; }'],
  ['a function that says what it acquires', 'void f(struct lane *lane) «¦__acquires(&lane->lock)» { spin_lock(&lane->lock); «spin_unlock(&lane->lock);¦» }'],
  ['a lock that moves to the caller', `${JOIN}static void bump(struct lane *lane) { «mutex_lock(&lane->gate);¦» lane->count++; «mutex_unlock(&lane->gate);¦» }\nvoid f(struct lane *lane) { «¦mutex_lock(&lane->gate);» bump(lane); «¦mutex_unlock(&lane->gate);» }`],
  ['a put that moves to another function', 'int f(int id) { struct thing *thing = thing_get(id); if (!thing) return -ENODEV; thing_start(thing); «thing_put(thing);¦» return 0; }\nvoid ended(struct thing *thing) { thing->id = 0; «¦thing_put(thing);» }'],
  ['a caller that has nothing to do more often', 'static bool thing_prepare(struct thing *thing) { «¦if (thing->id == 2) return false;» return thing->id; }\nvoid f(struct thing *thing) { if (thing_prepare(thing)) thing_put(thing); }'],
  ['a get that goes with its put', 'void f(int id) { «struct thing *thing = thing_get(id); if (thing) thing_put(thing);¦» thing_start(NULL); }'],
  ['an allocation that is now kept', 'void f(struct lane *lane) { void *p = kzalloc(4, GFP_KERNEL); «kfree(p);¦lane->room = p;» }'],
  ['a mutex under a mutex, in the usual order', `${JOIN}void f(struct lane *lane) { mutex_lock(&lane->gate); «¦mutex_lock(&lane->door); mutex_unlock(&lane->door);» lane->count = 1; mutex_unlock(&lane->gate); }`],
  ['reclaim that starts no I/O', 'void f(struct request_queue *q) { unsigned int flags = memalloc_noio_save(); blk_mq_freeze_queue(q); kfree(kzalloc(4, «GFP_NOIO¦GFP_KERNEL»)); blk_mq_unfreeze_queue(q); memalloc_noio_restore(flags); }'],
  ['a mask that still keeps a timer out', `${TICK}void f(struct lane *lane) { «spin_lock_irq¦spin_lock_bh»(&lane->lock); lane->count = 0; «spin_unlock_irq¦spin_unlock_bh»(&lane->lock); }`],
  ['a lock that two rare tests take and give back', `void f(struct lane *lane) { if (${RARE}) {\n«¦mutex_lock(&lane->gate);» lane->room = NULL; } thing_start(NULL); if (${RARE}) { lane->room = lane; «¦mutex_unlock(&lane->gate);» } }`],
  ['a marked read', `${JOIN}int f(struct lane *lane) { int n; «mutex_lock(&lane->gate); n = lane->count; mutex_unlock(&lane->gate);¦n = READ_ONCE(lane->count);» return n; }`],
  ['a race that is owned up to', `${JOIN}int f(struct lane *lane) { int n; «mutex_lock(&lane->gate); n = lane->count; mutex_unlock(&lane->gate);¦n = data_race(lane->count);» return n; }`],
  ['data that nobody else writes', 'void f(struct lane *lane) { «mutex_lock(&lane->gate);¦» lane->count = 1; «mutex_unlock(&lane->gate);¦» }'],
])('%s is not blamed', async (_, source) => {
  expect((await said(lines(source))).filter((it) => it.startsWith('introduced'))).toEqual([]);
});

test('what stays in doubt is a question in every front, and blames nothing', async () => {
  const report = await edit(
    `${HEAD}int f(struct lane *lane) { return 100 / («1 + ¦»lane->count); }`,
  );
  const [result] = report.results;
  expect(result).toMatchObject({
    verdict: 'differs',
    questions: [{ property: 'division-by-zero', inputs: { 'lane->count': 0 } }],
  });
  expect(outcome(report)).toBe('clear');
  expect(markOf(result).label).toBe('division-by-zero in question');
  expect(formatText(report)).toContain('QUESTION division-by-zero in f');
  expect(formatReply(report)).toContain('A question on f (division-by-zero).');
  expect(formatSarif(report)).toContain('compare/division-by-zero');
  expect(parseReport(JSON.stringify(report)).results[0].questions).toHaveLength(1);
});

test('inputs that are handed back are judged by the rules too', async () => {
  for (const property of ['unbalanced', 'leak', 'lock-order', 'data-race']) {
    const [, , source] = WRONG.find(([it]) => it === property)!;
    const text = HEAD + lines(source);
    const found = (await edit(text)).results.find(({ findings }) => findings.length > 0)!;
    const { inputs } = found.findings[0];
    const [again] = (await edit(text, { function: found.subject, inputs })).results;
    expect(again.findings, source).toMatchObject([{ property, status: 'introduced' }]);
  }
  const leaky = HEAD + lines(WRONG.find(([it]) => it === 'leak')![2]);
  const [clean] = (await edit(leaky, { function: 'f', inputs: { n: 0 } })).results;
  expect(clean.findings).toEqual([]);
});

test('a cycle names both chains, and its run ends at the wait', async () => {
  const [{ findings }] = (await edit(HEAD + lines(WRONG.find(([it]) => it === 'lock-order')[2])))
    .results;
  const [{ message, trace, place }] = findings;
  expect(message).toMatch(
    /lane\.gate is waited for in f\(\).*lane\.door is waited for in join\(\)/,
  );
  expect(trace.at(-1)).toMatchObject({ kind: 'fail', place });
});

describe('a test that is made to go the other way', () => {
  test('is stated with the finding, whose listing is the code as written', async () => {
    const [{ findings }] = (await edit(HEAD + lines(RARE_PATH))).results;
    const [{ assumed, assumptions, inputs, listings }] = findings;
    const shown = listings.flatMap((listing) => listing.lines);
    const { line } = shown.find(({ text }) => text.includes(`if (${RARE}) {`));
    expect(assumed).toBe(true);
    expect(inputs.inverted_test_line).toBe(line);
    expect(assumptions.join()).toContain(`the test on line ${line} is made to go the other way`);
  });

  test('gives only a question about code that is added', async () => {
    const source = `int f(struct lane *lane) { mutex_lock(&lane->gate);\n«¦if (${RARE})\nreturn -EIO;»\nmutex_unlock(&lane->gate); return 0; }`;
    expect(await said(lines(source))).toEqual(['question unbalanced']);
  });
});
