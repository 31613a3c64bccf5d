// A run on one schedule.

import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { count } from '../../report/wording';
import { InputForm } from '../loop/inputs';
import { Choice, Fold, Outcome } from '../parts';
import { Source } from '../source';
import { Stepper, useCursor, useLitLine } from '../stepper';
import type { RunProps } from '../stories';
import { Chart } from './chart';
import { Lanes } from './lanes';
import type { Detail } from './rows';
import { rowsOf } from './rows';

const DETAILS: { value: Detail; label: string }[] = [
  { value: 'key', label: 'Key steps' },
  { value: 'shared', label: 'Shared accesses' },
  { value: 'all', label: 'Every line' },
];

export function RaceView({ story, run, names, onSide }: RunProps): VNode {
  const [detail, setDetail] = useState<Detail>('key');
  const rows = useMemo(() => rowsOf(run, detail), [run, detail]);
  const stops = rows.map(({ index }) => index);
  const cursor = useCursor(run, stops);
  // A run ends in the scenario's check. The line worth lighting is the last of the code itself.
  const own = stops.findLast(
    (index) => index <= cursor.index && run.trace[index]?.zone !== 'scenario',
  );
  useLitLine(run, own ?? cursor.index, cursor);
  const sides = story.runs.map((side) => ({
    value: side.side,
    label: (
      <>
        {names[side.side]} <Outcome run={side} among={story.runs} />
      </>
    ),
  }));
  return (
    <section>
      <h2>
        Schedule{sides.length < 2 && run.side === 'old' && `: ${names.old.toLowerCase()}`}
        {run.preemptions !== undefined && (
          <span class="hint">{count(run.preemptions, 'preemption')}</span>
        )}
      </h2>
      <div class="controls">
        {sides.length > 1 && (
          <Choice label="Side" value={run.side} options={sides} onChoose={onSide} />
        )}
        <Choice label="Detail" value={detail} options={DETAILS} onChoose={setDetail} />
      </div>
      <InputForm inputs={run.inputs} />
      <Chart run={run} rows={rows} cursor={cursor} />
      <div class="schedule">
        <Lanes run={run} rows={rows} cursor={cursor} />
        <Stepper cursor={cursor} />
      </div>
      {run.omitted ? <p class="muted">{run.omitted} steps in the middle are left out.</p> : null}
      <Fold title="Source and variables">
        <Source run={run} index={cursor.index} since={stops[cursor.position - 1] ?? -1} />
      </Fold>
    </section>
  );
}
