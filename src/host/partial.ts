// The report of a review that is still going on, which is what is kept if it is cancelled.

import type { Remaining, Report, Result } from '../model/report';
import type { ReviewOptions } from './reviewer';

const keyOf = ({ check, subject, origin, bounds }: Result): string =>
  JSON.stringify([check, subject, origin.line, bounds.memory]);

export class PartialReport {
  remaining: Remaining = { checks: [], changes: 0 };
  private readonly finished: Result[] = [];
  /** Counterexamples of the search that is running. */
  private readonly early = new Map<string, Result>();

  /** `onChange` is given the result that has just been finished, if that is the change. */
  constructor(private readonly onChange: (finished?: Result) => void) {}

  readonly listeners: Pick<ReviewOptions, 'onEarly' | 'onFinished' | 'onRemaining'> = {
    onEarly: (result) => {
      const bounds = { ...result.bounds, 'not covered': 'the search had not finished' };
      this.early.set(keyOf(result), { ...result, bounds });
      this.onChange();
    },
    onFinished: (result) => {
      this.early.delete(keyOf(result));
      this.finished.push(result);
      this.onChange(result);
    },
    onRemaining: (remaining) => {
      this.remaining = remaining;
      this.early.clear();
      this.onChange();
    },
  };

  get report(): Report {
    const results = [...this.finished, ...this.early.values()];
    const nothing = { repairs: [], skipped: [], unreached: [], errors: [] };
    return { schema: 1, results, ...nothing, unfinished: this.remaining };
  }
}
