// The inputs of a run, which the user may change.

import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Inputs, InputValue } from '../../engine/trace/steps';
import { formatBits, parseBits } from './bits';

function format(value: InputValue): string {
  return Array.isArray(value) ? formatBits(value) : String(value);
}

/** Reads `text` as a value of the same kind as `old`. Undefined if it is none. */
export function parseInput(text: string, old: InputValue): InputValue | undefined {
  if (Array.isArray(old)) return parseBits(text);
  const trimmed = text.trim();
  if (/^(-?\d+|0x[\da-f]+)$/i.test(trimmed)) {
    const number = Number(trimmed);
    return Number.isSafeInteger(number)
      ? number
      : `0x${BigInt.asUintN(64, BigInt(trimmed)).toString(16)}`;
  }
  return typeof old === 'string' && !old.startsWith('0x') && trimmed ? trimmed : undefined;
}

interface FieldProps {
  name: string;
  value: InputValue;
  onChange(value: InputValue): void;
}

function Field({ name, value, onChange }: FieldProps): VNode {
  const text = format(value);
  const box = useRef<HTMLInputElement>(null);
  // A new value replaces the text; any other redraw leaves the user's typing and focus alone.
  useLayoutEffect(() => {
    if (!box.current) return;
    box.current.value = text;
    box.current.setCustomValidity('');
  }, [text]);
  const read = (input: HTMLInputElement): void => {
    const parsed = parseInput(input.value, value);
    const wanted = Array.isArray(value) ? 'bit numbers, such as 0, 3, 8-11' : 'an integer';
    input.setCustomValidity(parsed === undefined ? `${name} takes ${wanted}.` : '');
    if (parsed === undefined) input.reportValidity();
    else onChange(parsed);
  };
  return (
    <label class="field" title={Array.isArray(value) ? 'The numbers of the set bits' : undefined}>
      <code>{name}</code>
      {Array.isArray(value) && <span class="muted">{'{'}</span>}
      {typeof value === 'boolean' ? (
        <input type="checkbox" checked={value} onChange={() => onChange(!value)} />
      ) : (
        <input
          ref={box}
          type="text"
          placeholder={Array.isArray(value) ? 'none' : undefined}
          style={{
            width: `${Math.min(24, Math.max(Array.isArray(value) ? 5 : 3, text.length)) + 2}ch`,
          }}
          onChange={(event) => read(event.currentTarget)}
        />
      )}
      {Array.isArray(value) && <span class="muted">{'}'}</span>}
    </label>
  );
}

interface Props {
  inputs: Inputs;
  onChange?(inputs: Inputs): void;
}

export function InputForm({ inputs, onChange }: Props): VNode | null {
  const entries = Object.entries(inputs);
  if (entries.length === 0) return null;
  return (
    <div class="inputs" role="group" aria-label="Inputs">
      {entries.map(([name, value]) =>
        onChange ? (
          <Field name={name} value={value} onChange={(to) => onChange({ ...inputs, [name]: to })} />
        ) : (
          <code class="field">
            {name} = <b>{Array.isArray(value) ? `{${format(value)}}` : format(value)}</b>
          </code>
        ),
      )}
    </div>
  );
}
