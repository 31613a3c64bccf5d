// The trace of one thread as a listing: each line that ran, beside what it changed.

import type { Run, Step } from '../engine/trace/steps';
import { wrap } from './plain';
import { count, effectText } from './wording';

interface Row {
  step: Step;
  text: string;
  effects: string[];
  /** Whether the part that repeats for ever starts here. */
  repeats?: boolean;
}

const HEAD_ROWS = 12;
const TAIL_ROWS = 24;
const CODE_COLUMNS = 64;
export const REPEATS = '(from here on, the steps repeat for ever)';

/** Steps that speak for the scenario, and are shown wherever they happen. */
export function isRemark({ kind }: Step): boolean {
  return ['event', 'note', 'state', 'blocked', 'fail'].includes(kind);
}

/** The zone whose lines are worth reading: the code under review, if the run reached it. */
export function mainZone({ trace }: Run): Step['zone'] {
  const zones = ['review', 'tree'] as const;
  return zones.find((zone) => trace.some((step) => step.zone === zone)) ?? 'scenario';
}

function assignments({ changes = {} }: Step): string[] {
  return Object.entries(changes).map(([name, value]) => `${name}=${value}`);
}

function rowsOf(run: Run, full: boolean): Row[] {
  const zone = mainZone(run);
  const rows: Row[] = [];
  // A step reports what changed since the one before it, so that goes on the frame's last row.
  const lastRows: (Row | undefined)[] = [];
  let repeats = false;
  const add = (step: Step, text: string, effects: string[] = []): Row => {
    const row = { step, text, effects, repeats };
    repeats = false;
    rows.push(row);
    return row;
  };
  run.trace.forEach((step, at) => {
    repeats ||= at === run.cycleStart;
    const shown = full || step.zone === zone || step.key;
    const effect = effectText(step);
    lastRows.length = step.depth + (step.kind === 'call' ? 0 : 1);
    const last = lastRows[step.depth];
    last?.effects.push(...assignments(step));
    if (step.kind === 'call') {
      if (shown) add(step, `${step.function}(${assignments(step).join(', ')})`);
    } else if (step.kind === 'line')
      lastRows[step.depth] = shown ? add(step, step.code) : undefined;
    else if (effect === undefined) return;
    else if (isRemark(step)) add(step, `=> ${effect}`);
    else if (last) last.effects.push(effect);
    else if (shown) add(step, step.code, [effect]);
  });
  return rows;
}

/** How far each line is indented within its function, in the kernel's tabs. */
function indents({ listings }: Run): Map<string, number> {
  return new Map(
    listings.flatMap(({ file, lines }) =>
      lines.map(({ line, text }) => [`${file}:${line}`, text.search(/[^\t]|$/)] as const),
    ),
  );
}

export function drawTrace(run: Run, width: number, full = false): string[] {
  const rows = rowsOf(run, full);
  const tabs = indents(run);
  const code = rows.filter(({ step }) => !isRemark(step));
  const outermost = code.reduce((least, { step }) => Math.min(least, step.depth), Infinity);
  const draw = ({ step, text, effects, repeats }: Row): string[] => {
    const remark = isRemark(step);
    const inner = Math.max(tabs.get(`${step.place.file}:${step.place.line}`) ?? 1, 1);
    const nesting = Math.min(2 * (step.depth - outermost) + (step.kind === 'call' ? 0 : inner), 10);
    const number = remark ? '' : String(step.place.line);
    const lead = `${number.padStart(5)}  ${'  '.repeat(remark ? 0 : nesting)}`;
    const lines = wrap(text, width, lead, ' '.repeat(lead.length + 4));
    if (effects.length > 0) {
      const said = effects.join(', ');
      const used = lines.at(-1)?.length ?? 0;
      const beside = used < CODE_COLUMNS || used + 2 + said.length <= width ? lines.pop() : '';
      lines.push(...wrap(said, width, `${beside}  `.padEnd(CODE_COLUMNS + 1)));
    }
    return repeats ? [`       ${REPEATS}`, ...lines] : lines;
  };
  const hidden = full ? [] : rows.slice(HEAD_ROWS, -TAIL_ROWS);
  if (hidden.length < 4) return rows.flatMap(draw);
  return [
    ...rows.slice(0, HEAD_ROWS).flatMap(draw),
    `       ... ${count(hidden.length, 'more line')} (--full-trace shows them)`,
    ...(hidden.some(({ repeats }) => repeats) ? [`       ${REPEATS}`] : []),
    ...rows.slice(-TAIL_ROWS).flatMap(draw),
  ];
}
