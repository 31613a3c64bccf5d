// A schedule: one lane for each thread, time running down, and the watched state beside them.

import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { ShownRun } from '../../review/model';
import { classes, Icon, PlaceLink } from '../parts';
import { StepText } from '../step-text';
import type { Cursor } from '../stepper';
import type { Row } from './rows';
import { quantities, watchedNames } from './rows';

interface Props {
  run: ShownRun;
  rows: Row[];
  cursor: Cursor;
}

/** Where a read's value came from, and under weak memory which newer write it could not see. */
function ReadsFrom({ run, rows, cursor, row }: Props & { row: Row }): VNode | null {
  const { kind, saw, missed, thread } = row.step;
  if (kind !== 'read' && kind !== 'update' && missed === undefined) return null;
  const source = (index: number): VNode => {
    const write = run.trace[index];
    const writer = write?.thread === thread ? 'its own' : `${run.threads[write?.thread ?? -1]}’s`;
    const number = rows.findIndex((each) => each.index === index) + 1;
    if (number === 0) return <>{writer} write</>;
    const go = (event: Event): void => {
      event.stopPropagation();
      cursor.goTo(index);
    };
    return (
      <button class="link" onClick={go}>
        {writer} write, step {number}
      </button>
    );
  };
  return (
    <>
      {kind !== 'write' && (
        <div class="saw">← {saw === undefined ? 'the initial value' : source(saw)}</div>
      )}
      {missed !== undefined && (
        <div class="unseen">
          <Icon name="warn" /> {kind === 'write' ? 'overtaken by' : 'not yet visible'}:{' '}
          {source(missed)}
        </div>
      )}
    </>
  );
}

function Card(props: Props & { row: Row; column: number }): VNode {
  const { run, row, cursor, column } = props;
  const { step, index } = row;
  const current = run.trace[cursor.index];
  const held = row.held[step.thread] ?? [];
  return (
    <div
      class={classes('card', step.kind, index === cursor.index && 'current')}
      style={{ gridColumn: `${column} / span 2` }}
      aria-current={index === cursor.index}
      title={step.code}
      onClick={() => cursor.goTo(index)}
    >
      <span class="for-readers">{run.threads[step.thread]}: </span>
      <StepText step={step} run={run} />
      {index === current?.saw && <span class="tag">seen by step {cursor.position + 1}</span>}
      {index === current?.missed && <span class="tag">not seen by step {cursor.position + 1}</span>}
      <ReadsFrom {...props} />
      <div class="where">
        {step.zone !== 'scenario' && <span>{step.function}</span>}
        {step.zone !== 'scenario' && (
          <PlaceLink place={step.place} side={run.side} code={step.code} />
        )}
        {held.length > 0 && step.kind !== 'begin' && step.kind !== 'end' && (
          <span class="held">
            <Icon name="lock" /> {held.join(', ')}
          </span>
        )}
      </div>
    </div>
  );
}

/** A timer or work item that is at rest has no band, so its pending stretches stand out. */
const AT_REST = /^(idle|inactive|free|none|off|not pending|\w+_IDLE)$/i;

function StateCell(props: {
  value?: string;
  changed: boolean;
  most?: number;
  column: number;
}): VNode {
  const { value, changed, most, column } = props;
  const active = value !== undefined && !AT_REST.test(value);
  return (
    <div
      class={classes('watched', active && most === undefined && 'active', changed && 'changed')}
      style={{ gridColumn: column }}
      title={value}
    >
      {most !== undefined && value !== undefined && (
        <span class="amount" style={{ width: `${(100 * Number(value)) / most}%` }} />
      )}
      {changed && <span class="state-name">{value?.replaceAll('_', '_\u200b')}</span>}
    </div>
  );
}

export function Lanes(props: Props): VNode {
  const { run, rows, cursor } = props;
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (cursor.moved) box.current?.querySelector('.current')?.scrollIntoView({ block: 'nearest' });
  }, [cursor.index]);

  const threads = [...new Set(rows.map(({ step }) => step.thread))].sort((a, b) => a - b);
  const watched = watchedNames(rows);
  const numeric = quantities(rows);
  const most = Math.max(
    1,
    ...numeric.flatMap((n) => rows.map((r) => Number(r.states.get(n) ?? 0))),
  );
  // A card is two columns wide, as in the staggered CPU diagrams of kernel mail.
  const laneColumn = (thread: number): number => threads.indexOf(thread) + 2;
  const stateColumn = (at: number): number => threads.length + 3 + at;
  const style = {
    gridTemplateColumns: `2em repeat(${threads.length + 1}, minmax(5.5em, 1fr)) ${'minmax(4.5em, 0.7fr) '.repeat(watched.length)}`,
  };

  const draw = (row: Row, at: number): VNode => (
    <div class="row" style={style} role="listitem">
      <span class="number">{at + 1}</span>
      {threads.map((thread) => (
        <div class="lane" style={{ gridColumn: laneColumn(thread) }}>
          {row.held[thread]?.map((name) => (
            <span class={classes('span', /rcu/i.test(name) && 'rcu')} title={name} />
          ))}
        </div>
      ))}
      <Card {...props} row={row} column={laneColumn(row.step.thread)} />
      {watched.map((name, column) => (
        <StateCell
          value={row.states.get(name)}
          changed={row.states.get(name) !== rows[at - 1]?.states.get(name)}
          most={numeric.includes(name) ? most : undefined}
          column={stateColumn(column)}
        />
      ))}
    </div>
  );
  const drawn = rows.map(draw);
  const cycle = rows.findIndex(({ index }) => index >= (run.cycleStart ?? Infinity));
  return (
    <div class="lanes" ref={box} role="list" aria-label="Schedule">
      <div class="row heads" style={style}>
        {threads.map((thread, at) => (
          <b
            class="thread"
            style={{
              gridColumn: `${laneColumn(thread)} / span ${at === threads.length - 1 ? 2 : 1}`,
            }}
          >
            {run.threads[thread]}
          </b>
        ))}
        {watched.map((name, column) => (
          <span class="watched-name" style={{ gridColumn: stateColumn(column) }}>
            {name}
          </span>
        ))}
      </div>
      {cycle < 0 ? drawn : drawn.slice(0, cycle)}
      {cycle >= 0 && (
        <div class="cycle">
          {drawn.slice(cycle)}
          <p class="cycle-name">
            <Icon name="repeat" /> back to step {cycle + 1}: this repeats for ever
          </p>
        </div>
      )}
    </div>
  );
}
