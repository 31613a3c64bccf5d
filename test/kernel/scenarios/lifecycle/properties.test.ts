// Each property of request-lifecycle, broken by a function written for the purpose.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { adding, failures, reviewed } from './run';

const SLOW = 300_000;

const BROKEN = [
  [
    'completion-lost',
    'REUSE',
    `void blk_mq_complete_request(struct request *rq)
    { if (jiffies < 2000) rq->q->mq_ops->complete(rq); }`,
  ],
  [
    'completed-twice',
    'REUSE',
    `void blk_mq_complete_request(struct request *rq)
    { rq->q->mq_ops->complete(rq); rq->q->mq_ops->complete(rq); }`,
  ],
  [
    'completed-early',
    'DEADLINE',
    `static void blk_mq_rq_timed_out(struct request *rq)
    { blk_mq_complete_request(rq); }`,
  ],
  [
    'timeout-not-started',
    'FIRST_USE_OF_A_TAG',
    `static int blk_mq_init_request(void *set, struct request *rq, int index, int node)
    { rq->gstate = 0; return 0; }`,
  ],
  [
    'timeout-too-early',
    'DEADLINE',
    `static bool blk_mq_req_expired(struct request *rq, struct blk_expired_data *expired)
    { return rq->state == MQ_RQ_IN_FLIGHT && jiffies >= rq->deadline; }`,
  ],
  [
    'timeout-after-free',
    'REUSE',
    `void blk_mq_put_rq_ref(struct request *rq) { }
    static struct request *blk_mq_find_and_get_req(struct blk_mq_tags *tags, unsigned int tag)
    { return tags->rqs[tag]; }`,
  ],
  [
    'timeout-during-queue-rq',
    'COMPLETE_OR_TIME_OUT',
    `static void blk_mq_timeout_work(struct work_struct *work)
    { struct request_queue *q = container_of(work, struct request_queue, timeout_work);
      struct blk_expired_data scan = { .timeout_start = jiffies };
      blk_mq_queue_tag_busy_iter(q, blk_mq_handle_expired, &scan); }`,
  ],
  [
    'request-never-ends',
    'DEADLINE',
    `static bool blk_mq_handle_expired(struct request *rq, void *scan)
    { return true; }`,
  ],
  [
    'request-never-ends',
    'REQUEUE',
    `void blk_mq_requeue_request(struct request *rq, bool kick)
    { __blk_mq_requeue_request(rq); }`,
  ],
  [
    'abort-ignored',
    'ABORT',
    `void blk_abort_request(struct request *rq)
    { kblockd_schedule_work(&rq->q->timeout_work); }`,
  ],
  [
    'illegal-transition',
    'REQUEUE',
    `static void __blk_mq_requeue_request(struct request *rq)
    { rq->state = MQ_RQ_IN_FLIGHT; }`,
  ],
  [
    'dispatched-twice',
    'REQUEUE',
    `void blk_mq_requeue_request(struct request *rq, bool kick)
    { __blk_mq_requeue_request(rq); dispatch(rq); dispatch(rq); }`,
  ],
  [
    'allocated-twice',
    'REUSE',
    `void blk_mq_put_rq_ref(struct request *rq)
    { __blk_mq_free_request(rq); }`,
  ],
  [
    'tag-lost',
    'REUSE',
    `void blk_mq_put_rq_ref(struct request *rq)
    { req_ref_put_and_test(rq); }`,
  ],
  [
    'warning',
    'REUSE',
    `static void blk_mq_rq_timed_out(struct request *rq)
    { WARN_ON(rq->state != MQ_RQ_IN_FLIGHT); rq->q->mq_ops->timeout(rq); }`,
  ],
];

test.each(BROKEN)(
  '%s in %s',
  async (property, plan, code) =>
    expect(await failures(adding(code), { plan })).toContain(property),
  SLOW,
);

test(
  'the stand-ins for reference counting break nothing',
  async () => expect(await failures(adding('static int unused;'))).toEqual([]),
  SLOW,
);

test(
  'the example fixes one race, leaves one and brings one',
  async () => {
    const example = readFileSync(
      join(__dirname, '../../../../examples/request-race.patch'),
      'utf8',
    );
    const { table, diagram } = await reviewed(example);
    expect(table).toEqual([
      'introduced timeout-too-early',
      'remains completion-lost-in-handler',
      'fixed completion-lost-between-scans',
    ]);
    expect(diagram).toContainEqual({
      from: 'MQ_RQ_COMPLETE',
      to: 'MQ_RQ_IN_FLIGHT',
      by: 'time_out',
      change: 'added',
    });
  },
  SLOW,
);

const inFree = (lines) => {
  const count = (mark) => lines.filter((line) => line[0] !== mark).length;
  const heading = `@@ -50,${count('+')} +50,${count('-')} @@ void blk_mq_free_request(struct request *rq)`;
  return ['--- a/block/blk-mq.c', '+++ b/block/blk-mq.c', heading, ...lines, ''].join('\n');
};

test.each([
  [
    'does what a hunk does not show',
    [' \tnote_first(rq);', '+\tnote_second(rq);', ' \tnote_third(rq);'],
    [],
  ],
  [
    'does not put back what a hunk deletes',
    [' \tnote_first(rq);', '-\trq->state = MQ_RQ_IDLE;', ' \tnote_third(rq);'],
    ['illegal-transition'],
  ],
])(
  'a frame %s',
  async (_, lines, expected) =>
    expect(await failures(inFree(lines), { plan: 'REUSE' })).toEqual(expected),
  SLOW,
);

test(
  'hunks whose old side does not work among the stand-ins are inconclusive',
  async () => {
    const lines = [
      ' \tnote_first(rq);',
      '+\tWARN_ON(rq->timeout > 1);',
      ' \tif (rq->bio)',
      ' \t\t__blk_mq_free_request(rq);',
    ];
    const { verdict, reason, table } = await reviewed(inFree(lines));
    expect({ verdict, table }).toEqual({ verdict: 'inconclusive', table: [] });
    expect(reason).toContain('stand-ins do not fit');
  },
  SLOW,
);

test(
  'a renamed function that is only partly shown is not blamed',
  async () => {
    const patch = `--- a/block/blk-mq.c
+++ b/block/blk-mq.c
@@ -10,4 +10,4 @@
 
-static void __blk_mq_complete_request(struct request *rq)
+void force_completion(struct request *rq)
 {
 \tint cpu;
@@ -50,5 +50,5 @@
 void blk_mq_complete_request(struct request *rq)
 {
-\t__blk_mq_complete_request(rq);
+\tforce_completion(rq);
 }
 
`;
    const { verdict, reason } = await reviewed(patch);
    expect(verdict).toBe('inconclusive');
    expect(reason).toContain('too little of force_completion()');
  },
  SLOW,
);
