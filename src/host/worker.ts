// The worker thread of a `Reviewer`: one job in, its progress and its answer out.
// The threads that help it with a search run this file too.

import { setImmediate } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import { resultOf, subjectText } from '../report/sentences';
import { explain, warm } from '../review';
import { help } from '../checks/scenario/parallel';
import { InputError, type Host } from '../checks/request';
import { helperThreads, type HelperJob } from './helpers';
import { nodeHost, openCache } from './host';
import type { Reply, WarmingJob, WorkerJob } from './messages';
import { review } from './review';

const SAVE_EVERY_MS = 1000;
const MAX_WARMING_MS = 30_000;

type Job = WorkerJob | WarmingJob | HelperJob;
let latest: Job | undefined;

function send(reply: Reply): void {
  parentPort?.postMessage(reply);
}

async function run({ request, host: options, question }: WorkerJob): Promise<void> {
  const cache = openCache(options.cache);
  cache?.refresh();
  let saved = performance.now();
  try {
    const host: Host = {
      ...nodeHost(options),
      helpers: helperThreads(options),
      progress(check, subject) {
        send({ kind: 'progress', message: `${check} on ${subjectText(subject)}` });
        // A search may be cancelled, or call on helpers that need the same code.
        if (performance.now() - saved < SAVE_EVERY_MS) return;
        cache?.save();
        saved = performance.now();
      },
      early: (judgement) => send({ kind: 'early', result: resultOf(judgement) }),
      finished: (judgement) => send({ kind: 'finished', result: resultOf(judgement) }),
      remaining: (remaining) => send({ kind: 'remaining', remaining }),
    };
    const answer = question ? await explain(request, question, host) : await review(request, host);
    cache?.save();
    send({ kind: 'done', answer });
  } catch (error) {
    const { message, stack } = error instanceof Error ? error : new Error(String(error));
    send({ kind: 'failed', badInput: error instanceof InputError, message, stack });
  }
}

/** An error here ends the thread, which its owner reports. */
async function assist({ task, host }: HelperJob): Promise<void> {
  const cache = openCache(host.cache);
  cache?.refresh();
  parentPort?.postMessage(await help(task, nodeHost(host)));
  cache?.save();
}

async function warmUp(job: WarmingJob): Promise<void> {
  const cache = openCache(job.host.cache);
  cache?.refresh();
  const deadline = performance.now() + MAX_WARMING_MS;
  try {
    const steps = warm(job.warm, nodeHost(job.host));
    while (latest === job && performance.now() < deadline && !(await steps.next()).done)
      await setImmediate();
  } catch {
    // Nobody has asked yet. A review of the same input meets the same error, and reports it.
  }
  cache?.save();
}

parentPort?.on('message', (job: Job) => {
  latest = job;
  void ('task' in job ? assist(job) : 'warm' in job ? warmUp(job) : run(job));
});
