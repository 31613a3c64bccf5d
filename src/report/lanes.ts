// A schedule as kernel mail draws one: a column for each CPU, and time running down.

import type { Run, Step } from '../engine/trace/steps';
import { wrap } from './plain';
import { isRemark, mainZone, REPEATS } from './trace';
import { effectText } from './wording';

/** Only one lane is in use on a line, so lanes may overlap. The last keeps at least this much. */
const LAST_LANE = 34;
const LONG_PAUSE = 8;
/** A space at which a line is not broken. */
const TIE = '\u00a0';

/** The steps that tell the story: those marked so, or else the accesses of the reviewed code. */
export function storySteps(run: Run): Step[] {
  const marked = run.trace.some(({ key, kind }) => key && kind !== 'fail');
  const zone = mainZone(run);
  return run.trace.filter((step) => {
    if (marked) return step.key || step.kind === 'fail' || step.kind === 'blocked';
    return (
      isRemark(step) || (step.zone === zone && !['line', 'call', 'return'].includes(step.kind))
    );
  });
}

/** What one step adds to its lane, given the step that the lane showed last. */
function cell(step: Step, last: Step | undefined, numbered: boolean): string[] {
  const effect = effectText(step);
  const comment = effect === undefined ? [] : [`/* ${effect}${TIE}*/`];
  if (step.zone === 'scenario' && isRemark(step)) return comment;
  const entered = step.kind === 'call' || last?.function !== step.function;
  const moved = entered || last.place.line !== step.place.line || step.kind === 'line';
  const code = numbered ? `${step.place.line}: ${step.code}` : step.code;
  return [
    ...(entered ? [`${step.function}()`] : []),
    ...(moved && step.kind !== 'call' && /^(?!sim_)./.test(step.code) ? [`  ${code}`] : []),
    ...comment.map((text) => `  ${text}`),
  ];
}

export function drawLanes(
  run: Run,
  width: number,
  { full = false, numbered = false }: { full?: boolean; numbered?: boolean } = {},
): string[] {
  const steps = full ? run.trace : storySteps(run);
  const lanes = [...new Set(steps.map(({ thread }) => thread))].sort((a, b) => a - b);
  if (lanes.length === 0) return [];
  const lastLane = Math.max(LAST_LANE, width / lanes.length);
  const pitch = lanes.length === 1 ? width : Math.floor((width - lastLane) / (lanes.length - 1));
  const across = (cells: string[]): string =>
    cells
      .map((text) => text.padEnd(pitch))
      .join('')
      .trimEnd();

  const names = lanes.map((thread) => run.threads[thread] ?? `thread ${thread}`);
  const titles = names.map((name, lane) => `CPU${lane} (${name})`);
  const lines = titles.every((title) => title.length < Math.min(pitch, lastLane))
    ? [across(titles), across(titles.map((title) => '-'.repeat(title.length)))]
    : [
        ...wrap(titles.join(', '), width),
        '',
        across(lanes.map((_, lane) => `CPU${lane}`)),
        across(lanes.map(() => '----')),
      ];

  const repeating = new Set(run.trace.slice(run.cycleStart ?? Infinity));
  const firstRepeated = steps.find((step) => repeating.has(step));
  const lastSteps = new Map<number, Step>();
  const lastLines = new Map<number, number>();
  for (const step of steps) {
    if (step === firstRepeated) lines.push(REPEATS);
    const left = lanes.indexOf(step.thread) * pitch;
    const right = lanes.length > 2 ? width : Math.min(width, left + pitch + 8);
    // After a long pause, a lane says again where it is.
    if (lines.length - (lastLines.get(step.thread) ?? 0) > LONG_PAUSE)
      lastSteps.delete(step.thread);
    for (const text of cell(step, lastSteps.get(step.thread), numbered)) {
      const lead = ' '.repeat(left + text.search(/\S|$/));
      lines.push(...wrap(text, right, lead, `${lead}   `));
    }
    if (step.zone !== 'scenario' || !isRemark(step)) {
      lastSteps.set(step.thread, step);
      lastLines.set(step.thread, lines.length);
    }
  }
  return lines.map((line) => line.replaceAll(TIE, ' '));
}
