// Runs a review for a terminal: shows each result as it comes, and keeps them if it is interrupted.

import type { Request } from '../checks/request';
import { PartialReport, Reviewer, type HostOptions } from '../host';
import type { Report } from '../model/report';
import { formatHeadline, printable, remainingText } from '../report';

export async function reviewWithProgress(request: Request, host: HostOptions): Promise<Report> {
  const { stderr } = process;
  /** Takes the place of the line of progress. */
  const show = (line: string, end = ''): void => {
    const fitted = printable(line).slice(0, (stderr.columns || 80) - 1);
    if (stderr.isTTY) stderr.write(`\r\x1b[K${fitted}${end}`);
  };
  const partial = new PartialReport((result) => result && show(formatHeadline(result, {}), '\n'));
  const onProgress = (message: string): void => {
    const { checks, changes } = partial.remaining;
    const left = remainingText({ checks: checks.slice(1), changes });
    show(left ? `${message}; then ${left}` : message);
  };
  const interrupt = new AbortController();
  const onInterrupt = (): void => interrupt.abort();
  process.once('SIGINT', onInterrupt);
  const reviewer = new Reviewer();
  try {
    const { signal } = interrupt;
    return await reviewer.review(request, { ...host, ...partial.listeners, onProgress, signal });
  } catch (error) {
    if (interrupt.signal.aborted) return partial.report;
    throw error;
  } finally {
    process.off('SIGINT', onInterrupt);
    show('');
    reviewer.dispose();
  }
}
