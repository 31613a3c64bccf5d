// The small print: how far the search went, what it took for granted, and what it left out.

import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { count } from '../report/wording';
import type { Report, Result } from '../model/report';
import type { BaseKind } from '../source/model';
import { post } from './host';
import { Fold, PlaceLink, Prose } from './parts';
import type { View } from './protocol';
import type { Story } from './stories';

const BASES: Record<BaseKind, string> = {
  blob: 'the git blob that the patch names',
  tree: 'the working tree',
  applied: 'the working tree, where the patch is already applied',
  thread: 'an earlier patch in the thread',
  hunks: 'the hunks alone',
  frame: 'a stand-in frame around the snippet',
  none: 'the file as it is',
};

function Listed(props: {
  title: string;
  items: ComponentChildren[];
  open?: boolean;
}): VNode | null {
  if (props.items.length === 0) return null;
  return (
    <Fold title={props.title} note={props.items.length} open={props.open}>
      <ul>
        {props.items.map((item) => (
          <li>{item}</li>
        ))}
      </ul>
    </Fold>
  );
}

type Ranges = NonNullable<Result['ranges']>;

function RangeForm(props: { index: number; ranges: Ranges; live?: boolean }): VNode {
  const [ranges, setRanges] = useState(props.ranges);
  const field = (name: string, [low, high]: [number, number], end: 'from' | 'to'): VNode => (
    <input
      type="number"
      required
      aria-label={`${name} ${end}`}
      disabled={!props.live}
      value={end === 'from' ? low : high}
      min={end === 'to' ? low : undefined}
      onChange={({ currentTarget: { valueAsNumber: value } }) =>
        setRanges({ ...ranges, [name]: end === 'from' ? [value, high] : [low, value] })
      }
    />
  );
  return (
    <form
      class="inputs ranges"
      onSubmit={(event) => {
        event.preventDefault();
        post({ type: 'ranges', result: props.index, ranges });
      }}
    >
      {Object.entries(ranges).map(([name, range]) => (
        <span class="field">
          <code>{name}</code> {field(name, range, 'from')} to {field(name, range, 'to')}
        </span>
      ))}
      {props.live && <button type="submit">Search these ranges</button>}
    </form>
  );
}

interface Props {
  view: View;
  index: number;
  result: Result;
  story: Story;
}

export function ResultDetails({ view, index, result, story }: Props): VNode {
  const { stats, ranges } = result;
  const amount = stats.states ? count(stats.states, 'state') : count(stats.runs, 'run');
  const time = stats.ms < 1000 ? `${Math.round(stats.ms)} ms` : `${(stats.ms / 1000).toFixed(1)} s`;
  const used = new Set(story.main?.assumptions);
  const facts = Object.entries({
    ...result.bounds,
    properties: result.properties.join(', '),
    base: BASES[result.base],
  }).filter(([, value]) => value !== '');
  return (
    <>
      <Fold title="Bounds" note={`${amount} in ${time}`} open={!story.finding}>
        <dl>
          {facts.map(([name, value]) => (
            <>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </>
          ))}
        </dl>
        {ranges && Object.keys(ranges).length > 0 && (
          <RangeForm key={index} index={index} ranges={ranges} live={view.live} />
        )}
      </Fold>
      <Listed
        title="Assumptions"
        open={story.finding?.assumed}
        items={[
          ...[...used].map((text) => (
            <>
              <Prose text={text} /> <span class="tag">used by this run</span>
            </>
          )),
          ...result.assumptions
            .filter((text) => !used.has(text))
            .map((text) => <Prose text={text} />),
        ]}
      />
    </>
  );
}

export function ReportDetails({ report }: { report: Report }): VNode {
  const atLine = (line: number | undefined): VNode | null =>
    line === undefined ? null : <span class="muted">line {line}: </span>;
  return (
    <>
      <Listed
        title="Errors in scenarios"
        open
        items={report.errors.map(({ place, message }) => (
          <>
            <PlaceLink place={place} /> {message}
          </>
        ))}
      />
      <Listed
        title="Changed lines that no run reached"
        items={report.unreached.map((place) => (
          <PlaceLink place={place} />
        ))}
      />
      <Listed
        title="Not checked"
        open={report.results.length !== 1 && !report.onlyComments}
        items={report.skipped.map(({ line, subject, reason }) => (
          <>
            {atLine(line)}
            {subject && <code>{subject}: </code>}
            <Prose text={reason} />
          </>
        ))}
      />
      <Listed
        title="Repairs to the input"
        items={report.repairs.map(({ line, message }) => (
          <>
            {atLine(line)}
            {message}
          </>
        ))}
      />
    </>
  );
}
