// A worker that misbehaves as the request's name tells it to.

import { parentPort, threadId } from 'node:worker_threads';

const send = (reply) => parentPort.postMessage(reply);

parentPort.on('message', ({ request: { name } }) => {
  send({ kind: 'progress', message: name });
  const hoard = [];
  while (name === 'hang' || name === 'hoard') if (name === 'hoard') hoard.push(Array(1e5).fill(1));
  if (name === 'exit') process.exit(7);
  if (name === 'throw') throw new Error('oops');
  if (name === 'refuse') send({ kind: 'failed', badInput: true, message: 'Not a patch.' });
  else send({ kind: 'done', answer: threadId });
});
