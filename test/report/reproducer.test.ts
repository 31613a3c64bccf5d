import { expect, test } from 'vitest';
import { nodeHost } from '../../src/host';
import { review } from '../../src/host/review';
import { folderWith } from '../folders';
import { runReproducer } from '../gcc';
import { reviewEdit } from '../patches';

const SCENARIO = `
void sim_main(void)
{
	int *cells = sim_alloc(3 * sizeof(int)), n = sim_choose("n", 0, 70);

	sim_check(work(cells, n) != 42, "bad-answer", "It answers 42 for %d", n);
}`;

/** The one finding on `source`, which defines `int work(int *cells, int n)`. */
async function findingIn(
  source: string,
  { scenario = '', files = {}, name = 'lib/work.c', base = undefined } = {},
) {
  const scenarios = [{ path: 'mine.sim.c', text: scenario + SCENARIO }];
  const host = nodeHost({ tree: folderWith(files), scenarios });
  const { results } = await review(
    { name, base, content: source, scenario: 'mine', reproducer: true },
    host,
  );
  expect(results.flatMap(({ findings }) => findings)).toHaveLength(1);
  return results[0].findings[0];
}

const work = (body: string) => `int work(int *cells, int n)\n{\n\t${body}\n}\n`;

async function expectFault(source: string, message: string, options = {}) {
  const { reproducer } = await findingIn(source, options);
  expect(runReproducer(reproducer!)).toEqual({
    status: 1,
    output: expect.stringContaining(message),
  });
  return reproducer!;
}

test('holds the function as it was written, and passes once that is mended', async () => {
  const source = work('/* Six at a time. */\n\treturn min(n, 9) * 6;');
  const reproducer = await expectFault(source, 'n = 7\nFAULT bad-answer: It answers 42 for 7');
  expect(reproducer).toContain(source);
  expect(runReproducer(reproducer.replace('9) * 6', '9) * 5'))).toEqual({
    status: 0,
    output: 'n = 7\nNo fault.\n',
  });
});

test.each([
  ['return cells[min(n, 3)];', 'FAULT bad-access'],
  ['return cells[n > 3 ? -1 : 0];', 'FAULT bad-access'],
  ['return *(n == 5 ? (int *)NULL : cells);', 'FAULT bad-access'],
  ['kfree(cells); return cells[0];', 'FAULT bad-access'],
  ['while (n == 2) cells[0] = 1; return 0;', 'FAULT no-termination'],
  ['WARN_ON(n == 9); return 0;', 'FAULT warning'],
  ['return (1UL << n) & 1;', 'shift exponent 64'],
  ['return 1 / (n - 4);', 'division by zero'],
  ['return fls(8) + n;', '42 for 38'],
  ['return __ffs(n);', 'passing zero to'],
  [
    'atomic_t a = ATOMIC_INIT(n); atomic_cmpxchg(&a, 3, 30); atomic_add_unless(&a, 100, 30); return atomic_add_return(12, &a);',
    '42 for 3',
  ],
  [
    'static DEFINE_SPINLOCK(lock); { guard(spinlock)(&lock); memset(cells, n, 1); } return spin_is_locked(&lock) + cells[0];',
    '42 for 42',
  ],
])('shows the fault in %s', (body, message) => expectFault(work(body), message));

test('an overrun of a local shows with the flag that the file names', async () => {
  const { reproducer } = await findingIn(work('int own[2] = {}; return own[min(n, 2)];'));
  const [flag] = /-fsanitize=\w+/.exec(reproducer!)!;
  expect(runReproducer(reproducer!, flag).output).toContain('stack-buffer-overflow');
});

test('a function with no body gives the value that the search chose', () => {
  // Only a function that the old side calls too can support a finding.
  const answering = (answer) => work(`log_it(n); trace_work(n); return ask(n) ? ${answer} : 0;`);
  return expectFault(answering(42), '42 for 0', { base: answering(41) });
});

test('code that could not be compiled, and did not run, is left out', () =>
  expectFault(
    work(`if (n < 99)
		return n;
	if (cells->missing)
		n = unknown_variable;
	else
		n += gone[1];
	return 0;`),
    '42 for 42',
  ));

