// What passes between a `Reviewer` and its worker.

import type { Remaining, Report, Result } from '../model/report';
import type { Explanation, Request } from '../checks/request';
import type { HostOptions } from './host';

/** A name under the pointer: its line in the input, and the text of that line. */
export interface Question {
  name: string;
  line: number;
  text: string;
}

/** A review, or with `question`, an explanation. */
export interface WorkerJob {
  request: Request;
  host: HostOptions;
  question?: Question;
}

/** To compile what a review of this would need. It has no reply, and any other job ends it. */
export interface WarmingJob {
  warm: Request;
  host: HostOptions;
}

export type Answer = Report | Explanation | undefined;

export type Reply =
  | { kind: 'progress'; message: string }
  | { kind: 'early'; result: Result }
  | { kind: 'finished'; result: Result }
  | { kind: 'remaining'; remaining: Remaining }
  | { kind: 'done'; answer: Answer }
  | { kind: 'failed'; badInput: boolean; message: string; stack?: string };
