// Says in words where a run under weak memory differs from one under sequential consistency.

import type { Failure, Step } from './steps';

const MAX_SENTENCES = 3;

const where = ({ function: name, place }: Step): string =>
  `in ${name}() (${place.file.replace(/^.*\//, '')}:${place.line})`;

function storeText(step: Step): string {
  if (step.kind === 'begin') return `taking of ${step.name}`;
  return step.kind === 'end' ? `release of ${step.name}` : `store of ${step.value} to ${step.name}`;
}

/** One sentence for each pair of lines at which a store was missed. The last ones, if there are many. */
function reorderingSentences(trace: Step[], threads: string[]): string[] {
  const sentences = new Map<string, string>();
  for (const step of trace) {
    const store = trace[step.missed ?? -1];
    if (!store) continue;
    const [writer, reader] = [threads[store.thread], threads[step.thread]];
    const unseen = `The ${storeText(store)} by ${writer} ${where(store)} was not yet visible to ${reader}`;
    const effect =
      step.kind === 'read'
        ? `whose load ${where(step)} saw the older value ${step.value}`
        : `whose own store of ${step.value} ${where(step)} came before it and was overwritten`;
    const pair = `${where(store)} ${where(step)}`;
    if (!sentences.has(pair)) sentences.set(pair, `${unseen}, ${effect}.`);
  }
  return [...sentences.values()].slice(-MAX_SENTENCES);
}

/** Adds those sentences to a failure. One that the scenario found is placed at the last stale access. */
export function explainReordering(failure: Failure, trace: Step[], threads: string[]): Failure {
  const at = trace.findLastIndex(({ missed }) => missed !== undefined);
  const stale = trace[at];
  if (!stale) return failure;
  const nearest = trace
    .slice(0, at + 1)
    .findLast(({ zone, key, thread }) => zone === 'review' && key && thread === stale.thread);
  return {
    ...failure,
    message: [failure.message, ...reorderingSentences(trace, threads)].join(' '),
    place: trace.at(-1)?.zone === 'scenario' && nearest ? nearest.place : failure.place,
  };
}
