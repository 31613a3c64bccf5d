import { describe, expect, test } from 'vitest';
import { brief, edit, resultOf } from './review';

const count = (test, step = 'at++') => `
unsigned int tally(const unsigned long *map, unsigned int nbits)
{
	unsigned int total = 0;

	for (unsigned int at = 0; ${test}; ${step})
		total += map[at / BITS_PER_LONG] >> at % BITS_PER_LONG & 1;
	return total;
}`;

describe('verdicts', () => {
  test('an edit that keeps behaviour holds, and has a run to step through', async () => {
    const result = await resultOf(count('«at < nbits¦nbits > at»'));
    expect(result).toMatchObject({ check: 'compare', verdict: 'holds', unreached: [] });
    expect(result.sample.new.trace.length).toBeGreaterThan(3);
    expect(result.ranges).toEqual({ nbits: [0, 260] });
  });

  test('a difference comes with its least input', async () => {
    const { verdict, difference } = await resultOf(count('at < nbits', '«at++¦at += 2»'));
    expect(verdict).toBe('differs');
    expect(difference.new.inputs).toEqual({ nbits: 2, map: [1] });
    expect(difference.message).toBe('It returns 0, where the old side returns 1.');
  });

  test.each([
    [64, 65],
    [32, 33],
  ])('with %i-bit words, a difference past the first word is shrunk', async (bits, nbits) => {
    const source = count('at < nbits« ¦ && at < BITS_PER_LONG»');
    const { difference } = await resultOf(source, { bits });
    expect(difference.new.inputs).toEqual({ nbits, map: [nbits - 1] });
  });

  test('a size that the code treats apart is tried', async () => {
    const { difference } = await resultOf(count('at < nbits« ¦ && nbits != 777»'));
    expect(difference.new.inputs).toEqual({ nbits: 777, map: [0] });
  });

  test.each([
    ['at «<¦<=» nbits', 'at++', 'introduced bad-access'],
    ['at < nbits', '«at++¦at |= 1»', 'introduced no-termination'],
  ])('a fault of the new side alone is blamed: %s; %s', async (condition, step, finding) => {
    expect(brief(await resultOf(count(condition, step)))).toBe(`compare tally violated ${finding}`);
  });

  test('a fault of the old side alone is fixed', async () => {
    const result = await resultOf(count('at «<=¦<» nbits'));
    expect(brief(result)).toBe('compare tally differs fixed bad-access');
  });

  test('an input on which both sides fault is a broken precondition', async () => {
    const source =
      'int share(int total, int users) { return «total / users¦(total + 0) / users»; }';
    expect(brief(await resultOf(source))).toBe('compare share holds');
  });
});

describe('holds is not claimed', () => {
  const reasonOf = async (source) => {
    const { verdict, reason } = await resultOf(source);
    expect(verdict).toBe('inconclusive');
    return reason;
  };

  test('when no run reaches the change', async () => {
    const source =
      'static int on;\nint f(int n)\n{\n\tif (on)\n\t\treturn «1¦2»;\n\treturn n;\n}\n';
    expect(await reasonOf(source)).toMatch(/no valid run reached/);
    expect((await edit(source)).unreached).toMatchObject([{ line: 5 }]);
  });

  test('when no input is valid', async () => {
    expect(await reasonOf('int f(int n) { return *(int *)0 + «n¦1»; }')).toMatch(/only 0 of/);
  });

  test('when a run meets code that cannot be compiled', async () => {
    const source = 'int f(int n)\n{\n\tif (n == 3)\n\t\treturn 1.5;\n\treturn «n + n¦2 * n»;\n}';
    expect(await reasonOf(source)).toMatch(/cannot be run: lib\/example.c:4/);
  });

  test.each([
    '«smp_mb();¦» s->a = 1;',
    '«set_bit¦__set_bit»(1, &s->a);',
    '«WRITE_ONCE(s->a, 1)¦s->a = 1»;',
    '«s->a = 1; smp_wmb();¦smp_wmb(); s->a = 1;» s->b = 1;',
    'long a; «spin_lock(&s->lock); a = s->a;¦a = s->a; spin_lock(&s->lock);» s->b = a; spin_unlock(&s->lock);',
    '«spin_lock_bh¦spin_lock_irq»(&s->lock); s->a++; «spin_unlock_bh¦spin_unlock_irq»(&s->lock);',
  ])('when only another CPU could tell: %s', async (body) => {
    const source = `struct s { unsigned long a, b; spinlock_t lock; };\nvoid f(struct s *s) { ${body} }`;
    expect(await reasonOf(source)).toMatch(/same on one CPU/);
  });
});

