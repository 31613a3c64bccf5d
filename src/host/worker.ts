// The worker thread of a `Reviewer`: one job in, its progress and its answer out.

import { parentPort } from 'node:worker_threads';
import { explain, review } from '../review';
import { InputError, type Host } from '../review/request';
import { nodeHost } from './host';
import type { Job, Reply } from './messages';

function send(reply: Reply): void {
  parentPort?.postMessage(reply);
}

async function run({ request, host: options, question }: Job): Promise<void> {
  try {
    const host: Host = {
      ...nodeHost(options),
      progress: (message) => send({ kind: 'progress', message }),
      early: (result) => send({ kind: 'early', result }),
    };
    const answer = question ? await explain(request, question, host) : await review(request, host);
    send({ kind: 'done', answer });
  } catch (error) {
    const { message, stack } = error instanceof Error ? error : new Error(String(error));
    send({ kind: 'failed', badInput: error instanceof InputError, message, stack });
  }
}

parentPort?.on('message', run);
