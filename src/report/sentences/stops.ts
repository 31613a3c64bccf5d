// Why a search stopped early, in words.

import type { Stop } from '../../engine/search/stop';

export function stopText(stop: Stop): string {
  switch (stop.kind) {
    case 'time':
      return `the time limit came after ${stop.tried} ${stop.unit}`;
    case 'schedules': {
      const where = stop.variants > 1 ? ` of variant ${stop.variant} in ${stop.variants}` : '';
      return `the ${stop.limit} limit came after ${stop.states} states, at the schedules${where} with ${stop.preemptions} preemptions`;
    }
    case 'endless-runs':
      return `it stopped after ${stop.count} runs that seem never to end`;
    case 'too-many-variants':
      return 'there are too many variants';
    case 'deep-calls':
      return 'calls nest deeper than the engine can follow';
    case 'out-of-memory':
      return 'the search ran out of memory';
    case 'helper-died':
      return `a helper thread died (${stop.message})`;
  }
}
