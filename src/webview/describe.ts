// One step in a few words.

import type { Step } from '../engine/trace/steps';

export interface Description {
  verb: string;
  /** C: a location, a lock or a line. */
  code?: string;
  value?: string;
}

function fieldsOf(packed: string): string[] {
  return /^\{ ([^{}]*) \}$/.exec(packed)?.[1]?.split(', ') ?? [];
}

/** `old → new`, field by field for a packed word. */
function changeOf(previous: string | undefined, value = ''): string {
  if (previous === undefined || previous === value) return value;
  const [before, after] = [fieldsOf(previous), fieldsOf(value)];
  if (after.length === 0 || before.length !== after.length) return `${previous} → ${value}`;
  const fields = after.map((field, at) =>
    field === before[at] ? field : `${before[at]} → ${field.replace(/^\w+: /, '')}`,
  );
  return `{ ${fields.join(', ')} }`;
}

export function describe(step: Step): Description {
  const { name = '', value, previous } = step;
  const change = changeOf(previous, value);
  switch (step.kind) {
    case 'line':
      return { verb: '', code: step.code };
    case 'call':
      return { verb: 'enters', code: `${step.function}()` };
    case 'return':
      return { verb: `${step.function}() returns`, value };
    case 'read':
      return { verb: 'reads', code: name, value };
    case 'write':
      return { verb: 'writes', code: name, value: change };
    case 'update':
      return { verb: 'atomically updates', code: name, value: change };
    case 'fence':
      return { verb: 'barrier', code: name };
    case 'begin':
      return { verb: 'enters', code: name };
    case 'end':
      return { verb: 'leaves', code: name };
    case 'state':
      return { verb: `${name} becomes`, value };
    case 'event':
      return name === 'visit' ? { verb: 'visits bit', value } : { verb: name, value };
    case 'note':
      return { verb: name, value };
    case 'blocked':
      return { verb: name ? 'waits for ever on' : 'waits for ever at', code: name || step.code };
    case 'fail':
      return { verb: 'fails', code: name };
  }
}
