// One step in a few words.

import type { Step } from '../engine/steps';

export interface Description {
  verb: string;
  /** C: a location, a lock or a line. */
  code?: string;
  value?: string;
}

export function describe(step: Step): Description {
  const { name = '', value, previous } = step;
  const change = previous === undefined || previous === value ? value : `${previous} → ${value}`;
  switch (step.kind) {
    case 'line':
      return { verb: '', code: step.code };
    case 'call':
      return { verb: 'enters', code: `${step.function}()` };
    case 'return':
      return { verb: 'returns from', code: `${step.function}()`, value };
    case 'read':
      return { verb: 'reads', code: name, value };
    case 'write':
      return { verb: 'writes', code: name, value: change };
    case 'update':
      return { verb: 'atomically updates', code: name, value: change };
    case 'fence':
      return { verb: 'barrier', code: name };
    case 'begin':
      return { verb: 'takes', code: name };
    case 'end':
      return { verb: 'releases', code: name };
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
