// "Is this barrier needed?": makes the change that takes one barrier out, or weakens one access.

import type { Change, Revision, SourceFile } from '../../source/model';
import { blankComments } from '../change/comments';
import { InputError } from '../request';

/** `(pointer` becomes `(*(pointer)`, for a form that takes the place itself. */
const DEREFERENCED = /^smp_(?:store_release|load_acquire)$/;

/** Each ordered primitive, and the one that does the same with no ordering. */
const WEAKER: [RegExp, string][] = [
  [/^(?:(?:smp_|dma_)?[rw]?mb|smp_mb__\w+|smp_acquire__after_ctrl_dep)$/, 'barrier'],
  [/^smp_store_(?:release|mb)$/, 'WRITE_ONCE'],
  [/^smp_load_acquire$/, 'READ_ONCE'],
  [/^(atomic\w*_(?:read|set)|test_bit)_(?:acquire|release)$/, '$1'],
  [/^(atomic\w+|smp_cond_load|(?:try_)?(?:cmp)?xchg(?:64)?)_(?:acquire|release)$/, '$1_relaxed'],
  [/^test_and_set_bit_lock$/, 'unordered_test_and_set_bit'],
  [/^clear_bit_unlock$/, 'clear_bit'],
  [/^rcu_assign_pointer$/, 'RCU_INIT_POINTER'],
  [/^set_current_state$/, '__set_current_state'],
  [/^wq_has_sleeper$/, 'waitqueue_active'],
];

/** Where the first argument that starts at `start` ends. */
function argumentEnd(code: string, start: number): number {
  let at = start;
  for (let depth = 0; at < code.length && (depth > 0 || !',)'.includes(code.charAt(at))); at++)
    depth += '(['.includes(code.charAt(at)) ? 1 : ')]'.includes(code.charAt(at)) ? -1 : 0;
  return at;
}

/** The text with the first barrier on a line weakened. All lines keep their numbers. */
export function weaken(text: string, line: number): { text: string; name: string } | undefined {
  const code = blankComments(text);
  const lines = code.split('\n');
  const start = lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, 0);
  for (const { 0: call, 1: name = '', index } of (lines[line - 1] ?? '').matchAll(/(\w+)\s*\(/g)) {
    const rule = WEAKER.find(([pattern]) => pattern.test(name));
    if (!rule) continue;
    const open = start + index + call.length;
    const end = DEREFERENCED.test(name) ? argumentEnd(code, open) : open;
    const argument = end > open ? `*(${text.slice(open, end)})` : '';
    const weaker = `${name.replace(...rule)}(${argument}`;
    return { name, text: text.slice(0, start + index) + weaker + text.slice(end) };
  }
  return undefined;
}

function lineIn(change: Change, { inputLines }: SourceFile, input: number): number | undefined {
  if (change.origin.kind === 'source') return input;
  return [...(inputLines ?? [])].find(([, shown]) => shown === input)?.[0];
}

function without(change: Change, side: Revision | undefined, input: number): Change | undefined {
  for (const file of side?.files ?? []) {
    const line = lineIn(change, file, input);
    const weaker = line === undefined ? undefined : weaken(file.text, line);
    if (!side || line === undefined || !weaker) continue;
    const version = (text: string): Revision => ({
      files: side.files.map((each) =>
        each === file
          ? { ...file, text, changed: new Set([line]) }
          : { ...each, changed: undefined },
      ),
    });
    const title = `Without the ordering of ${weaker.name}() on line ${input}`;
    return { ...change, title, before: version(file.text), after: version(weaker.text) };
  }
  return undefined;
}

/** The old side has the barrier on this line of the input, and the new side lacks it. */
export function withoutBarrier(changes: Change[], input: number): Change {
  for (const change of changes) {
    // A barrier that the patch removes is only on its old side.
    const sides = change.origin.kind === 'source' ? [change.after] : [change.after, change.before];
    for (const side of sides) {
      const found = without(change, side, input);
      if (found) return found;
    }
  }
  throw new InputError(`There is no barrier or ordered access on line ${input}.`);
}
