// Says in words where a run under weak memory differs from one under sequential consistency.

import type { Step } from './steps';

const MAX_SENTENCES = 3;

const where = ({ function: name, place }: Step): string =>
  `in ${name}() (${place.file.replace(/^.*\//, '')}:${place.line})`;

function storeText(step: Step): string {
  if (step.kind === 'begin') return `taking of ${step.name}`;
  return step.kind === 'end' ? `release of ${step.name}` : `store of ${step.value} to ${step.name}`;
}

/** One sentence for each store that some thread had not yet seen. The last ones, if there are many. */
export function lagSentences(trace: Step[], threads: string[]): string[] {
  const sentences = new Map<Step, string>();
  for (const step of trace) {
    const store = trace[step.missed ?? -1];
    if (!store) continue;
    const [writer, reader] = [threads[store.thread], threads[step.thread]];
    const unseen = `The ${storeText(store)} by ${writer} ${where(store)} was not yet visible to ${reader}`;
    const effect =
      step.kind === 'read'
        ? `whose load ${where(step)} saw the older value ${step.value}`
        : `whose own store of ${step.value} ${where(step)} came before it and was overwritten`;
    sentences.set(store, `${unseen}, ${effect}.`);
  }
  return [...sentences.values()].slice(-MAX_SENTENCES);
}
