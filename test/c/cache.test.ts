// A stale entry would be a false verdict. One store lives through every edit here, and after each
// the code and the report must be those of a compiler that has none.

import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { loadParser } from '../../src/c/parse/syntax';
import { Compiler, Side } from '../../src/checks/side';
import { Cache } from '../../src/host/cache';
import { nodeHost } from '../../src/host/host';
import { review } from '../../src/host/review';
import { dump } from './dump';

/** Each `«a¦b¦…»` is a choice. Every alternative but the first alters the code or its places. */
const FILES = {
  'include/linux/ring.h': `«¦\n\n»
#include <linux/late.h>
#define RING_SLOTS «8¦6¦16»
#define ring_next(n) «(((n) + 1) % RING_SLOTS)¦((n) + 1)»
#define ring_bump(r) do { (r)->bumps += «1¦2»; } while (0)
typedef «unsigned char¦signed char¦long» slot_t;
enum ring_state { «¦RING_NEW, »RING_OPEN, RING_SHUT };
struct ring {
	«¦long pad;»
	«unsigned int head, tail;¦unsigned int tail, head;¦unsigned int head:2, tail:2;»
	union { «int¦short» bumps; long other; };
	struct owner *owner;
	enum ring_state state;
	slot_t slots[RING_SLOTS];
};
«extern¦static» int ring_bias;
static inline «int¦unsigned char» ring_tag(struct ring *r) { return r->head + «300¦301»; }
int ring_far(int n);
`,
  'include/linux/late.h': `
«¦#define ring_hint(n) 5¦static inline int ring_hint(int n) { return n; }»
«static int width = 2;¦typedef char width;»
«¦#define RING_CHECKED»
«¦struct owner { int id; };¦struct owner { long pad; int id; };»
`,
  // This comes into view only once ring_far() has been looked up.
  'include/linux/far.h': `#define far_only «1¦2»\n«¦#define ring_shadow 9»\n`,
  'lib/far.c': `#include <linux/far.h>\n«int ring_far(int n) { return n + far_only; }¦»\n`,
  'lib/ring.c': `#include <linux/ring.h>
«¦/* moved */\n»static const int ring_shadow = 1;
static int ring_owner(struct ring *r) { if (r->owner) return r->owner->id; return __LINE__; }
static int ring_late(void) { return ring_shadow; }
int ring_put(struct ring *r, int value)
{
#if defined(RING_CHECKED) || defined(CONFIG_RING_DEBUG)
	WARN_ON(value == 3);
#endif
	r->slots[r->head] = value * «100¦101»;
	r->head = ring_next(r->head);
	r->state = RING_SHUT;
	ring_bump(r);
	return ring_tag(r) + ring_hint(1) + ((width) - 1) + ring_bias + ring_owner(r) + sizeof("ab");
}
int ring_sum(struct ring *r) { return «ring_far(2) + ring_late()¦ring_late() + ring_far(2)» + r->slots[1]; }
`,
  '.patchsim/ring.sim.c': `#include "lib/ring.c"
«¦#ifdef SIM_OVERRIDE\n#define ring_next(n) 0\n#endif¦#ifdef SIM_STAND_IN\nint ring_hint(int n) { return 7; }\n#endif»
«¦sim_before(ring_put)(struct ring *r) { r->tail = 1; }»
static int fits(void) { return sim_has_member(struct ring, pad) + sizeof(struct ring); }
void sim_main(void)
{
	struct ring r = { .head = 0 };
	int sum = fits();
	for (int i = 0; i < «2¦5»; i++)
		sum += ring_put(&r, i + 1);
	sum += ring_sum(&r);
	sim_check(sum == 0, "sum", "the sum is %d", sum);
}
`,
  option: '«¦CONFIG_RING_DEBUG»',
  bits: '«64¦32»',
};
const CHOICE = /«([^»]*)»/g;
const COUNTS = [...Object.values(FILES).join().matchAll(CHOICE)].map(
  ([, all]) => all.split('¦').length,
);

class CountingCache extends Cache {
  added = 0;
  override add(...args: Parameters<Cache['add']>) {
    this.added++;
    super.add(...args);
  }
}

function world(picks: number[], store?: Cache) {
  let at = 0;
  const { option, bits, ...files } = Object.fromEntries(
    Object.entries(FILES).map(([path, text]) => [
      path,
      text.replace(CHOICE, (_, all) => all.split('¦')[picks[at++] ?? 0]),
    ]),
  );
  const list = (folder: string) =>
    Object.keys(files).flatMap((path) =>
      path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : [],
    );
  const scenario = { path: '.patchsim/ring.sim.c', text: files['.patchsim/ring.sim.c'] };
  const host = {
    ...shipped,
    tree: { read: (path) => files[path], list },
    scenarios: [scenario],
    store,
  };
  const options = { bits: Number(bits) as 32 | 64, config: option ? { [option]: '1' } : {} };
  return {
    code() {
      const { bits, config: defines } = options;
      const spec = {
        revision: { files: [] },
        tree: { kind: 'checkout' } as const,
        scenario: [scenario],
        bits,
        defines,
      };
      return dump(
        new Side(new Compiler(host), { ...spec, weak: false, reviewed: [], texts: [] }).program,
      );
    },
    async report() {
      const content = files['lib/ring.c'];
      const base = content.replace('r->slots[1]', 'r->slots[0]');
      const request = { name: 'lib/ring.c', base, content, scenario: 'ring', reproducer: true };
      const report = await review({ ...request, ...options }, host);
      for (const { stats } of report.results) stats.ms = 0;
      return report;
    },
  };
}

const shipped = nodeHost({ cache: false });
beforeAll(() => loadParser((name) => shipped.wasm(name)));

test('code that was compiled once is not compiled again, even where it has moved', () => {
  const store = new CountingCache();
  world([], store).code();
  expect(store.added).toBeGreaterThan(12);
  store.added = 0;
  expect(world([1], store).code()).toEqual(world([1]).code());
  expect(store.added).toBe(0);
});

test('each edit alone changes the code, and a warm store does not hide that', () => {
  const original = world([]).code();
  for (const [at, count] of COUNTS.entries())
    for (let pick = 1; pick < count; pick++) {
      const store = new Cache();
      const picks = COUNTS.map((_, index) => (index === at ? pick : 0));
      const fresh = world(picks).code();
      expect(fresh, `choice ${at}`).not.toEqual(original);
      expect(world([], store).code(), `choice ${at}, cold`).toEqual(original);
      expect(world(picks, store).code(), `choice ${at}`).toEqual(fresh);
      expect(world([], store).code(), `choice ${at}, undone`).toEqual(original);
    }
});

test('along a series of seeded edits, the report is the same with a store and without', async () => {
  const store = new Cache();
  const picks = COUNTS.map(() => 0);
  const messages = new Set<string>();
  const edits = fc.array(fc.nat(COUNTS.length - 1), { minLength: 2, maxLength: 4 });
  for (const edited of fc.sample(edits, { seed: 1, numRuns: 14, unbiased: true })) {
    for (const at of edited) picks[at] = (picks[at] + 1) % COUNTS[at];
    const fresh = await world(picks).report();
    expect(await world(picks, store).report(), picks.join()).toEqual(fresh);
    messages.add(fresh.results[0].findings[0]?.message);
  }
  expect(messages.size, [...messages].join()).toBeGreaterThan(5);
});