describe('what is compared', () => {
  const messageOf = async (source) => (await resultOf(source)).difference?.message;

  test('calls to a callback, and what it answers', async () => {
    const source = `void walk(unsigned int n, bool (*fn)(unsigned int, void *), void *data)
      { for (unsigned int at = 0; at < n; at++) if (!fn(at, data)) «break¦continue»; }`;
    expect(await messageOf(source)).toBe('It calls fn(1, data), which the old side does not.');
  });

  test('calls to an unknown function, and what their arguments lead to', async () => {
    expect(await messageOf('void f(int n) { tell("a", n «+¦-» 1); }')).toMatch(/tell\("a", -1\)/);
    const moved =
      'struct s { int a; };\nvoid f(struct s *s) { «s->a = 9; tell(s);¦tell(s); s->a = 9;» }';
    expect(await messageOf(moved)).toMatch(/When tell\(\) is called, .*a is 0/);
  });

  test('an unknown function may set what it is lent', async () => {
    const source = 'int f(void) { int n« = 0¦»; fetch(&n); return n; }';
    expect((await resultOf(source)).findings).toEqual([]);
  });

  test('members by name, through pointers, whatever the layout', async () => {
    const source = (step) => `struct q { «int used, ¦long spare; int »limit«¦, used»; };
      struct r { struct q *q; };
      void take(struct r *r) { if (r->q->used < r->q->limit) «r->q->used++¦${step}»; }`;
    const check = async (step) => await resultOf(source(step), { function: 'take' });
    expect((await check('r->q->used += 1')).verdict).toBe('holds');
    expect((await check('r->q->used += 2')).difference.message).toMatch(/q->used is 2/);
  });

  test('a void pointer, as the struct that the code takes it for', async () => {
    const source = `struct data { long pad[20]; int n; }; struct q { void *private; };
      int f(struct q *q) { struct data *data = q->private; return data->n «>¦>=» 3; }`;
    expect((await resultOf(source)).difference.new.inputs).toEqual({ 'data->n': 3 });
  });

  test('a leak', async () => {
    const source = 'void f(void) { void *p = kzalloc(8, GFP_KERNEL); «kfree(p)¦(void)p»; }';
    expect(await messageOf(source)).toMatch(/leaked allocations is 1/);
  });

  test('strings, made of what the code mentions', async () => {
    const source = `int fields(const char *text)
      { int n = 0; for (; *text; text++) n += *text == ';' «¦&& text[1] != ';'»; return n; }`;
    expect((await resultOf(source)).difference.new.inputs).toEqual({ text: '";;"' });
  });

  test('buffers that overlap', async () => {
    const source = `void flip(unsigned long *dst, const unsigned long *src, unsigned int nbits)
      { for (int i = 0; i < BITS_TO_LONGS(nbits); i++) { «¦dst[i] = 0;» dst[i] = ~src[i]; } }`;
    expect((await resultOf(source)).difference.new.inputs['dst overlaps']).toBe('src');
  });

  test('a distance to shift by is not taken for a size', async () => {
    const source = `void claim(unsigned long *map, unsigned int pos, int order)
      { int bits = 1 << order; for (int i = 0; i < bits / BITS_PER_LONG; i++) map[pos / BITS_PER_LONG «+¦-» i] = ~0UL; }`;
    expect((await resultOf(source)).verdict).toBe('violated');
  });

  test('a size is found by use where no name gives it away', async () => {
    const source = `long sum(const unsigned long *v, int k)
      { long s = 0; for (int i = 0; i «<¦<=» k; i++) s += v[i]; return s; }`;
    expect(brief(await resultOf(source))).toBe('compare sum violated introduced bad-access');
  });
});

