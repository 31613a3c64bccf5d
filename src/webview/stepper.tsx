// Moving through a run: the cursor, its slider and keys, and the line lit in the editor.

import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import type { ShownRun } from '../model/report';
import { post } from './host';
import type { IconName } from './parts';
import { Icon } from './parts';

export interface Cursor {
  /** Index into the trace. */
  index: number;
  /** Index into the stops. */
  position: number;
  length: number;
  /** False until the user steps: a new run opens on its end, where the fault is. */
  moved: boolean;
  goTo(index: number): void;
  moveTo(position: number): void;
}

/** `stops` are the indexes of the steps that can be stood on, in order. */
export function useCursor(run: ShownRun, stops: number[]): Cursor {
  const [chosen, setChosen] = useState<{ run: string; index: number }>();
  // Each message from the editor brings a fresh copy of the run, so identity will not do.
  const name = JSON.stringify([run.side, run.inputs, run.choices, run.trace.length]);
  const moved = chosen?.run === name;
  const wanted = moved ? chosen.index : Infinity;
  const position = Math.max(
    0,
    stops.findLastIndex((stop) => stop <= wanted),
  );
  const goTo = (index: number): void => setChosen({ run: name, index });
  const moveTo = (next: number): void =>
    goTo(stops[Math.min(Math.max(next, 0), stops.length - 1)] ?? 0);
  return { index: stops[position] ?? 0, position, length: stops.length, moved, goTo, moveTo };
}

/** Lights the line of step `index` in the editor. */
export function useLitLine(run: ShownRun, index: number, { moved }: Cursor): void {
  const how = moved ? 'scroll' : 'light';
  const step = run.trace[index];
  useEffect(() => {
    if (step) post({ type: 'reveal', place: step.place, code: step.code, side: run.side, how });
  }, [run.side, how, index, step?.place.file, step?.place.line]);
}

function useKeys({ position, length, moveTo }: Cursor): void {
  useLayoutEffect(() => {
    const targets: Record<string, number | undefined> = {
      ArrowLeft: position - 1,
      ArrowRight: position + 1,
      Home: 0,
      End: length - 1,
    };
    const onKey = (event: KeyboardEvent): void => {
      const target = targets[event.key];
      const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
      const taken = event.defaultPrevented || event.target instanceof HTMLInputElement;
      if (target === undefined || modified || taken) return;
      event.preventDefault();
      moveTo(target);
    };
    document.addEventListener('keydown', onKey);
    return () => document.removeEventListener('keydown', onKey);
  });
}

export function Stepper({ cursor }: { cursor: Cursor }): VNode {
  const { position, length, moveTo } = cursor;
  useKeys(cursor);
  const button = (icon: IconName, label: string, key: string, target: number): VNode => (
    <button
      class="square"
      aria-label={label}
      title={`${label} (${key})`}
      aria-disabled={target === position || target < 0 || target >= length}
      onClick={() => moveTo(target)}
    >
      <Icon name={icon} />
    </button>
  );
  return (
    <div class="stepper">
      {button('first', 'First step', 'Home', 0)}
      {button('back', 'Step back', '←', position - 1)}
      {button('forward', 'Step forward', '→', position + 1)}
      {button('last', 'Last step', 'End', length - 1)}
      <input
        type="range"
        aria-label="Step"
        min={1}
        max={length}
        value={position + 1}
        onInput={(event) => moveTo(event.currentTarget.valueAsNumber - 1)}
      />
      <output class="position">
        {position + 1} / {length}
      </output>
    </div>
  );
}
