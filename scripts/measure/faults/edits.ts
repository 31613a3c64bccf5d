// The kinds of fault, each a rule that finds its sites in the text of one function.

import { isJump, reached, siblingsOf, tokensIn, within, type Statement } from './statements';

export interface Replacement {
  start: number;
  end: number;
  text: string;
}

/** Each element of the result is one fault. */
type Rule = (body: Statement, text: string) => Replacement[][];

const UNLOCK = /^(\w*unlock\w*|up_read|up_write)$/;
const PUT = /^(?!put_(cpu|unaligned|user))(\w+_)?([idf]?put)(_\w+)?$|^blk_queue_exit$/;
const FREE = /^(\w+_)?(k?v?free)(_\w+)?$/;
const LOCK =
  /^((raw_)?spin_lock(_irq|_irqsave|_bh)?|(mutex|read|write|inode|task|filemap_invalidate)_lock|down_(read|write)|blk_mq_freeze_queue)(_nested)?$/;
const ALLOCATOR = /alloc(?!ated)|dup|(^|_)(create|new)(_|$)/;
const FAILURE = /^(goto |return (-|NULL|false|ERR_|PTR_ERR|BLK_STS_(?!OK)|(ret|err|error|rc|r)$))/;

/** For a statement that is just a call: the function and its first argument. */
function callOf({ kind, code }: Statement): { name: string; object: string } {
  const [, name = '', object = ''] = (kind === 'simple' && /^(\w+)\(([^,]*).*\)$/.exec(code)) || [];
  return { name, object };
}

function dropped(statement: Statement, text: string): Replacement {
  const { start, end, parent } = statement;
  const [before, after] = siblingsOf(statement);
  const isLabelled = /label|case/.test(before.at(-1)?.kind ?? '');
  if (parent?.kind !== 'block' || (isLabelled && after.length === 0))
    return { start, end, text: ';' };
  const indent = /\n[ \t]*$/.exec(text.slice(0, start).slice(-80))?.[0].length ?? 0;
  return { start: start - indent, end, text: '' };
}

/** In a branch that ends in such a jump, or in the clean-up behind the last ordinary return. */
function isOnExitPath(statement: Statement, isExit: (jump: Statement) => boolean): boolean {
  const { parent } = statement;
  if (!parent) return false;
  const [before, after] = siblingsOf(statement);
  const jump = after.find(isJump);
  if (jump && parent.parent?.kind === 'if') return isExit(jump);
  if (parent.parent) return isOnExitPath(parent, isExit);
  return before.some(({ code }) => /^return\b/.test(code)) && (!jump || isExit(jump));
}

function dropCall(callee: RegExp, isExit: (jump: Statement) => boolean): Rule {
  return (body, text) =>
    within(body)
      .filter((call) => callee.test(callOf(call).name) && !/\+\+|--|=/.test(call.code))
      .filter((call) => isOnExitPath(call, isExit))
      .map((call) => [dropped(call, text)]);
}

const isFailure = ({ code }: Statement): boolean => FAILURE.test(code);

const sleepingAllocation: Rule = (body, text) =>
  tokensIn(text, body.start, body.end)
    .filter((token) => /^GFP_(ATOMIC|NOWAIT)$/.test(token.text))
    .map(({ start, text }) => [{ start, end: start + text.length, text: 'GFP_KERNEL' }]);

function releases(lock: Statement): (statement: Statement) => boolean {
  return (statement) => {
    const { name, object } = callOf(statement);
    return (UNLOCK.test(name) || name.includes('unfreeze')) && object === callOf(lock).object;
  };
}

/** Acquisitions that share an unlock change together. A lock that leaves the function held stays. */
const dropIrq: Rule = (body) => {
  let groups: Set<Statement | undefined>[] = [];
  for (const lock of within(body).filter((each) => callOf(each).name === 'spin_lock_irq')) {
    const isUnlock = releases(lock);
    const ends = [...reached(lock, body, isUnlock)].filter((end) => !end || isUnlock(end));
    const sharing = groups.filter((group) => ends.some((end) => group.has(end)));
    groups = groups.filter((group) => !sharing.includes(group));
    groups.push(new Set([lock, ...ends, ...sharing.flatMap((group) => [...group])]));
  }
  return groups.flatMap((group) => {
    const calls = [...group].flatMap((call) =>
      call && callOf(call).name.endsWith('_irq') ? call : [],
    );
    const edits = calls.map((call) => {
      const end = call.start + callOf(call).name.length;
      return { start: end - '_irq'.length, end, text: '' };
    });
    return calls.length === group.size ? [edits] : [];
  });
};

/** Whether `inner` can be taken before `outer` with no other change to what is held where. */
function canHoist(outer: Statement, inner: Statement): boolean {
  const [, after] = siblingsOf(outer);
  if (!after.includes(inner)) return false;
  const variable = /\w+/.exec(callOf(inner).object)?.[0];
  const assigns = new RegExp(`(?<![>.])\\b${variable} = `);
  return !after
    .slice(0, after.indexOf(inner))
    .flatMap(within)
    .some(
      (between) =>
        isJump(between) ||
        between.kind === 'label' ||
        assigns.test(between.code) ||
        releases(outer)(between) ||
        releases(inner)(between),
    );
}

/** The inner lock is taken first. Of two spinlocks, the first still masks interrupts. */
const swapLocks: Rule = (body, text) => {
  const locks = within(body).filter((each) => LOCK.test(callOf(each).name));
  return locks.flatMap((outer) =>
    locks
      .filter((inner) => canHoist(outer, inner))
      .map((inner) => {
        const [a, b] = [callOf(outer), callOf(inner)];
        const [first, second] =
          a.name.startsWith('spin_lock') && b.name === 'spin_lock'
            ? [outer.code.replace(a.object, b.object), inner.code.replace(b.object, a.object)]
            : [inner.code, outer.code];
        const indent = text.slice(text.lastIndexOf('\n', outer.start), outer.start);
        const both = { start: outer.start, end: outer.end, text: `${first};${indent}${second};` };
        return [both, dropped(inner, text)];
      }),
  );
};

/** The test is the next statement that names the result. */
const dropTest: Rule = (body, text) =>
  within(body).flatMap((statement) => {
    const [, result, callee = ''] = /([\w.>[\]-]+) = (\w+)\(/.exec(statement.code) ?? [];
    if (statement.kind !== 'simple' || !result || !ALLOCATOR.test(callee)) return [];
    const name = new RegExp(`(?<![\\w.>])${result.replace(/[.[\]]/g, '\\$&')}(?!\\w)`);
    const test = siblingsOf(statement)[1].find(({ code }) => name.test(code));
    if (test?.kind !== 'if' || test.children.length > 1) return [];
    const condition = test.code.replace(/^if|\bunlikely|[() ]/g, '');
    const failures = [`!${result}`, `${result}==NULL`, `IS_ERR${result}`];
    return failures.includes(condition) ? [[dropped(test, text)]] : [];
  });

export const RULES: Record<string, Rule> = {
  unlock: dropCall(UNLOCK, isJump),
  put: dropCall(PUT, isFailure),
  free: dropCall(FREE, isFailure),
  gfp: sleepingAllocation,
  irq: dropIrq,
  swap: swapLocks,
  test: dropTest,
};

export function edited(text: string, replacements: Replacement[]): string {
  return replacements
    .toSorted((a, b) => b.start - a.start)
    .reduce((all, { start, end, text }) => all.slice(0, start) + text + all.slice(end), text);
}
