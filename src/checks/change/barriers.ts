// What a change does to memory ordering. Names only say that ordering is at stake: whether it is
// enough is found by running the code.

import type { Position, Token } from '../../c/tokens';
import type { Change, SourceFile } from '../../source/model';
import { outlineOf } from '../../source/index/symbols';
import { blankComments } from './comments';
import { isC, tokensOf, type Edit } from './edits';

const oneOf = (...patterns: RegExp[]): RegExp =>
  new RegExp(`^(?:${patterns.map(({ source }) => source).join('|')})$`);

/** Primitives that are chosen for their ordering alone. */
const BARRIER = oneOf(
  /(?:smp_|dma_|virt_)?[rw]?mb|smp_mb__\w+|smp_store_mb|smp_acquire__after_ctrl_dep/,
  /(?:smp_|atomic|test_bit|(?:try_)?(?:cmp)?xchg)\w*_(?:acquire|release|relaxed)/,
  /test_and_set_bit_lock|_*clear_bit_unlock|rcu_assign_pointer|set_current_state|wq_has_sleeper/,
);
const FULLY_ORDERED = oneOf(
  /(?:try_)?(?:cmp)?xchg(?:64)?|test_and_(?:set|clear|change)_bit/,
  /atomic\w*_(?:return|fetch_[a-z]+|and_test|xchg|cmpxchg|unless|not_zero|negative|if_positive)/,
);
/** Primitives that order accesses beside their main context. */
const ORDERED = oneOf(
  FULLY_ORDERED,
  /(?:raw_)?(?:spin|mutex)_(?:try|un)?lock\w*|(?:scoped_)?guard|synchronize_s?rcu\w*/,
  /prepare_to_wait\w*|list_\w+_careful|(?:read|write)_seq(?:count_\w+|begin|retry)/,
  /refcount_\w+_and_test/,
);

interface Use extends Position {
  name: string;
  /** The definition that it stands in. */
  within: string;
}

export interface BarrierUse extends Use {
  /** It is on the old side, and the change takes it out. */
  isRemoved: boolean;
}

export interface Ordering {
  /** The change alters an ordered access, or code that has a barrier in it. */
  isTouched: boolean;
  /** The barriers that it removes, then those that it adds. */
  changed: BarrierUse[];
}

/** The functions and macros that hold a barrier, and with them all that lead to one. */
function barrierHolders(files: SourceFile[]): { holders: Set<string>; helpers: Set<string> } {
  const bodies = files.filter(isC).flatMap((file) =>
    outlineOf(file)
      .items.filter(({ kind }) => kind === 'function' || kind === 'macro')
      .map(({ names: [name = ''], start, end }) => {
        const code = blankComments(file.text.slice(start, end));
        return { name, calls: new Set(code.match(/\b\w+(?=\s*\()/g)) };
      }),
  );
  const holding = bodies.filter(({ calls }) => [...calls].some((name) => BARRIER.test(name)));
  const holders = new Set(holding.map(({ name }) => name));
  const helpers = new Set(holders);
  for (const helper of helpers)
    for (const { name, calls } of bodies) if (calls.has(helper)) helpers.add(name);
  return { holders, helpers };
}

function changedCalls(edits: Edit[]): Use[] {
  return edits.flatMap(({ file, item }) =>
    tokensOf({ file, item }).flatMap(({ text, line }: Token, at, all) =>
      file.changed?.has(line) && all[at + 1]?.text === '('
        ? { file, line, name: text, within: item.names[0] ?? '' }
        : [],
    ),
  );
}

/** Those of a kind that one side has more of than the other, within one definition. */
function surplus(own: Use[], other: Use[]): Use[] {
  const count = (uses: Use[], { name, within }: Use): number =>
    uses.filter((use) => use.name === name && use.within === within).length;
  return own.filter((use) => BARRIER.test(use.name) && count(own, use) > count(other, use));
}

export function orderingOf(
  change: Change,
  edits: Edit[],
  oldEdits: Edit[],
  reviewed: string[],
): Ordering {
  const [now, then] = [changedCalls(edits), changedCalls(oldEdits)];
  const { holders, helpers } = barrierHolders(
    change.before ? [...change.after.files, ...change.before.files] : [],
  );
  const [kept = [], had = []] = [now, then].map((uses) =>
    uses.filter(({ name }) => FULLY_ORDERED.test(name)),
  );
  const removed = [...surplus(then, now), ...(had.length > kept.length ? had : [])];
  return {
    isTouched:
      reviewed.some((name) => holders.has(name)) ||
      [...now, ...then].some(
        ({ name }) => BARRIER.test(name) || ORDERED.test(name) || helpers.has(name),
      ),
    changed: [
      ...removed.map((use) => ({ ...use, isRemoved: true })),
      ...surplus(now, then).map((use) => ({ ...use, isRemoved: false })),
    ],
  };
}
