// What the kernel's names say of a function. A comparison does not run most of the tree, so this is
// all that it knows of many calls. Names select what to watch; the runs decide what happens.

const words = (list: string): RegExp => new RegExp(`(?:^|_)(?:${list})(?:_|$)`);

/** A call that takes something which must be given back, and one that gives it back. */
export const TAKES = words(
  'get|tryget|[kvz]*alloc\\w*|create|init|enter|register|open|claim|prep|prepare|acquire|hold|add|clone|lookup|find|map|pin|setup|i?grab|fget|ihold',
);
export const GIVES_BACK = words(
  '[if]?put|[kv]*free|destroy|exit|uninit|unregister|close|release|abort|cleanup|del|unmap|unpin|drop',
);
/** These only look like it. */
export const NO_RESOURCE =
  /^_*(?:[hl]?list_|rb_|seq_|put_(?:user|unaligned|u?(?:int|long|short|64))|compat_put_|get_(?:user|unaligned))/;

/** A name without its verbs: that of `get_device` is that of `put_device`. */
export function stemOf(name: string): string {
  const isVerb = (word: string): boolean => TAKES.test(word) || GIVES_BACK.test(word);
  return name.split('_').filter((word) => word !== '' && word !== 'try' && !isVerb(word))[0] ?? '';
}

export const QUEUE_USERS = 'the users of the queue';
export const QUEUE_FREEZE = 'the queue freeze';
export const QUEUE_QUIESCE = 'the queue quiesce';
export const RECLAIM = 'memory reclaim';
export const NO_IO = 'the memalloc_noio scope';

/** Calls that begin or end a state which is counted as a lock is. */
export const SCOPES: [calls: RegExp, name: string, change: 1 | -1][] = [
  [
    /^(?:blk_mq_freeze_queue(?:_nomemsave|_non_owner)?|_*blk_freeze_queue(?:_start\w*)?)$/,
    QUEUE_FREEZE,
    1,
  ],
  [/^_*blk_mq_unfreeze_queue\w*$/, QUEUE_FREEZE, -1],
  [/^blk_mq_quiesce_(?:queue(?:_nowait)?|tagset)$/, QUEUE_QUIESCE, 1],
  [/^blk_mq_unquiesce_(?:queue|tagset)$/, QUEUE_QUIESCE, -1],
  [/^memalloc_noio_save$/, NO_IO, 1],
  [/^memalloc_noio_restore$/, NO_IO, -1],
];

/** A freeze waits for those who have entered the queue, and they for the end of a freeze. */
export const FREEZES = /^(?:blk_mq_freeze_queue(?:_wait|_nomemsave)?|blk_freeze_queue)$/;
export const ENTERS_QUEUE = /^(?:blk|bio)_queue_enter$/;
export const LEAVES_QUEUE = /^blk_queue_exit$/;

/** These wait for the work, the timer or the completion that is their first argument. */
export const WAITS_FOR =
  /^(?:(?:flush|cancel|disable)_(?:delayed_)?work_sync|flush_(?:delayed_)?work|timer_(?:delete|shutdown)_sync|hrtimer_cancel|wait_for_completion)$/;

/** Functions that may always sleep, and that a comparison seldom runs. */
export const SLEEPS = new RegExp(
  `^(?:${[
    '(?:cancel|disable)_(?:delayed_)?work_sync|flush_(?:delayed_)?work|(?:flush|drain|destroy)_workqueue',
    'wait_for_completion\\w*|schedule_timeout|msleep|usleep_range|down',
    'blk_mq_freeze_queue\\w*|blk_freeze_queue|blk_mq_quiesce_(?:queue|tagset)|blk_mq_wait_quiesce_done',
    'blk_execute_rq|submit_bio_wait|blkdev_issue_\\w+|sync_blockdev\\w*|del_gendisk|device_add_disk',
    'kobject_(?:add|del|uevent\\w*)|device_(?:add|del)|sysfs_(?:create|remove)_\\w+',
    'debugfs_(?:create_\\w+|remove\\w*)|_*copy_(?:from|to)_user|_*request_module|kthread_stop',
  ].join('|')})$`,
);

/** `atomic` may not sleep, but interrupts nothing. */
export type Context = 'hardirq' | 'softirq' | 'atomic' | 'task';

const second = (calls: string): string =>
  `\\b(?:${calls})\\s*\\(\\s*(?<object>[^,;]*),\\s*(?<name>\\w+)\\s*[,)]`;
const member = (names: string): string => `(?:\\.|->)(?:${names})\\s*=\\s*&?(?<name>\\w+)\\s*[,;]`;

/** How a function is registered to be called back. `object` is the timer or the work, if it has one. */
export const REGISTRATIONS: [pattern: RegExp, context: Context][] = (
  [
    [
      second('request_irq|request_threaded_irq|hrtimer_setup|INIT_CSD|init_waitqueue_func_entry'),
      'hardirq',
    ],
    [
      member('function|end_io|bi_end_io|complete|done|done_bio|finish_request|completed_request'),
      'hardirq',
    ],
    [
      second('timer_setup|DEFINE_TIMER|open_softirq|tasklet_setup|call_rcu|percpu_ref_init'),
      'softirq',
    ],
    [member('queue_rq|queue_rqs|commit_rqs'), 'atomic'],
    [second('INIT_WORK|INIT_DELAYED_WORK|DECLARE_WORK|DECLARE_DELAYED_WORK'), 'task'],
  ] satisfies [string, Context][]
).map(([source, context]) => [new RegExp(source, 'g'), context]);

/** The block layer's own functions that drivers call from their interrupt handlers. */
export const CALLED_IN_INTERRUPTS =
  /^(?:blk_mq_(?:end_request(?:_batch)?|complete_request|requeue_request|free_request)|bio_endio|blk_update_request)$/;
