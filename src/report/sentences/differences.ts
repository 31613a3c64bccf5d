// What two sides do differently, in words.

import type { Difference, Divergence } from '../../model/difference';
import { inputDoubtText } from './reasons';

function divergenceText(it: Divergence): string {
  switch (it.kind) {
    case 'result':
      return `It returns ${it.new}, where the old side returns ${it.old}.`;
    case 'call': {
      if (it.old === undefined) return `It calls ${it.new}, which the old side does not.`;
      if (it.new === undefined) return `It no longer calls ${it.old}.`;
      const which = it.number === 1 ? 'Its first call' : `Its call number ${it.number}`;
      return `${which} is ${it.new}, where the old side's is ${it.old}.`;
    }
    case 'memory': {
      const when = it.atCallTo === undefined ? 'Afterwards' : `When ${it.atCallTo}() is called,`;
      return `${when} ${it.name} is ${it.new}, where on the old side it is ${it.old}.`;
    }
    case 'lone-write':
      return `It ${it.side === 'old' ? 'no longer ' : ''}writes ${it.name}, which only the ${it.side} side has.`;
    case 'lone-fault':
      return `Only the ${it.side} side fails: ${it.message}`;
  }
}

export function differenceText({ divergence, doubt, unmatched }: Difference): string {
  return [
    divergenceText(divergence),
    doubt && inputDoubtText(doubt),
    unmatched &&
      `Only the ${unmatched.side} side has ${unmatched.member}, so the two may start from states that do not match.`,
  ]
    .filter(Boolean)
    .join(' ');
}
