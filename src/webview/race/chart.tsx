// Watched numbers over the steps of a schedule, such as each queue's share of the tags.

import type { VNode } from 'preact';
import { classes } from '../parts';
import type { ScheduleProps } from './card';
import { watchedIn } from './rows';

export function Chart({ rows, cursor }: ScheduleProps): VNode | null {
  const { quantities } = watchedIn(rows);
  if (quantities.length === 0) return null;
  const series = quantities.map((name) => ({
    name,
    values: rows.map(({ states }) => Number(states.get(name) ?? 0)),
  }));
  // One scale, so that a queue's tags can be held against its share.
  const most = Math.max(1, ...series.map(({ values }) => Math.max(...values)));
  return (
    <div class="chart" role="group" aria-label="Over time">
      {series.map(({ name, values }) => (
        <>
          <span class="series-name">{name}</span>
          <div class="series">
            {values.map((value, at) => (
              <span
                class={classes(at === cursor.position && 'now-bar')}
                title={`step ${at + 1}: ${value}`}
                onClick={() => cursor.moveTo(at)}
              >
                <i style={{ height: `${(60 * value) / most}%` }}>
                  {value !== values[at - 1] && <b>{value}</b>}
                </i>
              </span>
            ))}
          </div>
        </>
      ))}
      <span class="time">step 1 to {rows.length} →</span>
    </div>
  );
}
