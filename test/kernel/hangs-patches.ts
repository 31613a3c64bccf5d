// Edits to Debian's trees: upstream fixes undone, faults of our own, and changes that do no harm.

import { makePatch } from './trees';

type Swap = [from: string | RegExp, to: string];
export type Edits = Record<string, Swap[]>;

/** One patch that makes each swap, all of which must apply. */
export function patchOf(tree: string, edits: Edits): string {
  const swapAll = (swaps: Swap[]) => (text: string) =>
    swaps.reduce((before, [from, to]) => {
      const after = before.replace(from, to);
      if (after === before) throw new Error(`The tree has no ${from}`);
      return after;
    }, text);
  return Object.entries(edits)
    .map(([path, swaps]) => makePatch(tree, path, swapAll(swaps)))
    .join('');
}

const sbitmap = (...swaps: Swap[]): Edits => ({ 'lib/sbitmap.c': swaps });
const tag = (...swaps: Swap[]): Edits => ({ 'block/blk-mq-tag.c': swaps });
const mq = (...swaps: Swap[]): Edits => ({ 'block/blk-mq.c': swaps });

// prettier-ignore
export const EDITS = {
  fbb564a55780: sbitmap([/(\(map_depth - 1\)\) - 1\)\s+)goto next;/, '$1continue;']),
  '10825410b956': sbitmap([/(clamp_val\(depth \/ SBQ_WAIT_QUEUES,\s+)1,/, '$14,']),
  '72d04bdcf3f7': sbitmap([/\tguard\(raw_spinlock_irqsave\)[^]*?\n\t}\n/, '\tif (!READ_ONCE(map->cleared))\n\t\treturn false;\n']),
  '3e94d54e83ca': tag([/(test_bit\((\w+, &[\w>-]+)\)) \|\|\s+test_and_set_bit\(\2\)\)\s+return;/g, '$1)\n\t\t\treturn;\n\t\tset_bit($2);']),

  '4acb83417cad': sbitmap(['sbitmap_queue_wake_up(sbq, nr_tags);', 'sbitmap_queue_wake_up(sbq, 1);']),
  '976570b4ecd3': sbitmap([/(wake_index = sbq_index_inc\(wake_index\);\n\n)(\t\tif \(waitqueue_active\(&ws->wait\)\) \{[^]*?)\n\t}\n\n\tif \(wake_index != [^]*?;/, '$1$2\n\t}']),
  '106397376c03': sbitmap(['if (woken == nr)', 'if (woken)']),
  a327553965de: sbitmap(['min(depth, sbq->min_shallow_depth)', 'depth']),
  df034c93f15e: sbitmap([/\t(\tadd_wait_queue\(.*\n)(\t}\n)/, '$2$1']),
  'a bit taken without an atomic': sbitmap(['test_and_set_bit_lock(nr, word)', '__test_and_set_bit(nr, word)']),
  'a sweep that forgets a free': sbitmap(['mask = xchg(&map->cleared, 0);', 'mask = map->cleared;\n\tmap->cleared = 0;']),
  'a batch past the end of its word': sbitmap(['nr + nr_tags <= map_depth', 'nr + nr_tags <= map_depth + 1']),
  'a shallow limit rounded up': sbitmap([/reminder >= \(index \+ 1\) \* word_depth/, 'reminder']),
  'a weight that counts freed bits': sbitmap([' - sbitmap_cleared(sb)', '']),
  'round robin from the start of a word': sbitmap([/if \(sb->round_robin\)(\s+alloc_hint = SB)/, 'if (false)$1']),
  'a full word is refused': sbitmap(['bits_per_word > BITS_PER_LONG', 'bits_per_word >= BITS_PER_LONG']),
  'a waiter counted twice': sbitmap([/atomic_dec\(&sbq->ws_active\);/, '']),
  'harmless sbitmap': sbitmap(
    [/\bthis_addr\b/g, 'word_addr'],
    [/\bword_mask\b/g, 'wanted'],
    [/(\tunsigned int wake_batch = READ_ONCE\(sbq->wake_batch\);\n)(\tunsigned int wakeups;\n)/, '$2$1'],
    [/(\t\tatomic_inc\(&sbq->ws_active\);\n)(\t\tsbq_wait->sbq = sbq;\n)/, '$2$1'],
  ),
} satisfies Record<string, Edits>;
