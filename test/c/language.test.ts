import { describe, expect, test } from 'vitest';
import { evaluate } from './run';

// [expected, body of test(), declarations before it]
function check(rows, options = {}) {
  test.each(rows)('%s from %s', async (expected, body, before = '') => {
    const actual = await evaluate(`${before}\nunsigned long long test(void) { ${body} }`, options);
    if (expected instanceof RegExp) expect(actual).toMatch(expected);
    else
      expect(actual).toBe(
        typeof expected === 'string' ? expected : BigInt.asUintN(64, BigInt(expected)),
      );
  });
}

describe('what tree-sitter alone misreads', () =>
  check([
    [-1, 'return (u64)-1;'],
    [255, 'return (u8)-1;'],
    [7, 'int x = 7; return *(int *)(ulong)&x;'],
    [44, 'int a = 300; return (u8)(a);'],
    [2, 'int a = 5, b = 3; return (a) - b;'],
    [15, 'int a[1] = { 5 }, b = 3; return (a[0]) * b;'],
    [4, 'return (f(6)) & 5;', 'int f(int x) { return x; }'],
    [12, 'int x = 3; return sizeof(int) * x;'],
    [3, 'int u32 = 3; return u32;'],
    [5, 'struct s v = { .u8 = 5 }; return v.u8;', 'struct s { int u8; };'],
    [1, 'typedef unsigned char tiny; return (tiny)257;'],
    [8, 'typedef int *(maker)(int n); maker *make = 0; return sizeof(make(1));'],
    [11, 'int a = 0, b = !a++; return b * 10 + a;'],
    [-2, 'int a[2] = { 3, 1 }, *p = a, b = -*p++; return b + *p;'],
    [5, 'int a[2] = { 3, 1 }, *p = a, b = ++*p++; return b + *p;'],
    [
      1,
      'int a = 2; return (a * ({ a; })) && f(a, (struct r){ a });',
      'struct r { int a; }; int f(int a, struct r b) { return a; }',
    ],
    [1, 'void *p = (mystery_t *)8; return p != NULL;'],
    [-3, 'int a = 2; return -1 - a;'],
  ]));

describe('integers', () =>
  check([
    [0, 'return -1 < 1U;'],
    [1, 'return -1L < 1U;'],
    [-2147483648, 'int x = INT_MAX; return x + 1;'],
    [4294967295, 'return 0xffffffff;'],
    [-1, 'signed char c = 255; return c;'],
    [255, 'char c = -1; return c;'],
    [1, 'bool b = 256; return b;'],
    [-1, 'int a = -7; return a % 2;'],
    [-4, 'int a = -7; return a >> 1;'],
    [4294967295, 'int t = 1; return t ? -1 : 0U;'],
    [65, "return '\\101';"],
    [5, 'int a = 0; return a ?: 5;'],
    [1, 'int r; return __builtin_add_overflow(INT_MAX, 1, &r);'],
    [0, 'u64 r; return __builtin_sub_overflow(-1, -2L, &r);'],
    [1, 'u64 r; return __builtin_mul_overflow(1ULL << 32, 1ULL << 32, &r);'],
    [0x0201, 'return __builtin_bswap16(0x0102);'],
    [6, 'unsigned long w = 64; return __ffs(w) + ffs(0) + fls(0);'],
  ]));

describe('ILP32', () =>
  check(
    [
      [44, 'return sizeof(long) * 10 + sizeof(void *);'],
      [0, 'return -1L < 1U;'],
      [12, 'return sizeof(struct { int a; long long b; });'],
      ['oversized-shift', 'int n = 32; return 1UL << n;'],
      ['bad-access', 'int a[2] = {}, *p = a; return p[-1];'],
    ],
    { bits: 32 },
  ));

describe('statements', () =>
  check([
    [10, 'int s = 0; for (int i = 0; i < 5; i++) s += i; return s;'],
    [3, 'int n = 0; do { if (++n < 3) continue; break; } while (1); return n;'],
    [6, 'int n = 0; goto in; while (n < 5) { n += 2; in: n += 2; } return n;'],
    [
      3,
      'int n = 0; switch (2) { case 1 ... 3: n++; default: n += 2; break; case 9: n = 50; } return n;',
    ],
    [
      7,
      'int n = 7, c = 0; switch (n % 2) { case 0: do { c++; case 1: c++; } while ((n -= 2) > 0); } return c;',
    ],
    [9, 'return ({ int a = 4; a + 5; });'],
    [2, 'return ONE + ONE;', '#define ONE ({ __label__ out; goto out; out: 1; })'],
    [120, 'return f(5);', 'int f(int n) { return n ? n * f(n - 1) : 1; }'],
    [3, 'f(); f(); return f();', 'int f(void) { static int n; return ++n; }'],
    [
      21,
      '{ int a __cleanup(done) = 1; int b __cleanup(done) = 2; goto out; } out: return log;',
      'int log; void done(int *p) { log = log * 10 + *p; }',
    ],
  ]));

