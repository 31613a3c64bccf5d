// request-lifecycle on a real mail, and on real trees with faults put in at test time.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { failures, reviewed } from '../../kernel/scenarios/lifecycle/run';
import { describeWithMails, mailPath } from '../../mails';
import { kernelTree, makePatch } from './trees';

const SLOW = 900_000;

function replacing(from: string | RegExp, to: string) {
  return (text: string) => {
    expect(text).toMatch(from);
    return text.replace(from, to);
  };
}

describeWithMails('the timeout rework, with no tree', () => {
  const mail = readFileSync(mailPath('007_msg26185.txt'), 'utf8');
  const defines = { CONFIG_ARCH_HAVE_CMPXCHG64: '1' };

  test(
    'fixes one race, leaves one and brings one',
    async () => {
      const { table, bounds } = await reviewed(mail);
      expect(table).toEqual([
        'introduced timeout-not-started',
        'remains completion-lost-in-handler',
        'fixed completion-lost-between-scans',
      ]);
      expect(bounds.configurations).toContain('CONFIG_ARCH_HAVE_CMPXCHG64');
    },
    SLOW,
  );

  test(
    'brings none once only a request in flight can be claimed',
    async () => {
      const mend = replacing(
        /if \((?=blk_mq_set_rq_state\(rq, old_val, new_val\)\) blk)/,
        'if (old_val.state == MQ_RQ_IN_FLIGHT && ',
      );
      expect(await failures(mend(mail), { defines })).toEqual(['completion-lost-in-handler']);
    },
    SLOW,
  );

  test(
    'completes twice with a plain store for its compare-and-swap',
    async () => {
      const store = replacing(
        /return cmpxchg64\([^;]*;/,
        'return rq->das.val == old_val.val && (rq->das.val = new_val.val, true);',
      );
      expect(await failures(store(mail), { defines, plan: 'COMPLETE_OR_TIME_OUT' })).toContain(
        'completed-twice',
      );
    },
    SLOW,
  );
});

describe('on a tree', () => {
  test(
    'renaming a local in 6.1 is blamed for nothing',
    async () => {
      const tree = kernelTree('6.1');
      const rename = (text) =>
        text.replace(/^static bool blk_mq_req_expired[^]*?^\}/m, (code) =>
          code.replace(/(?<!->)\bdeadline\b/g, 'due'),
        );
      const { verdict, table } = await reviewed(makePatch(tree, 'block/blk-mq.c', rename), {
        tree,
      });
      expect({ verdict, table }).toEqual({ verdict: 'holds', table: [] });
    },
    SLOW,
  );

  test(
    'not waiting for dispatch between the passes is blamed, and 6.12 itself is clean',
    async () => {
      const tree = kernelTree('6.12');
      const undo = replacing(/\t\tblk_mq_wait_quiesce_done\(q->tag_set\);\n(?=\s*expired)/, '');
      const { table, bounds } = await reviewed(makePatch(tree, 'block/blk-mq.c', undo), { tree });
      expect(table).toContain('introduced timeout-during-queue-rq');
      expect(table.filter((row) => !row.startsWith('introduced'))).toEqual([]);
      expect(Object.keys(bounds).filter((name) => name.startsWith('not covered'))).toEqual([]);
    },
    SLOW,
  );

  test.each([
    [
      'iterator-after-free',
      'ITERATE',
      replacing(/if \(iter_static_rqs\)\n(.*\n)\telse\n.*\n/, 'iter_static_rqs = true;\n$1'),
    ],
    [
      'iterator-visits-twice',
      'CANCEL',
      replacing(/nr_tags = blk_mq_is_shared_tags\(flags\) \? 1 :/, 'nr_tags ='),
    ],
    ['iterator-misses-request', 'CANCEL', replacing(/flags \| BT_TAG_ITER_RESERVED\)/, 'flags)')],
    ['queue-usage-unbalanced', 'DEADLINE', replacing(/\tblk_queue_exit\(q\);\n/, '')],
  ])(
    '%s in %s',
    async (property, plan, edit) => {
      const tree = kernelTree('6.12');
      expect(await failures(makePatch(tree, 'block/blk-mq-tag.c', edit), { tree, plan })).toContain(
        property,
      );
    },
    SLOW,
  );

  test(
    'a flush that ends when the timeout work lets go of it',
    async () => {
      const tree = kernelTree('6.12');
      const ignore = replacing(
        'if (!req_ref_put_and_test(flush_rq))',
        'if (req_ref_put_and_test(flush_rq) < 0)',
      );
      const patch = makePatch(tree, 'block/blk-flush.c', ignore);
      expect(await failures(patch, { tree, plan: 'FLUSH' })).toContain('completed-early');
    },
    SLOW,
  );
});
