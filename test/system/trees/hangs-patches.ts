// Edits to Debian's trees: upstream fixes undone, faults of our own, and changes that do no harm.

import { makePatch } from './trees';

type Swap = [from: string | RegExp, to: string];
export type Edits = Record<string, Swap[]>;

/** Makes each swap, all of which must apply. */
export function swapAll(text: string, swaps: Swap[]): string {
  return swaps.reduce((before, [from, to]) => {
    const after = before.replace(from, to);
    if (after === before) throw new Error(`The tree has no ${from}`);
    return after;
  }, text);
}

export function patchOf(tree: string, edits: Edits): string {
  return Object.entries(edits)
    .map(([path, swaps]) => makePatch(tree, path, (text) => swapAll(text, swaps)))
    .join('');
}

const sbitmap = (...swaps: Swap[]): Edits => ({ 'lib/sbitmap.c': swaps });
const tag = (...swaps: Swap[]): Edits => ({ 'block/blk-mq-tag.c': swaps });
const timeout = (...swaps: Swap[]): Edits => ({ 'block/blk-timeout.c': swaps });
const mq = (...swaps: Swap[]): Edits => ({ 'block/blk-mq.c': swaps });

// prettier-ignore
export const EDITS = {
  fbb564a55780: sbitmap([/(\(map_depth - 1\)\) - 1\)\s+)goto next;/, '$1continue;']),
  '10825410b956': sbitmap([/(clamp_val\(depth \/ SBQ_WAIT_QUEUES,\s+)1,/, '$14,']),
  '72d04bdcf3f7': sbitmap([/\tguard\(raw_spinlock_irqsave\)[^]*?\n\t}\n/, '\tif (!READ_ONCE(map->cleared))\n\t\treturn false;\n']),
  '3e94d54e83ca': tag([/(test_bit\((\w+, &[\w>-]+)\)) \|\|\s+test_and_set_bit\(\2\)\)\s+return;/g, '$1)\n\t\t\treturn;\n\t\tset_bit($2);']),

  'a batch counted as one free': sbitmap(['sbitmap_queue_wake_up(sbq, nr_tags);', 'sbitmap_queue_wake_up(sbq, 1);']),
  'wake-ups that start at one queue': sbitmap([/(wake_index = sbq_index_inc\(wake_index\);\n\n)(\t\tif \(waitqueue_active\(&ws->wait\)\) \{[^]*?)\n\t}\n\n\tif \(wake_index != [^]*?;/, '$1$2\n\t}']),
  'a wake batch spent on one queue': sbitmap(['if (woken == nr)', 'if (woken)']),
  'a wake batch that ignores shallow limits': sbitmap(['min(depth, sbq->min_shallow_depth)', 'depth']),
  'a callback queued but not counted': sbitmap([/\t(\tadd_wait_queue\(.*\n)(\t}\n)/, '$2$1']),
  'a bit taken without an atomic': sbitmap(['test_and_set_bit_lock(nr, word)', '__test_and_set_bit(nr, word)']),
  'a batch past the end of its word': sbitmap(['nr + nr_tags <= map_depth', 'nr + nr_tags <= map_depth + 1']),
  'a shallow limit rounded up': sbitmap([/reminder >= \(index \+ 1\) \* word_depth/, 'reminder']),
  'round robin from the start of a word': sbitmap([/if \(sb->round_robin\)(\s+alloc_hint = SB)/, 'if (false)$1']),
  'a full word is refused': sbitmap(['bits_per_word > BITS_PER_LONG', 'bits_per_word >= BITS_PER_LONG']),
  'a waiter counted twice': sbitmap([/atomic_dec\(&sbq->ws_active\);/, '']),
  'harmless sbitmap': sbitmap(
    [/\bthis_addr\b/g, 'word_addr'],
    [/\bword_mask\b/g, 'wanted'],
    [/(\tunsigned int wake_batch = READ_ONCE\(sbq->wake_batch\);\n)(\tunsigned int wakeups;\n)/, '$2$1'],
    [/(\t\tatomic_inc\(&sbq->ws_active\);\n)(\t\tsbq_wait->sbq = sbq;\n)/, '$2$1'],
  ),

  'wake_batch set outside the lock': tag([/(\tblk_mq_update_wake_batch\(tags, users\);\n)(\tspin_unlock_irq.*\n)/g, '$2$1']),
  'host-wide tags walked for each hardware queue': tag(['blk_mq_is_shared_tags(flags) ? 1 : tagset->nr_hw_queues', 'tagset->nr_hw_queues']),
  'a batch left in nr_active': mq(['\tblk_mq_sub_active_requests(hctx, nr_tags);\n', '']),
  'unsharing that stays counted': mq([/blk_mq_tag_idle\(hctx\);\s+(hctx->flags &= ~BLK_MQ_F_TAG_QUEUE_SHARED)/, '$1']),
  'no timeouts during a freeze': mq([/(\*\/\n\tif \(!percpu_ref_tryget)(\(&q->q_usage_counter\)\)\n\t\treturn;\n\n\t\/\* check if there is any timed)/, '$1_live$2']),
  'idling wakes nobody': tag(['\tblk_mq_tag_wakeup_all(tags, false);\n', '']),
  'a tag freed before it is uncounted': mq([/(\t\tblk_mq_dec_active_requests\(hctx\);\n)(\t\tblk_mq_put_tag.*\n)/, '$2$1']),
  'an iteration over all queues': tag(['rq->q == q && (', '(']),
  'a scan that keeps the last deadline': mq(['time_after(expired->next, deadline)', 'time_before(expired->next, deadline)']),
  'a sync that leaves the work': { 'block/blk-core.c': [['\tcancel_work_sync(&q->timeout_work);\n', '']] },
  'a reserved tag held to the share': tag([' && !(data->flags & BLK_MQ_REQ_RESERVED)', '']),
  'a share that is never applied': tag(['!hctx_may_queue(data->hctx, bt)', 'false']),
  'harmless blk-mq': {
    ...tag([/\busers\b(?! could)/g, 'sharers']),
    ...timeout([/\bexpiry\b/g, 'when']),
    ...mq([/\bcur_hctx\b/g, 'batch_hctx'], [/(\tblk_pm_mark_last_busy\(rq\);\n)(\trq->mq_hctx = NULL;\n)/, '$2$1']),
  },

  'delayed work': {
    'include/linux/blkdev.h': [[/\tstruct timer_list\ttimeout;\n\tstruct work_struct\t/, '\tstruct delayed_work\t']],
    'block/blk-core.c': [
      [/del_timer_sync\(&q->timeout\);\s+cancel_work_sync/, 'cancel_delayed_work_sync'],
      [/static void blk_rq_timed_out_timer[^]*?\n}\n\n/, ''],
      [/timer_setup\(&q->timeout, .*\s+INIT_WORK/, 'INIT_DELAYED_WORK'],
    ],
    ...timeout(
      ['kblockd_schedule_work(&req->q->timeout_work)', 'kblockd_mod_delayed_work_on(WORK_CPU_UNBOUND, &req->q->timeout_work, 0)'],
      ['mod_timer(&q->timeout, expiry)', 'kblockd_mod_delayed_work_on(WORK_CPU_UNBOUND, &q->timeout_work, expiry - jiffies)'],
      [/\bq->timeout\b/g, 'q->timeout_work.timer'],
    ),
    ...mq(
      ['struct request_queue, timeout_work)', 'struct request_queue, timeout_work.work)'],
      ['mod_timer(&q->timeout, expired.next)', 'kblockd_mod_delayed_work_on(WORK_CPU_UNBOUND, &q->timeout_work, expired.next - jiffies)'],
      ['INIT_WORK(&q->timeout_work', 'INIT_DELAYED_WORK(&q->timeout_work'],
    ),
  },
} satisfies Record<string, Edits>;