describe('what is blamed', () => {
  test('not a fault in a struct that was filled in by guess', async () => {
    const source = `struct q { int users, depth; };
      int share(struct q *q) { return q->depth / («1 + ¦»q->users); }`;
    const result = await resultOf(source);
    expect(brief(result)).toBe('compare share differs');
    expect(result.questions).toMatchObject([
      { property: 'division-by-zero', condition: expect.stringContaining('by guess') },
    ]);
  });

  test.each([
    ['n | 1', 'compare f holds'],
    ['n', 'compare f violated introduced division-by-zero'],
  ])('a static function only through its callers: part(%s)', async (argument, caller) => {
    const { results } = await edit(`static int part(int n) { return «n ? 64 / n : 0¦64 / n»; }
      int f(int n) { return part(${argument}); }`);
    expect(results.map(brief)).toEqual(['compare part differs', caller]);
  });
});

describe('subjects', () => {
  const briefs = async (source, request) => (await edit(source, request)).results.map(brief);

  test.each([
    '#define LIMIT «4¦5»',
    '#define BASE «4¦5»\n#define LIMIT BASE',
    'enum { «¦EXTRA, »LIMIT };',
    'static const int LIMIT = «4¦5»;',
  ])('the users of %j', async (head) => {
    const source = `${head}\nint f(int n) { return n < LIMIT; }\nint g(int n) { return n; }`;
    expect(await briefs(source)).toEqual(['compare f differs']);
  });

  test('a renamed function is compared with its old self', async () => {
    const result = await resultOf(count('at < nbits').replace('tally', '«tally¦count_bits»'));
    expect(brief(result)).toBe('compare count_bits holds');
    expect(result.assumptions).toContain('count_bits() is taken to be tally(), renamed');
  });

  test('of two new functions like an old one, only the closer is its heir', async () => {
    const body = (name, call) =>
      `int ${name}(int a, int b)\n{\n\treturn a > b ? ${call}(a, b) : b - a;\n}\n`;
    expect(
      await briefs(`«${body('take', 'get')}¦${body('grab', 'get')}${body('give', 'put')}»`),
    ).toEqual(['compare grab holds', 'run give holds']);
  });

  test('a static function is reached through a caller that passes what no range holds', async () => {
    const source = `static int code(int n)\n{\n\tif (n * 7 == 863947)\n\t\treturn «1¦2»;\n\treturn 0;\n}
      int f(void) { return code(123421); }`;
    expect(await briefs(source)).toEqual(['compare f differs', 'compare code inconclusive']);
  });

  test('a helper that is split out runs through its caller', async () => {
    const report = await edit(
      `«¦static int twice(int n)\n{\n\treturn n + n;\n}\n»int f(int n)\n{\n\treturn «2 * n¦twice(n)»;\n}`,
    );
    expect(report.results.map(brief)).toEqual(['compare f holds']);
    expect(report.unreached).toEqual([]);
  });

  test('a helper that gains a parameter is compared through its callers', async () => {
    const source = `static int scale(int n«¦, int by») { return n * «2¦by»; }
      int f(int n) { return scale(n«¦, 3»); }`;
    expect(await briefs(source)).toEqual(['compare f differs']);
  });

  test('code under an option is compared with the option on', async () => {
    const source = 'int f(int n)\n{\n#ifdef CONFIG_X\n\tn «+¦-»= 1;\n#endif\n\treturn n;\n}\n';
    expect(await briefs(source)).toEqual(['compare f differs']);
  });

  test('a loop with no old side runs under the built-in checks', async () => {
    expect(await briefs(count('at < nbits'))).toEqual(['run tally holds']);
    expect(await briefs(count('at <= nbits'))).toEqual(['run tally violated present bad-access']);
  });
});

describe("the user's inputs", () => {
  const source = count('at < nbits« ¦ && at < 70»');

  test('are run on both sides', async () => {
    const { sample, verdict } = await resultOf(source, { inputs: { nbits: 100, map: [3, 99] } });
    expect([verdict, sample.old.actual, sample.new.actual]).toEqual([
      'differs',
      'returns 2',
      'returns 1',
    ]);
  });

  test('ranges bound the search', async () => {
    const result = await resultOf(source, { ranges: { nbits: [0, 70] } });
    expect(result).toMatchObject({ verdict: 'holds', ranges: { nbits: [0, 70] } });
  });

  test.each([
    [{ inputs: { nbits: 'many' } }, /"nbits" must be a whole number/],
    [{ ranges: { nbits: [0, 1e9] } }, /"nbits" must be from 0 to/],
  ])('bad ones are refused: %j', async (request, message) => {
    await expect(edit(source, request)).rejects.toThrow(message);
  });
});
