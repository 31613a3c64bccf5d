// The bounds of a search, in words.

import type { Bound } from '../../model/bounds';
import type { Result } from '../../model/report';
import { reasonText } from './reasons';

function boundText(it: Bound): Result['bounds'] {
  switch (it.kind) {
    case 'word-size':
      return { 'word size': it.bits };
    case 'stated':
      return { [it.name]: it.text };
    case 'given-inputs':
      return { inputs: 'only those given' };
    case 'one-thread':
      return { threads: 1 };
    case 'no-data-races':
      return { 'data races': 'not looked for: a plain access runs as a marked one does' };
    case 'not-covered':
      return {
        [`not covered${it.side === 'old' ? ' on the old side' : ''}`]: reasonText(it.reason),
      };
    case 'configurations':
      return { configurations: `${it.options.join(', ')} on and off` };

    case 'sc-memory':
      return { memory: 'sc' };
    case 'weak-memory':
      return {
        memory: 'weak',
        'not shown': `load buffering, reordering by the compiler, and a value that is more than ${it.olderValues} stores old`,
      };
    case 'all-executions':
      return {
        memory: 'weak',
        executions: "all that the axioms of the kernel's memory model allow",
        'data races': 'none',
      };
    case 'preemptions':
      return { preemptions: it.most === undefined ? 'any number' : `at most ${it.most}` };
    case 'ordering-not-judged': {
      const others = it.judges.length > 0 ? `. See ${it.judges.join(' and ')}` : '';
      return {
        'memory ordering': `not judged: the change touches code with barriers or ordered accesses, and this check does not use weak memory${others}`,
      };
    }
    case 'weak-memory-not-used':
      return { 'memory ordering': 'not judged: this scenario does not use weak memory' };

    case 'inputs': {
      const listed = `all ${it.listed} that are within ${it.level} of the least, and `;
      const whence = it.isSteered ? ', steered to the branches not yet taken' : ' from the ranges';
      return { inputs: `${it.level < 1 ? '' : listed}${it.sampled} seeded samples${whence}` };
    }
    case 'ranges': {
      const ranges = Object.entries(it.ranges).map(([name, [a, b]]) => `${name} ${a} to ${b}`);
      return { ranges: ranges.join(', ') };
    }
    case 'valid-inputs':
      return { 'valid inputs': `${it.valid} of ${it.tried}` };
    case 'user-of':
      return { 'checked for its use of': it.name };
    case 'called-through':
      return { 'called through': it.callers.join(', ') };
  }
}

export function boundTexts(bounds: Bound[]): Result['bounds'] {
  return Object.fromEntries(bounds.flatMap((bound) => Object.entries(boundText(bound))));
}
