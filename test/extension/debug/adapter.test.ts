import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Adapter } from '../../../src/extension/debug/adapter';
import { folderWith } from '../../folders';
import { FILE, loopFinding, raceFinding, SOURCE } from '../../report/fixtures';

/** A client that has launched, as VS Code does it. */
function debug(run, where = {}) {
  const messages = [];
  const adapter = new Adapter(run, where, (message) => messages.push(message));
  const ask = (command, args = {}) => {
    const seq = messages.length;
    adapter.handle({ seq, type: 'request', command, arguments: args });
    expect(messages[seq]).toMatchObject({ type: 'response', request_seq: seq });
    if (!messages[seq].success) throw new Error(messages[seq].message);
    return messages[seq].body;
  };
  const stop = () => messages.findLast(({ event }) => event === 'stopped').body;
  const stack = (threadId = stop().threadId) => ask('stackTrace', { threadId }).stackFrames;
  const here = () =>
    `${stop().reason} ${stop().threadId} ${stack()
      .map(({ name, line }) => `${name}:${line}`)
      .join(' ')}`;
  const go = (command, threadId = stop().threadId) => (ask(command, { threadId }), here());
  const scope = (wanted, frame = stack()[0]) => {
    const found = ask('scopes', { frameId: frame.id }).scopes.find(({ name }) => name === wanted);
    return Object.fromEntries(
      ask('variables', found).variables.map(({ name, value }) => [name, value]),
    );
  };
  expect(ask('initialize').supportsStepBack).toBe(true);
  ask('launch');
  ask('configurationDone');
  return { ask, stop, stack, here, go, scope };
}

test('starts in the reviewed code, and steps over, into and out of a call', () => {
  const { here, go } = debug(loopFinding);
  expect(here()).toBe('entry 1 walk:3 scenario:20');
  expect(['next', 'next', 'next'].map((motion) => go(motion)).at(-1)).toBe(
    'step 1 walk:7 scenario:20',
  );
  expect(go('restart')).toBe('entry 1 walk:3 scenario:20');
  expect(['next', 'next', 'stepIn'].map((motion) => go(motion)).at(-1)).toBe(
    'step 1 visit:10 walk:6 scenario:20',
  );
  expect(go('stepOut')).toBe('step 1 walk:7 scenario:20');
});

test('runs to the failure, then backwards, and the variables go back too', () => {
  const { ask, go, scope } = debug(loopFinding);
  expect(go('continue')).toBe('exception 1 scenario:21');
  expect(ask('exceptionInfo')).toMatchObject({
    exceptionId: 'missed-bit',
    description: loopFinding.message,
  });
  expect(
    Array.from({ length: 8 }, () => `${go('stepBack').split(' ')[2]} nr=${scope('Locals').nr}`),
  ).toEqual([
    'scenario:21 nr=undefined',
    'walk:5 nr=2',
    'walk:7 nr=1',
    'visit:10 nr=undefined',
    'walk:6 nr=1',
    'walk:5 nr=1',
    'walk:3 nr=undefined',
    'scenario:20 nr=undefined',
  ]);
  expect(go('stepBack')).toBe('entry 1 scenario:20');
});

test('a breakpoint stops it in both directions', () => {
  const { ask, go, stack, scope } = debug(loopFinding);
  const { source } = stack()[0];
  const { breakpoints } = ask('setBreakpoints', {
    source,
    breakpoints: [{ line: 5 }, { line: 4 }],
  });
  expect(breakpoints.map(({ verified }) => verified)).toEqual([true, false]);
  const motions = ['continue', 'continue', 'continue', 'reverseContinue', 'reverseContinue'];
  expect(motions.map((motion) => `${go(motion).split(' ')[0]} ${scope('Locals').nr}`)).toEqual([
    'breakpoint 1',
    'breakpoint 2',
    'exception undefined',
    'breakpoint 2',
    'breakpoint 1',
  ]);
  ask('setBreakpoints', { source, breakpoints: [] });
  expect(go('continue')).toMatch(/^exception/);
});

test('a breakpoint may be set in the patch', () => {
  const { ask, go } = debug(loopFinding, { input: '/mail/walk.patch' });
  ask('setBreakpoints', { source: { path: '/mail/walk.patch' }, breakpoints: [{ line: 10 }] });
  expect(go('continue')).toBe('breakpoint 1 walk:7 scenario:20');
});

test('shows a file of the tree only if it is the text that ran', () => {
  const patched = folderWith({ [FILE]: SOURCE });
  expect(debug(loopFinding, { tree: patched }).stack()[0].source).toEqual({
    name: 'walk.c',
    path: join(patched, FILE),
  });
  const { ask, stack } = debug(loopFinding, {
    tree: folderWith({ [FILE]: SOURCE.replace(' + 1', '') }),
  });
  expect(ask('source', stack()[0].source).content).toBe(SOURCE.trimEnd());
});

test('each thread has its own stack, and stepping follows the schedule', () => {
  const { ask, go, stack, scope } = debug(raceFinding);
  expect(ask('threads').threads.map(({ name }) => name)).toEqual(['submit', 'requeue']);
  expect(stack(2)).toEqual([]);
  expect(go('stepIn')).toBe('step 2 mark_busy:30');
  expect([1, 2].map((thread) => scope('Locals', stack(thread)[0]).cpu)).toEqual(['0', '1']);
  expect(go('next', 1)).toBe('step 1 mark_busy:31');
  expect(scope('Shared memory')).toEqual({ 'queue.active': 'true' });
  expect(go('stepBack')).toBe('step 2 mark_busy:31');
  expect(scope('Shared memory')).toEqual({ 'queue.active': 'false' });
});

test('answers a hover from the record, and says when it has no answer', () => {
  const { ask, stack } = debug(loopFinding);
  const evaluate = (expression) => ask('evaluate', { expression, frameId: stack()[0].id }).result;
  expect(['start', 'bits'].map(evaluate)).toEqual(['1', '{1, 2}']);
  expect(() => evaluate('nr')).toThrow('no value for "nr"');
  expect(() => ask('setVariable')).toThrow('does not support');
});