describe('aggregates', () =>
  check([
    [16, 'return sizeof(struct { char a; long b; });'],
    [9, 'return sizeof(struct __packed { char a; long b; });'],
    [8, 'return sizeof(struct { int a : 30; int b : 3; int : 0; });'],
    [-1, 'struct { int a : 3; } s = { 7 }; return s.a;'],
    [
      0x40000001,
      'union { struct { u32 g : 30, s : 2; }; u64 v; } u = { .g = 1, .s = 1 }; return u.v;',
    ],
    [1, 'struct { unsigned a : 3; } s = { 0 }; return s.a - 1 < 0;'],
    [24, 'int a[] = { 1, [4] = 2, 3 }; return sizeof a;'],
    [7, 'int a[4] = { [1 ... 3] = 7 }; return a[0] + a[3];'],
    [4, 'struct { int a[2]; struct { int b, c; } d; } s = { 1, 2, 3, 4 }; return s.d.c;'],
    [98, 'char s[] = "a" "b"; return s[1] + s[2];'],
    [
      21,
      'struct p a = { 1, 2 }, b = flip(a); return b.x * 10 + a.x;',
      'struct p { long x, y; }; struct p flip(struct p v) { v.x = v.y; return v; }',
    ],
    [5, 'struct big a = { .v[19] = 5 }, b; b = a; return b.v[19];', 'struct big { long v[20]; };'],
    [3, 'return ((struct { int a, b; }){ .b = 3 }).b;'],
    [
      8,
      'struct s v = { 8, 9 }; return container_of(&v.b, struct s, b)->a;',
      'struct s { int a, b; };',
    ],
    [
      6,
      'return ops.run(3);',
      'int twice(int x) { return 2 * x; } struct { int (*run)(int); } ops = { .run = twice };',
    ],
    [11, 'return C;', 'enum { A = 9, B, C };'],
    [2, 'long x = 0; return _Generic(x, int: 1, long: 2, default: 3);'],
    [8, 'long *p = NULL; typeof(*p) x; return sizeof(x);'],
    [1, 'struct s v = { .a = 1 }; return v.a;', 'struct s { mystery_t m; int a; };'],
  ]));

describe('the preprocessor', () =>
  check([
    [12, 'return CAT(1, 2);', '#define CAT(a, b) a##b'],
    [
      3,
      'return f(1, 2) + f(0);',
      'int g(int a, ...) { return a * 3; }\n#define f(a, rest...) g(a, ##rest)',
    ],
    [4, 'return sizeof(S(a b));', '#define S(x) #x'],
    [3, 'return x;', 'int x = 2;\n#define x (x + 1)'],
    [
      2,
      'return V;',
      '#if defined(CONFIG_X) || 1 > 2\n#define V 1\n#elif !IS_ENABLED(CONFIG_X)\n#define V 2\n#else\n#define V 3\n#endif',
    ],
    [12, 'return a() * 10 + V;', '#define V 1\nint a(void) { return V; }\n#undef V\n#define V 2'],
    [2, '\n#ifdef CONFIG_X\nreturn 1;\n#else\nreturn 2;\n#endif\n'],
    [
      /more than 500000 tokens/,
      'return D(D(D(D(D(D(D(D(1))))))));',
      '#define D(x) x+x+x+x+x+x+x+x+x+x',
    ],
  ]));

describe('built-in checks', () =>
  check([
    ['oversized-shift', 'int n = 32; return 1 << n;'],
    ['oversized-shift', 'int n = -1; return 1UL >> n;'],
    ['division-by-zero', 'int n = 0; return 1 / n;'],
    ['division-overflow', 'int n = -1; return INT_MIN / n;'],
    ['bad-access', 'int a[2] = {}, b[2] = {}, *p = a; return p[2] + b[0];'],
    ['bad-access', 'struct { int a[2], b; } s = {}; int i = 2; return s.a[i];'],
    ['bad-access', 'long *p = kzalloc(16, 0); unsigned i = 0x80000000; return p[i];'],
    ['bad-access', 'int *p = NULL; return *p;'],
    ['bad-access', 'int *p = kzalloc(4, 0); kfree(p); return *p;'],
    ['bad-access', 'int *p = kzalloc(4, 0); kfree(p); kfree(p); return 0;'],
    ['bad-access', 'int (*f)(void) = NULL; return f();'],
    ['uninitialised-read', 'int x, n = 0; if (n) x = 1; return x;'],
    ['uninitialised-read', 'int a[2]; a[0] = 1; return a[1];'],
    ['uninitialised-read', 'int *p = kmalloc(8, 0); p[0] = 1; return p[1];'],
    [1, 'int *p = kmalloc(8, 0); p[0] = 1; return p[0];'],
    ['warning', 'return WARN_ON(1 + 1 == 2);'],
    ['no-termination', 'for (;;) ;'],
    [1000000, 'int n = 0; while (n < 1000000) n++; return n;'],
    [/loop macro for_each_thing has no def/, 'int n = 0; for_each_thing(n, 3) { n++; } return n;'],
    [1, 'int n = 0; if (n) for_each_thing(n, 3) n++; return 1;'],
    [/inline assembly/, 'asm volatile("nop"); return 0;'],
    [1, 'int n = 0; if (n) asm volatile("nop"); return 1;'],
  ]));
