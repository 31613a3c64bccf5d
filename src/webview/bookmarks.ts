// Keeps the reader's place. Results arrive quickest first, and are put in order when the review ends.

import type { Result } from '../model/report';
import type { Selection } from './protocol';

export interface Bookmark extends Selection {
  name: string;
  /** Names the finding or question, whose number changes as a search finds more. */
  fault?: string;
}

export function nameOf({ check, subject, origin, title }: Result): string {
  return JSON.stringify([check, subject, origin.line, title]);
}

function faultsOf({ findings, questions = [] }: Result): string[] {
  return [
    ...findings.map(({ property, status }) => `${property} ${status}`),
    ...questions.map(({ property }) => property),
  ];
}

/** Names need not be unique, so the old place wins while it still fits. */
function locate(names: string[], name: string, was = -1): number | undefined {
  const at = names[was] === name ? was : names.indexOf(name);
  return at < 0 ? undefined : at;
}

export function bookmarkOf(results: Result[], selection: Selection): Bookmark | undefined {
  const result = results[selection.result];
  const fault = result && faultsOf(result)[selection.finding ?? -1];
  return result && { ...selection, name: nameOf(result), fault };
}

export function findBookmark(results: Result[], mark: Bookmark): Selection | undefined {
  const index = locate(results.map(nameOf), mark.name, mark.result);
  const result = results[index ?? -1];
  if (index === undefined || !result) return undefined;
  const { fault, finding } = mark;
  return { result: index, finding: fault ? locate(faultsOf(result), fault, finding) : finding };
}
