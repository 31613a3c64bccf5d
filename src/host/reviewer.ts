// Runs reviews in a worker thread, which lives on between them so that its caches stay warm.
// Patch code cannot be interrupted, so a job is stopped by ending its worker.

import { Worker } from 'node:worker_threads';
import type { Remaining, Report, Result } from '../model/report';
import { InputError, type Explanation, type Request } from '../checks/request';
import { WORKER_ROOM } from './helpers';
import type { HostOptions } from './host';
import type { Answer, WorkerJob, Question, Reply, WarmingJob } from './messages';
import { builtFile } from './shipped';

export interface ReviewOptions extends HostOptions {
  /** On abort, the promise rejects with the signal's reason. */
  signal?: AbortSignal;
  onProgress?: (message: string) => void;
  /** A counterexample whose search goes on. */
  onEarly?: (result: Result) => void;
  /** A result whose search is over. */
  onFinished?: (result: Result) => void;
  onRemaining?: (remaining: Remaining) => void;
}

export interface Limits {
  heapMegabytes: number;
  /** How long a worker may stay silent beyond the time that one check is given. */
  graceSeconds: number;
}

/** The worker died or hung. The message is for the user; the next job gets a new worker. */
export class WorkerError extends Error {
  override readonly name = 'WorkerError';
}

const LIMITS: Limits = { heapMegabytes: 2048, graceSeconds: 30 };
/** Stands for `Request.timeout` when it is unset: no less than any default of the engine. */
const LONGEST_CHECK_SECONDS = 120;
const MAX_TIMER_MS = 2 ** 31 - 1;

export class Reviewer {
  private worker: Worker | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly disposal = new AbortController();
  private readonly limits: Limits;

  constructor(
    limits: Partial<Limits> = {},
    private readonly script: string = builtFile('worker.js'),
  ) {
    this.limits = { ...LIMITS, ...limits };
  }

  review(request: Request, options: ReviewOptions = {}): Promise<Report> {
    return this.enqueue({ request }, options) as Promise<Report>;
  }

  /** Jobs run one at a time: give hovers their own `Reviewer` if they must not wait for a search. */
  explain(
    request: Request,
    question: Question,
    options: ReviewOptions = {},
  ): Promise<Explanation | undefined> {
    return this.enqueue({ request, question }, options) as Promise<Explanation | undefined>;
  }

  /**
   * Compiles what a review of `request` would need, once the worker is idle. The worker drops this
   * between two programs as soon as it is given anything else.
   */
  warm(request: Request, host: HostOptions): void {
    const queue = this.queue;
    void queue.then(() => {
      if (queue !== this.queue) return this.warm(request, host);
      if (this.disposal.signal.aborted) return;
      const worker = (this.worker ??= this.start());
      worker.unref();
      worker.postMessage({ warm: request, host } satisfies WarmingJob);
    });
  }

  /** Cancels every job. An idle worker does not keep the process alive, even without this. */
  dispose(): void {
    this.disposal.abort();
    this.stop();
  }

  private enqueue(work: Omit<WorkerJob, 'host'>, options: ReviewOptions): Promise<Answer> {
    const { tree, git, folder, scenarios, threads, cache } = options;
    const job = { ...work, host: { tree, git, folder, scenarios, threads, cache } };
    const signals = [this.disposal.signal, options.signal ?? []].flat();
    return new Promise((resolve, reject) => {
      let running = false;
      const cancelled = new AbortController();
      const cancel = (): void => {
        cancelled.abort(signals.find((signal) => signal.aborted)?.reason);
        if (!running) reject(cancelled.signal.reason);
      };
      for (const signal of signals) signal.addEventListener('abort', cancel);
      if (signals.some((signal) => signal.aborted)) cancel();
      this.queue = this.queue
        .then(() => {
          cancelled.signal.throwIfAborted();
          running = true;
          return this.run(job, options, cancelled.signal);
        })
        .then(resolve, reject)
        .finally(() => signals.forEach((signal) => signal.removeEventListener('abort', cancel)));
    });
  }

  private run(job: WorkerJob, options: ReviewOptions, signal: AbortSignal): Promise<Answer> {
    const worker = (this.worker ??= this.start());
    const seconds = (job.request.timeout ?? LONGEST_CHECK_SECONDS) + this.limits.graceSeconds;
    return new Promise((resolve, reject) => {
      const finish = (): void => {
        clearTimeout(deadline);
        signal.removeEventListener('abort', onAbort);
        worker.off('message', onReply).off('error', onError).off('exit', onExit).unref();
      };
      const abandon = (error: unknown): void => {
        finish();
        this.stop();
        reject(error);
      };
      const lose = (cause: string): void =>
        abandon(new WorkerError(`The simulation ${cause}, so its worker was replaced.`));
      const onAbort = (): void => abandon(signal.reason);
      const onExit = (code: number): void => lose(`ended with status ${code}`);
      const onError = (error: NodeJS.ErrnoException): void =>
        lose(
          error.code === 'ERR_WORKER_OUT_OF_MEMORY'
            ? `needed more than ${this.limits.heapMegabytes} MB of memory`
            : `crashed (${error.message})`,
        );
      const onReply = (reply: Reply): void => {
        // A review has any number of checks, so the deadline counts from the last sign of life.
        deadline.refresh();
        if (reply.kind === 'progress') return options.onProgress?.(reply.message);
        if (reply.kind === 'early') return options.onEarly?.(reply.result);
        if (reply.kind === 'finished') return options.onFinished?.(reply.result);
        if (reply.kind === 'remaining') return options.onRemaining?.(reply.remaining);
        if (reply.kind === 'failed' && !reply.badInput)
          // A fault of ours may have left the worker's caches half-written.
          return abandon(Object.assign(new Error(reply.message), { stack: reply.stack }));
        finish();
        if (reply.kind === 'done') resolve(reply.answer);
        else reject(new InputError(reply.message));
      };
      const deadline = setTimeout(
        () => lose(`gave no answer for ${seconds} s`),
        Math.min(seconds * 1000, MAX_TIMER_MS),
      );
      signal.addEventListener('abort', onAbort);
      worker.on('message', onReply).on('error', onError).on('exit', onExit).postMessage(job);
    });
  }

  private start(): Worker {
    const resourceLimits = { maxOldGenerationSizeMb: this.limits.heapMegabytes, ...WORKER_ROOM };
    const worker = new Worker(this.script, { resourceLimits });
    const forget = (): void => {
      if (this.worker === worker) this.worker = undefined;
    };
    return worker.on('error', forget).on('exit', forget);
  }

  private stop(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }
}
