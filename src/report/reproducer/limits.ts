// The findings that plain gcc cannot show. Kept apart from the writer, so that the panel can ask.

import type { Finding } from '../../model/report';

/** These need the engine's map of the heap, or are judged after the run. */
const ENGINE_ONLY = ['leak', 'freed-while-active', 'lock-order'];

export function needsEngine({ property, byRule }: Pick<Finding, 'property' | 'byRule'>): boolean {
  return byRule === true || ENGINE_ONLY.includes(property);
}
