// A program past one of the engine's limits is inconclusive, with the cause and the line.

import { describe, expect, test } from 'vitest';
import { nodeHost } from '../../src/host/host';
import type { Result } from '../../src/model/report';
import { review } from '../../src/host/review';

const times = (count: number, text: (index: number) => string, between = ' '): string =>
  Array.from({ length: count }, (_, index) => text(index)).join(between);

/** The reason must name the line that is marked HERE. */
async function expectLimit(name: string, text: string, cause: RegExp): Promise<void> {
  const subject = name.endsWith('.sim.c') ? {} : { function: 'f' };
  const { results } = await review({ name, content: text, ...subject }, nodeHost());
  const [{ verdict, reason, findings }] = results as [Result];
  const line = text.split('\n').findIndex((each) => each.includes('HERE')) + 1;
  expect({ verdict, findings }).toEqual({ verdict: 'inconclusive', findings: [] });
  expect(reason).toMatch(cause);
  expect(reason).toContain(`${name}:${line}:`);
}

const table = (declaration: string): string =>
  `static int small[2];\nstatic ${declaration}; /* HERE */\nint f(int n)\n{\n\treturn small[1] + ((char *)&table)[n & 1];\n}`;

/** Each defines `int f(int n)`. */
const FUNCTIONS: Record<string, [string, RegExp]> = {
  'a large array': [table('char table[300000]'), /table takes 300000 bytes/],
  'an array past 2 GB': [table('char table[3000000000UL]'), /table takes 3000000000 bytes/],
  'an array of 4 GB and a little': [table('char table[(1UL << 32) + 8]'), /takes 4294967304/],
  'an array past the address space': [table('long table[1UL << 62][1UL << 62]'), /table takes/],
  'a huge member': [
    'static struct { char a[1UL << 40]; } s;\nint f(int n)\n{\n\treturn s.a[n & 1]; /* HERE */\n}',
    /too large/,
  ],
  'an array that its initialiser makes huge': [
    table('int table[] = { [1UL << 31] = 1 }'),
    /table takes/,
  ],
  'a long string': [
    `int f(int n)\n{\n\treturn "${'x'.repeat(70_000)}"[n & 1]; /* HERE */\n}`,
    /a string takes 70001 bytes/,
  ],
  'too many variables': [
    `${times(2100, (at) => `static char v${at};`)} /* HERE */\nint f(int n)\n{\n\treturn ${times(2100, (at) => `v${at}++;`).replace(';', ' * 0 + ({')} 0; });\n}`,
    /more than the engine's \d+ variables/,
  ],
  'a huge local': [
    'int f(int n)\n{\n\tchar a[1UL << 33];\n\treturn a[0] = n; /* HERE */\n}',
    /a local of 8589934592 bytes/,
  ],
  'locals that fill the stack': [
    'int f(int n) /* HERE */ {\n\tchar a[60000], b[60000], c[60000];\n\treturn a[n & 1] = b[0] = c[0] = 1;\n}',
    /more stack/,
  ],
  'endless recursion': [
    'int f(int n)\n{\n\treturn f(n + 1) + 1; /* HERE */\n}',
    /calls nest deeper/,
  ],
  'a huge allocation': [
    'int f(int n)\n{\n\tchar *p = sim_alloc(1UL << 32); /* HERE */\n\treturn p[0];\n}',
    /more memory/,
  ],
  'too many parameters': [
    `static noinline int g(${times(1100, (at) => `int a${at}`, ', ')}) /* HERE */\n{\n\treturn a0 > 0 ? g(${times(1100, () => '0', ', ')}) : 0;\n}\nint f(int n)\n{\n\treturn g(${times(1100, () => 'n', ', ')});\n}`,
    /g is too large/,
  ],
};

describe.each(Object.entries(FUNCTIONS))('%s', (_, [text, cause]) => {
  test('in a function that is run alone', () => expectLimit('a.c', text, cause));
  test('in a scenario', () =>
    expectLimit('a.sim.c', `${text}\nvoid sim_main(void) { f(sim_pick(2)); }`, cause));
});

const SCENARIOS: Record<string, [string, RegExp]> = {
  threads: [
    'void idle(void *_) {}\nvoid sim_main(void)\n{\n\tfor (;;) sim_spawn(idle, 0, "t"); /* HERE */\n}',
    /15 threads/,
  ],
  choices: ['void sim_main(void)\n{\n\tfor (;;) sim_pick(1); /* HERE */\n}', /4096 choices/],
  objects: ['void sim_main(void)\n{\n\tfor (;;) sim_alloc(1); /* HERE */\n}', /more objects/],
  // Its frames would run over the next thread, whose check would then fail.
  'saved frames': [
    `int x, y = 7;
    int down(int n) { return n ? down(n - 1) + n : x++ + x++; } /* HERE */
    void deep(void *_) { down(3000); }
    void other(void *_) { int kept = y; x++; x++; sim_check(kept == 7, "clobbered", ""); }
    void sim_main(void) { sim_spawn(deep, 0, "A"); sim_spawn(other, 0, "B"); }`,
    /calls nest deeper/,
  ],
};

test.each(Object.entries(SCENARIOS))('too many %s', (_, [text, cause]) =>
  expectLimit('a.sim.c', text, cause),
);
