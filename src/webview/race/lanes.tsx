// A schedule: one lane for each thread, time running down, and the watched state beside them.

import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Breakable, classes, Icon } from '../parts';
import { Card, type ScheduleProps } from './card';
import { isAtRest, watchedIn, type Row } from './rows';

function Phase(props: { value?: string; begins: boolean; gridColumn: number }): VNode {
  const { value, begins, gridColumn } = props;
  // What is at rest has no band, so that the stretches in which it is pending stand out.
  const active = value !== undefined && !isAtRest(value);
  return (
    <div
      class={classes('watched', active && 'active', begins && 'begins')}
      style={{ gridColumn }}
      title={value}
    >
      {begins && value && (
        <span class="state-name">
          <Breakable text={value} />
        </span>
      )}
    </div>
  );
}

export function Lanes(props: ScheduleProps): VNode {
  const { run, rows, cursor } = props;
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (cursor.moved) box.current?.querySelector('.current')?.scrollIntoView({ block: 'nearest' });
  }, [cursor.index]);

  // What the scenario does before the threads start, or after they rest, is in no lane.
  const threads = [...new Set(rows.map(({ step }) => step.thread))]
    .filter((thread) => run.threads[thread] !== 'scenario')
    .sort((a, b) => a - b);
  const { phases, quantities } = watchedIn(rows);
  // Many lanes are narrow, so a card reaches across its neighbours, as in a mail's CPU diagram.
  const span = Math.max(1, threads.length - 1);
  const columns = Math.max(1, threads.length + span - 1);
  const laneColumn = (thread: number): number => threads.indexOf(thread) + 2;
  const phaseWidth = `minmax(0, min(6em, ${36 / Math.max(1, phases.length)}%)) `;
  const style = {
    gridTemplateColumns: `2.2em repeat(${columns}, minmax(0, 1fr)) ${phaseWidth.repeat(phases.length)}`,
  };

  const drawn = rows.map((row: Row, at) => (
    <div class="row" style={style} role="listitem">
      <span class="number">{at + 1}</span>
      {threads.map((thread) => (
        <div class="lane" style={{ gridColumn: laneColumn(thread) }}>
          {row.held[thread]?.map((name) => (
            <span class={classes('span', /rcu/i.test(name) && 'rcu')} title={name} />
          ))}
        </div>
      ))}
      <Card
        {...props}
        row={row}
        above={rows[at - 1]}
        quantities={quantities}
        gridColumn={
          threads.includes(row.step.thread)
            ? `${laneColumn(row.step.thread)} / span ${span}`
            : `2 / span ${columns}`
        }
      />
      {phases.map((name, column) => (
        <Phase
          value={row.states.get(name)}
          begins={at === 0 || row.changed.has(name)}
          gridColumn={columns + 2 + column}
        />
      ))}
    </div>
  ));
  const cycle = rows.findIndex(({ index }) => index >= (run.cycleStart ?? Infinity));
  const tiers = Math.min(span, 3);
  return (
    <div class="lanes" ref={box} role="list" aria-label="Schedule">
      <div class="row heads" style={style}>
        {threads.map((thread, at) => (
          <b
            class="thread"
            style={{
              gridColumn: `${laneColumn(thread)} / span ${tiers}`,
              gridRow: (at % tiers) + 1,
            }}
          >
            {run.threads[thread]}
          </b>
        ))}
        {threads.map((thread, at) => (
          <span
            class="lane"
            style={{
              gridColumn: laneColumn(thread),
              gridRow: `${(at % tiers) + 1} / ${tiers + 1}`,
            }}
          />
        ))}
        {phases.map((name, column) => (
          <span
            class="watched-name"
            style={{ gridColumn: columns + 2 + column, gridRow: `1 / span ${tiers}` }}
          >
            <Breakable text={name} />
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
