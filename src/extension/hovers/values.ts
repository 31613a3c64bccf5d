// A variable's values at one line of the input, pass by pass.

import type { Run } from '../../engine/trace/steps';
import { frames, type Locals } from '../../report/variables';
import { inputsText } from '../../report/wording';
import type { ShownRun } from '../../model/report';
import { code, table, text } from './markdown';

const MOST_PASSES = 12;

export interface Pass {
  before?: string;
  /** Absent when the run ended on this line. */
  after?: string;
}

export function passesAt({ trace }: Run, name: string, line: number): Pass[] {
  const passes: Pass[] = [];
  const open = new Map<Locals, Pass>();
  for (const [, step, frame] of frames(trace)) {
    if (step.kind !== 'line' && step.kind !== 'return') continue;
    const value = frame.get(name)?.value;
    const pass = open.get(frame);
    if (pass) pass.after = value;
    open.delete(frame);
    if (step.kind === 'line' && step.place.inputLine === line) {
      const next = { before: value };
      passes.push(next);
      open.set(frame, next);
    }
  }
  return passes.filter(({ before, after }) => (before ?? after) !== undefined);
}

export function valuesHover(runs: ShownRun[], name: string, line: number): string | undefined {
  const parts = runs.flatMap((run) => {
    const passes = passesAt(run, name, line);
    if (passes.length === 0) return [];
    const assigned = passes.some(({ before, after }) => after !== undefined && after !== before);
    const cell = (value?: string): string => (value === undefined ? '–' : code(value));
    const rows = passes.map(({ before, after }, at) => [
      `${at + 1}`,
      cell(before),
      ...(assigned ? [cell(after)] : []),
    ]);
    if (rows.length > MOST_PASSES) rows.splice(MOST_PASSES / 2, rows.length - MOST_PASSES, ['…']);
    const head = ['pass', ...(assigned ? ['before the line', 'after it'] : ['value'])];
    const side = runs.length > 1 ? `, ${run.side} side` : '';
    const inputs = inputsText(run.inputs);
    return [
      `**${code(name)}** here${side}${inputs && `, with ${text(inputs)}`}`,
      table([head, ...rows]),
    ];
  });
  return parts.join('\n\n') || undefined;
}
