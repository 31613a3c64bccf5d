// Reports with every part that the panel can draw, beyond those that the text formats need.

import type { Step } from '../../src/engine/trace/steps';
import type { Finding } from '../../src/model/report';
import { loopFinding, raceFinding, report, result } from '../report/fixtures';

const bitmap = { ...loopFinding.bitmap!, visited: [1, 2] };

/** The old side visits both bits. */
export const pairedFinding: Finding = {
  ...loopFinding,
  other: { ...loopFinding, side: 'old', failure: undefined, actual: 'visits 1, 2', bitmap },
};

export const threadReport = report([
  result({ title: 'v2: stop early', findings: [pairedFinding] }),
  result({ title: 'A reviewer’s loop', origin: { kind: 'snippet', line: 40 } }),
  result({
    title: 'v3: in assembly',
    origin: { kind: 'patch', line: 80 },
    verdict: 'inconclusive',
    reason: 'Inline assembly at lib/walk.c:7.',
  }),
]);

function step(thread: number, kind: Step['kind'], name: string, more: Partial<Step> = {}): Step {
  const where = { function: ['arm_watchdog', 'watchdog_work'][thread], depth: 0, code: `${name};` };
  const place = { file: 'block/watch.c', line: 10 + thread, inputLine: 20 + thread };
  return { kind, thread, name, ...where, place, zone: 'review', ...more };
}

const hang = {
  property: 'work-starved',
  message: 'The work is queued again and again, but never runs.',
};

export const hangFinding: Finding = {
  ...raceFinding,
  ...hang,
  failure: hang,
  assumed: false,
  assumptions: [],
  threads: ['submit', 'worker'],
  cycleStart: 9,
  trace: [
    step(0, 'state', 'share', { value: '8' }),
    step(0, 'begin', 'q.lock'),
    step(0, 'write', 'q.armed', { previous: '0', value: '1' }),
    step(0, 'state', 'timer', { value: 'pending' }),
    step(0, 'write', 'q.deadline', { previous: '0', value: '30' }),
    step(1, 'read', 'q.armed', { value: '1', saw: 2, key: true }),
    step(1, 'read', 'q.deadline', { value: '0', missed: 4, key: true }),
    step(0, 'end', 'q.lock'),
    step(1, 'state', 'share', { value: '4' }),
    step(1, 'note', 'The timer fires and queues the work.', { key: true, zone: 'scenario' }),
    step(1, 'state', 'timer', { value: 'idle' }),
    step(0, 'update', 'q.work', { previous: 'QUEUED', value: 'DELAYED', key: true }),
    step(0, 'state', 'timer', { value: 'pending' }),
  ],
};

export const hangResult = result({
  check: 'watchdog',
  subject: 'arm_watchdog',
  kind: 'schedules',
  properties: ['work-starved'],
  findings: [hangFinding],
  stats: { runs: 0, states: 5400, ms: 1200 },
  diagram: [
    { from: 'IDLE', to: 'ARMED', by: 'arm_watchdog', change: 'kept' },
    { from: 'ARMED', to: 'QUEUED', by: 'timer_fired', change: 'kept' },
    { from: 'QUEUED', to: 'ARMED', by: 'arm_watchdog', change: 'added' },
    { from: 'QUEUED', to: 'IDLE', by: 'watchdog_work', change: 'kept' },
    { from: 'ARMED', to: 'IDLE', by: 'disarm', change: 'removed' },
    { from: 'ARMED', to: 'ARMED', by: 'arm_watchdog', change: 'kept' },
  ],
  fields: [
    {
      field: 'queue.armed',
      function: 'arm_watchdog',
      access: 'write',
      protection: ['q.lock'],
      place: hangFinding.trace[2].place,
    },
    {
      field: 'queue.armed',
      function: 'watchdog_work',
      access: 'read',
      protection: [],
      place: hangFinding.trace[5].place,
    },
  ],
});
