// A bitmap drawn as words and bits.

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { BitmapView } from '../../model/report';
import { classes, Icon } from '../parts';
import type { BitMark, Progress } from './bits';
import { extentOf } from './bits';

/** Past this many bits the picture tells nothing, and the inputs list the set ones. */
const MOST_BITS = 1024;

const MARKS: Record<BitMark, { sign: VNode | string; meaning: string }> = {
  visited: { sign: <Icon name="good" />, meaning: 'visited' },
  missed: { sign: <Icon name="bad" />, meaning: 'missed' },
  extra: { sign: '!', meaning: 'visited wrongly' },
  due: { sign: '○', meaning: 'still to visit' },
};

interface Props {
  bitmap: BitmapView;
  progress: Progress;
  onToggle?(input: string, bit: number): void;
}

function range(first: number, end: number, stride = 1): number[] {
  return Array.from({ length: Math.ceil((end - first) / stride) }, (_, at) => first + at * stride);
}

export function Bitmap({ bitmap, progress, onToggle }: Props): VNode {
  const { rows, start, wordBits } = bitmap;
  const size = Math.min(extentOf(bitmap), MOST_BITS);
  const dense = size > 24;
  // One tab stop for the whole bitmap; the arrow keys move inside it.
  const [focused, setFocused] = useState(0);
  const onKeyDown = (event: KeyboardEvent & { currentTarget: HTMLElement }): void => {
    const moves: Record<string, number | undefined> = {
      ArrowLeft: -rows.length,
      ArrowRight: rows.length,
      ArrowUp: -1,
      ArrowDown: 1,
    };
    const move = moves[event.key];
    if (move === undefined) return;
    event.preventDefault();
    event.currentTarget.querySelectorAll<HTMLElement>('.cell')[focused + move]?.focus();
  };

  const column = (bit: number): VNode => {
    const mark = progress.marks.get(bit);
    const numbered = !dense || bit % 8 === 0;
    return (
      <div
        class={classes(
          'bit',
          mark,
          bit === progress.cursor && 'cursor',
          bit >= bitmap.size && 'past',
        )}
        data-bit={bit}
      >
        <span class="above">{bit === start ? <b title="start">▼</b> : ''}</span>
        {rows.map(({ input, bits }, row) => {
          const set = bits.includes(bit);
          const order = bit * rows.length + row;
          const label = `${input} ${bit}${mark ? `, ${MARKS[mark].meaning}` : ''}`;
          return (
            <button
              class="cell"
              aria-pressed={set}
              aria-label={label}
              title={onToggle ? `${label}. Click to toggle.` : label}
              disabled={!onToggle}
              tabIndex={order === Math.min(focused, size * rows.length - 1) ? 0 : -1}
              onFocus={() => setFocused(order)}
              onClick={() => onToggle?.(input, bit)}
            >
              {set ? 1 : 0}
            </button>
          );
        })}
        <span class="index">{numbered ? bit : ''}</span>
        <span class="mark">{mark && MARKS[mark].sign}</span>
      </div>
    );
  };

  const outside = [...progress.marks.keys()].filter((bit) => bit >= extentOf(bitmap));
  return (
    <div class={classes('bitmap', dense && 'dense')} onKeyDown={onKeyDown}>
      {size > 0 && (
        <div class="row-names">
          {rows.map(({ input }) => (
            <span>{input}</span>
          ))}
        </div>
      )}
      <div class="words">
        {range(0, size, Math.max(1, wordBits)).map((first, word) => (
          <div class="word" role="group" aria-label={`word ${word}`}>
            <span class="word-name">word {word}</span>
            <div class="bits">{range(first, Math.min(size, first + wordBits)).map(column)}</div>
          </div>
        ))}
        {size === 0 && <p class="beyond">The bitmap is empty.</p>}
        {size > bitmap.size && <p class="beyond">Dashed bits lie past the size, {bitmap.size}.</p>}
        {size < bitmap.size && <p class="beyond">and {bitmap.size - size} more bits</p>}
        {start !== undefined && start >= size && size > 0 && (
          <p class="beyond">▼ start {start} is past the end</p>
        )}
        {outside.length > 0 && <p class="beyond bad">! {outside.join(', ')}: outside the map</p>}
      </div>
    </div>
  );
}

export function Legend({ progress, start }: { progress: Progress[]; start: boolean }): VNode {
  const used = new Set(progress.flatMap(({ marks }) => [...marks.values()]));
  return (
    <p class="legend">
      {start && <span>▼ start</span>}
      {[...used].sort().map((mark) => (
        <span class={mark}>
          <span class="mark">{MARKS[mark].sign}</span> {MARKS[mark].meaning}
        </span>
      ))}
      {progress.some(({ cursor }) => cursor !== undefined) && (
        <span>
          <span class="cursor-sample" /> cursor
        </span>
      )}
    </p>
  );
}
