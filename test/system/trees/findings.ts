// What a review of a file finds, in a form that can be compared between trees.

import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';

/** One line for each result: its check, its verdict, and each finding with its inputs. */
export async function findingsOf(path: string, tree?: string): Promise<string[]> {
  // A busy machine should only make it slower.
  const request = { name: basename(path), content: readFileSync(path), timeout: 600 };
  const { results } = await review(request, nodeHost({ tree }));
  return results.map(({ origin, check, subject, verdict, findings }) => {
    const found = findings.map((it) => `${it.status} ${it.property} ${JSON.stringify(it.inputs)}`);
    return [`line ${origin.line}: ${check} on ${subject}: ${verdict}`, ...found].join('; ');
  });
}
