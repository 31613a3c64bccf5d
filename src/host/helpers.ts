// The threads that a review's worker shares long searches with. They start at first need, keep
// their caches, and end with the worker.

import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Helpers, Task } from '../checks/request';
import type { HostOptions } from './host';
import { builtFile } from './shipped';

/** Each may hold a search's worth of states. */
const MAX_THREADS = 8;

/** Compiling makes much short-lived garbage, and recurses as deep as the code nests. */
export const WORKER_ROOM = { stackSizeMb: 16, maxYoungGenerationSizeMb: 96 };

type Part = Awaited<ReturnType<Helpers['run']>>;

export interface HelperJob {
  task: Task;
  host: HostOptions;
}

class Helper {
  alive = true;
  private readonly worker = new Worker(builtFile('worker.js'), {
    resourceLimits: WORKER_ROOM,
  });
  /** Answers come in the order of the tasks. */
  private readonly waiting: { resolve(part: Part): void; reject(error: Error): void }[] = [];

  constructor() {
    const die = (error: Error): void => {
      this.alive = false;
      for (const { reject } of this.waiting.splice(0)) reject(error);
    };
    this.worker.on('error', die).on('exit', (code) => die(new Error(`status ${code}`)));
    this.worker.on('message', (part: Part) => {
      this.waiting.shift()?.resolve(part);
      if (this.waiting.length === 0) this.worker.unref();
    });
  }

  run(job: HelperJob): Promise<Part> {
    this.worker.ref();
    this.worker.postMessage(job);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }
}

const pool: (Helper | undefined)[] = [];

export function helperThreads(host: HostOptions): Helpers {
  return {
    count: Math.max(0, (host.threads || Math.min(availableParallelism(), MAX_THREADS)) - 1),
    run(task) {
      const known = pool[task.helper];
      return (pool[task.helper] = known?.alive ? known : new Helper()).run({ task, host });
    },
  };
}
