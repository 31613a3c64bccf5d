import { expect, test } from 'vitest';
import { evaluate } from '../../c/run';

test('hooks run around a function and around a primitive, with their first arguments', async () => {
  const source = `int log; struct timer_list timer;
    void step(int digit, int unused) { log = log * 10 + digit; }
    sim_before(step)(int digit) { log = log * 10 + digit - 1; }
    sim_after(step)(void) { log = log * 10 + 3; }
    sim_after(timer_setup)(struct timer_list *seen) { log = log * 10 + 4 * (seen == &timer); }
    unsigned long long test(void) { step(2, 0); timer_setup(&timer, NULL, 0); return log; }`;
  expect(await evaluate(source)).toBe(1234n);
});