test('a struct keeps the members that are used, whatever the others need', async () => {
  const header = `typedef struct queue queue_t;
struct link { queue_t *owner; };
struct queue {
	struct unheard_of lock;
	struct link link;
	union { int depth; long wide; };
	unused_t *other;
};`;
  const source = `#include "queue.h"\n${work('queue_t q = { .depth = n }; q.link.owner = &q; return q.link.owner->depth;')}`;
  const reproducer = await expectFault(source, '42 for 42', { files: { 'lib/queue.h': header } });
  expect(reproducer).not.toContain('unheard_of');
});

test('two files may give one name two meanings', () => {
  const own = (step) =>
    `#define STEP ${step}\nstatic int base = STEP;\nstatic int add(int n)\n{\n\treturn n + base + STEP;\n}\n`;
  const files = { 'lib/other.c': `${own(10)}int other(int n)\n{\n\treturn add(n);\n}\n` };
  return expectFault(own(1) + work('return other(add(n));'), '42 for 20', { files });
});

test("a scenario's hooks run around the function", () =>
  expectFault(work('cells[1] = cells[0] + n; return 0;'), 'FAULT hooked', {
    scenario: `sim_before(work)(int *cells) { cells[0] = 5; }
sim_after(work)(int *cells, int n) { sim_check(cells[1] != 8 || n != 3, "hooked", "Seen"); }`,
  }));

test('a fixed finding reproduces on the old side, from hunks alone', async () => {
  const patch = `--- a/lib/work.c
+++ b/lib/work.c
@@ -20,5 +20,5 @@ int work(int *cells, int n)
 		cells[0] = 1;
 	}
-	if (n <= 3)
+	if (n < 3)
 		cells[n] = 0;
 
`;
  const reproducer = await expectFault(patch, 'FAULT bad-access', { name: 'fix.patch' });
  expect(reproducer).toContain('before the change');
});

test('a race gets no reproducer', async () => {
  const scenario =
    'void idle(void *unused) {}\nvoid sim_setup(void) { sim_spawn(idle, 0, "idle"); }';
  expect((await findingIn(work('return n;'), { scenario })).reproducer).toBeUndefined();
});

test('a finding of compare reproduces, with its made-up callback', async () => {
  const before = `void each(const unsigned long *map, unsigned int nbits, bool (*fn)(unsigned int))
{
	for (unsigned int bit = 0; bit < nbits; bit++)
		if (!fn(bit) || test_bit(bit, map))
			break;
}
`;
  const after = before.replace('bit < nbits', 'bit <= nbits');
  const { results } = await reviewEdit('lib/each.c', before, after, { reproducer: true });
  const [{ reproducer }] = results[0].findings;
  expect(runReproducer(reproducer!)).toEqual({
    status: 1,
    output: expect.stringContaining('FAULT bad-access'),
  });
  expect(runReproducer(reproducer!.replace('bit <= nbits', 'bit < nbits')).status).toBe(0);
});

// The reproducer has its own copy of what the engine does. These two notice when it falls behind.
const shipped = (path) => nodeHost().shipped.read(`kernel/${path}`)!;

test("every atomic operation gives the engine's value", async () => {
  const operations = /enum \{([^}]*__SIM_EXCHANGE[^}]*)\}/
    .exec(shipped('primitives/sim.h'))![1]
    .match(/\w+/g)!;
  const steps = operations.flatMap((operation) =>
    [1, 4, 12].map(
      (b) =>
        `*cells = 12; __sim_update(*cells, ${operation}, 6, ${b}, 0); sum = sum * 31 + *cells;`,
    ),
  );
  const { message, reproducer } = await findingIn(
    work(`u32 sum = 0; ${steps.join('\n')} sim_fail("sum", "It is %d", sum); return 0;`),
  );
  expect(runReproducer(reproducer!).output).toContain(
    `It is ${Number(/It is (\w+)/.exec(message)![1])}\n`,
  );
});

test('every call to the engine is provided for, but those that need threads', () => {
  const provided = new Set(shipped('reproducer.c').match(/\w+/g));
  const missing = shipped('primitives/sim.h')
    .match(/__rt_\w+/g)!
    .filter((name) => !provided.has(name));
  expect([...new Set(missing)]).toEqual(['__rt_spawn', '__rt_watch']);
});
