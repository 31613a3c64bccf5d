// Reviews an edit to one C file, with the primitives and no tree.

import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';

const host = nodeHost();

/** In `source`, `«old¦new»` marks what the edit changes. */
export function edit(source, request = {}) {
  const side = (which) => source.replace(/«([^»]*?)¦([^»]*)»/g, which);
  const sides = source.includes('«')
    ? { base: side('$1'), content: side('$2') }
    : { content: source };
  return review({ name: 'lib/example.c', kind: 'inputs', ...sides, ...request }, host);
}

/** The one result for a function. */
export async function resultOf(source, request = {}) {
  const { results, skipped } = await edit(source, request);
  if (results.length !== 1) throw new Error(JSON.stringify([results.map(brief), skipped]));
  return results[0];
}

export function brief({ check, subject, verdict, findings }) {
  return [check, subject, verdict, ...findings.flatMap((f) => [f.status, f.property])].join(' ');
}
