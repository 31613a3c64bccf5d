// Small pieces that every view uses.

import type { ComponentChildren, VNode } from 'preact';
import type { Place } from '../engine/trace/steps';
import type { Mark } from '../report/marks';
import type { ShownRun } from '../model/report';
import { inEditor, post } from './host';

/** Each tone has its own shape, so that none rests on colour. Strokes on a 16 × 16 grid. */
const ICONS = {
  bad: 'M4 4l8 8M12 4l-8 8',
  warn: 'M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1',
  good: 'M3 8.5l3.5 3.5L13 4.5',
  info: 'M3 6h10M3 10h10M10.5 2.5l-5 11',
  sampled: 'M3.5 8h.1M8 8h.1M12.5 8h.1',
  unknown: 'M5.2 5.5a2.8 2.8 0 1 1 4.2 2.4c-.9.6-1.4 1.1-1.4 2.1M8 13v.1',
  first: 'M4 3.5v9M12 3.5L7.5 8l4.5 4.5',
  back: 'M10 3.5L5.5 8l4.5 4.5',
  forward: 'M6 3.5L10.5 8L6 12.5',
  last: 'M12 3.5v9M4 3.5L8.5 8L4 12.5',
  repeat: 'M13 8a5 5 0 1 1-1.8-3.8M12 1.5v3.2H8.8',
};

export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

export function Badge({ tone, label }: Mark): VNode {
  return (
    <span class={`badge ${tone}`}>
      <Icon name={tone} />
      {label}
    </span>
  );
}

/** How one run ended. One that passes proves nothing, so it is green only beside one that fails. */
export function Outcome({ run, among }: { run: ShownRun; among: ShownRun[] }): VNode {
  if (run.failure) return <Badge tone="bad" label={run.failure.property} />;
  return (
    <Badge tone={among.some(({ failure }) => failure) ? 'good' : 'sampled'} label="no fault" />
  );
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(' ');
}

interface PlaceLinkProps {
  place: Place;
  side?: ShownRun['side'];
  code?: string;
}

export function PlaceLink({ place, side, code }: PlaceLinkProps): VNode {
  const text = `${place.file.split('/').at(-1)}:${place.line}`;
  if (!inEditor) return <span class="place">{text}</span>;
  return (
    <button
      class="link place"
      title={`Open ${place.file}:${place.line}`}
      onClick={() => post({ type: 'reveal', place, side, code, how: 'open' })}
    >
      {text}
    </button>
  );
}

/** A long C name that may wrap at its joints, but not inside `->`. */
export function Breakable({ text }: { text: string }): VNode {
  const draw = (piece: string): ComponentChildren => (
    <>
      {piece === '->' ? <span class="nowrap">{piece}</span> : piece}
      <wbr />
    </>
  );
  return (
    <>
      {text
        .split(/(->)|(?<=\w[_.])(?=[a-z])/i)
        .filter(Boolean)
        .map(draw)}
    </>
  );
}

const PLACE = /^[\w/-]+\.[ch]:\d+$/;
const C_NAME =
  /(`[^`]+`|\b[\w/-]+\.[ch](?::\d+)?\b|(?:->)?\b\w+\(\)|\b(?=[\w.[\]]*(?:_|->))\w+(?:\[\d+\]|(?:->|\.)\w+)*)/;

/** Sets the C names in a sentence in the code font. */
export function Prose({ text }: { text: string }): VNode {
  const draw = (piece: string, at: number): ComponentChildren =>
    at % 2 ? (
      <code>{PLACE.test(piece) ? piece : <Breakable text={piece.replaceAll('`', '')} />}</code>
    ) : (
      piece
    );
  return <>{text.split(C_NAME).map(draw)}</>;
}

interface ChoiceProps<T> {
  label: string;
  value: T;
  options: { value: T; label: ComponentChildren }[];
  onChoose(value: T): void;
}

/** A row of buttons of which one is pressed. */
export function Choice<T>({ label, value, options, onChoose }: ChoiceProps<T>): VNode {
  return (
    <div class="choice" role="group" aria-label={label}>
      {options.map((option) => (
        <button aria-pressed={option.value === value} onClick={() => onChoose(option.value)}>
          {option.label}
        </button>
      ))}
    </div>
  );
}

interface FoldProps {
  title: string;
  note?: string | number;
  open?: boolean;
  children: ComponentChildren;
}

export function Fold({ title, note, open, children }: FoldProps): VNode {
  return (
    <details class="fold" open={open}>
      <summary>
        {title} {note !== undefined && <span class="muted">{note}</span>}
      </summary>
      {children}
    </details>
  );
}
