// The function that a step is in, with its line lit and its variables beside it.

import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { variablesAt } from '../report/variables';
import type { ShownRun } from '../model/report';
import { classes, PlaceLink } from './parts';

interface Props {
  run: ShownRun;
  index: number;
  /** Variables that changed after this step are marked. */
  since: number;
}

export function Source({ run, index, since }: Props): VNode | null {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    // scrollIntoView would move the whole page away from the sentence on top.
    const lit = box.current?.querySelector<HTMLElement>('.lit');
    if (box.current && lit) box.current.scrollTop = lit.offsetTop - box.current.clientHeight / 2;
  }, [run, index]);
  const step = run.trace[index];
  if (!step) return null;
  const { place } = step;
  const listing = run.listings.find(
    ({ file, lines }) => file === place.file && lines.some(({ line }) => line === place.line),
  );
  const lines = listing?.lines ?? [{ line: place.line, text: step.code }];
  const variables = variablesAt(run.trace, index);
  return (
    <div class="source">
      <div class="caption">
        <code>{step.function}()</code>
        <PlaceLink place={place} side={run.side} code={step.code} />
      </div>
      <div class="listing" ref={box} tabIndex={0} aria-label="Source">
        {lines.map(({ line, text }) => (
          <div class={classes(line === place.line && 'lit')} aria-current={line === place.line}>
            <span class="number">{line}</span>
            <span class="code">{text}</span>
          </div>
        ))}
      </div>
      {variables.length > 0 && (
        <ul class="variables" aria-label="Variables">
          {variables.map(({ name, value, previous, changedAt }) => (
            <li class={classes(changedAt > since && 'changed')}>
              <span class="muted">{name}</span>{' '}
              {changedAt > since && previous !== undefined ? `${previous} → ` : '= '}
              {value}
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
