// A run on one input: old beside new, expected beside actual, and the steps of either.

import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { Inputs, Step } from '../../engine/trace/steps';
import type { ShownRun } from '../../model/report';
import { classes, Outcome } from '../parts';
import { Source } from '../source';
import { StepText } from '../step-text';
import type { Cursor } from '../stepper';
import { Stepper, useCursor, useLitLine } from '../stepper';
import type { RunProps } from '../stories';
import { Bitmap, Legend } from './bitmap';
import { extentOf, formatBits, progressOf, toggled } from './bits';
import { InputForm } from './inputs';

/** Steps of the code under review, and what the scenario saw it do. */
function stopsOf(trace: Step[], everything: boolean): number[] {
  const all = [...trace.keys()];
  const own = (step: Step | undefined): boolean =>
    step?.zone === 'review' || ['event', 'note', 'fail'].includes(step?.kind ?? '');
  return everything || !trace.some(own) ? all : all.filter((index) => own(trace[index]));
}

function Comparison({ run }: { run: ShownRun }): VNode | null {
  const list = (bits: number[] | undefined): string | undefined =>
    bits && (formatBits(bits) || 'none');
  const expected = run.expected ?? list(run.bitmap?.expected);
  const actual = run.actual ?? list(run.bitmap?.visited);
  if (expected === undefined && actual === undefined) return null;
  return (
    <dl class={classes('comparison', expected !== undefined && expected !== actual && 'unequal')}>
      {Object.entries({ expected, actual }).map(
        ([name, text]) =>
          text !== undefined && (
            <div class={name}>
              <dt>{name}</dt>
              <dd>{text}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

interface StepsProps {
  run: ShownRun;
  cursor: Cursor;
  stops: number[];
  everything: boolean;
}

function Steps({ run, cursor, stops, everything }: StepsProps): VNode | null {
  const { trace } = run;
  const step = trace[cursor.index];
  // While the scenario speaks, keep the reviewed function on show.
  const own = trace.findLastIndex((each, index) => index <= cursor.index && each.zone === 'review');
  const shown = everything || own < 0 ? cursor.index : own;
  useLitLine(run, shown, cursor);
  if (!step) return null;
  return (
    <>
      <Stepper cursor={cursor} />
      <p class="now" aria-live="polite">
        <StepText step={step} run={run} />
        {cursor.index >= (run.cycleStart ?? Infinity) && <span class="tag">repeats for ever</span>}
      </p>
      <Source run={run} index={shown} since={stops[cursor.position - 1] ?? -1} />
      {run.omitted ? <p class="muted">{run.omitted} steps in the middle are left out.</p> : null}
    </>
  );
}

export function LoopView(props: RunProps & { onInputs?(inputs: Inputs): void }): VNode {
  const { story, run, names, onSide, onInputs } = props;
  const [everything, setEverything] = useState(false);
  const stops = useMemo(() => stopsOf(run.trace, everything), [run, everything]);
  const cursor = useCursor(run, stops);
  // Edits pile up here until their run comes back, so that quick clicks are not lost.
  const [draft, setDraft] = useState<Inputs>();
  useLayoutEffect(() => setDraft(undefined), [JSON.stringify(run.inputs)]);
  const inputs = draft ?? run.inputs;
  const change = (next: Inputs): void => {
    setDraft(next);
    onInputs?.(next);
  };
  const toggle = (input: string, bit: number): void => {
    const bits = inputs[input];
    if (Array.isArray(bits)) change({ ...inputs, [input]: toggled(bits, bit) });
  };

  const ended = cursor.position === cursor.length - 1;
  const sides = story.runs.map((side) => {
    const steps = side === run && !ended ? run.trace.slice(0, cursor.index + 1) : undefined;
    return { side, progress: side.bitmap && progressOf(side.bitmap, steps) };
  });
  const paired = sides.length > 1;
  const hasInputs = Object.keys(inputs).length > 0;
  return (
    <>
      <section>
        <h2>
          {hasInputs ? (story.heading ?? 'Input') : 'No input needs setting'}
          {onInputs && hasInputs && (
            <span class="hint">Change a value{run.bitmap && ' or click a bit'} to run again.</span>
          )}
        </h2>
        <InputForm inputs={inputs} onChange={onInputs && change} />
        <div class={classes('sides', run.bitmap && extentOf(run.bitmap) > 24 && 'wide')}>
          {sides.map(({ side, progress }) => (
            <article class={classes('side', side.side, paired && side === run && 'selected')}>
              <header>
                {paired && (
                  <button
                    class="link"
                    aria-pressed={side === run}
                    title="Step through this side"
                    onClick={() => onSide(side.side)}
                  >
                    {names[side.side]}
                  </button>
                )}
                <Outcome run={side} among={story.runs} />
              </header>
              {side.bitmap && progress && (
                <Bitmap bitmap={side.bitmap} progress={progress} onToggle={onInputs && toggle} />
              )}
              <Comparison run={side} />
            </article>
          ))}
        </div>
        {run.bitmap && (
          <Legend
            progress={sides.flatMap(({ progress }) => progress ?? [])}
            start={(run.bitmap.start ?? Infinity) < run.bitmap.size}
          />
        )}
        {onInputs && (story.finding?.cases?.length ?? 0) > 1 && (
          <p class="cases">
            <span class="muted">Fails when:</span>
            {story.finding?.cases?.map((each) => (
              <button class="link" onClick={() => change(each.inputs)}>
                {each.name}
              </button>
            ))}
          </p>
        )}
      </section>
      <section>
        <h2>
          Steps{paired && `: ${names[run.side].toLowerCase()}`}
          <label class="hint">
            <input
              type="checkbox"
              checked={everything}
              onChange={() => setEverything(!everything)}
            />
            Step into helpers
          </label>
        </h2>
        <Steps run={run} cursor={cursor} stops={stops} everything={everything} />
      </section>
    </>
  );
}
