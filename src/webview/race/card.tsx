// One step of a schedule, in its thread's lane.

import type { VNode } from 'preact';
import type { Step } from '../../engine/trace/steps';
import type { ShownRun } from '../../model/report';
import { classes, Icon, PlaceLink } from '../parts';
import { StepText } from '../step-text';
import type { Cursor } from '../stepper';
import type { Row } from './rows';

export interface ScheduleProps {
  run: ShownRun;
  rows: Row[];
  cursor: Cursor;
}

/** The write at `index`, as a link if it is on show. */
function Write({
  run,
  rows,
  cursor,
  index,
  step,
}: ScheduleProps & { index?: number; step: Step }): VNode {
  const thread = run.trace[index ?? -1]?.thread ?? step.writer;
  if (thread === undefined) return <>initial value</>;
  const text = `${thread === step.thread ? 'its own' : `${run.threads[thread]}’s`} write`;
  const number = rows.findIndex((row) => row.index === index) + 1;
  if (index === undefined || number === 0) return <>{text}</>;
  const go = (event: Event): void => {
    event.stopPropagation();
    cursor.goTo(index);
  };
  return (
    <button class="link" onClick={go}>
      {text}, step {number}
    </button>
  );
}

interface CardProps extends ScheduleProps {
  row: Row;
  above?: Row;
  gridColumn: string;
  quantities: string[];
}

export function Card({ row, above, gridColumn, quantities, ...schedule }: CardProps): VNode {
  const { run, cursor } = schedule;
  const { step, index } = row;
  const { kind, thread, saw, missed } = step;
  const current = run.trace[cursor.index];
  // What the card above has said of the same thread is not said again.
  const previous = above?.step.thread === thread ? above : undefined;
  const held = row.held[thread]?.join(', ');
  const newlyHeld = held && held !== previous?.held[thread]?.join(', ') && kind !== 'begin';
  const inCode = step.zone !== 'scenario';
  const counted = quantities.filter((name) => row.changed.has(name) && name !== step.name);
  return (
    <div
      class={classes('card', kind, index === cursor.index && 'current')}
      style={{ gridColumn }}
      aria-current={index === cursor.index}
      title={step.code}
      onClick={() => cursor.goTo(index)}
    >
      <span class="for-readers">{run.threads[thread]}: </span>
      <StepText step={step} run={run} />
      {index === current?.saw && <span class="tag">seen by step {cursor.position + 1}</span>}
      {index === current?.missed && <span class="tag">not seen by step {cursor.position + 1}</span>}
      {missed !== undefined && (
        <div class="unseen">
          <Icon name="warn" /> not yet visible: <Write {...schedule} index={missed} step={step} />
        </div>
      )}
      <div class="where">
        {(kind === 'read' || kind === 'update') && (
          <span class="saw">
            ← <Write {...schedule} index={saw} step={step} />
          </span>
        )}
        {inCode && step.function !== previous?.step.function && <span>{step.function}()</span>}
        {inCode && <PlaceLink place={step.place} side={run.side} code={step.code} />}
        {newlyHeld && <span class="held">inside {held}</span>}
        {counted.map((name) => (
          <b>
            {name}: {row.states.get(name)}
          </b>
        ))}
      </div>
    </div>
  );
}
