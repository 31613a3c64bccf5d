// Names what a pointer points at by its class, as lockdep does: `request_queue.queue_lock` for that
// lock in any queue. The names are the same on both sides, and in every function.

import { attempt } from '../../../c/tokens';
import { sizeOf, type Type } from '../../../c/types';
import { hasTag, membersOf } from '../harness/members';

/** A lock inside one of these is named after the member that holds the whole. */
const WHOLE =
  /^struct (\w*spinlock|rwlock|mutex|\w*semaphore|seqlock\w*|wait_queue_head|xarray|ida|(delayed_)?work\w*|timer_list|hrtimer|completion|srcu_struct|percpu_ref|refcount_struct|kref)$/;

/** Undefined if the object is not a struct that has such a part. */
export function classAt(type: Type, offset: number): string | undefined {
  let [part, rest, tag] = [type, offset % (attempt(() => sizeOf(type)) || Infinity), ''];
  let name: string | undefined;
  while (part.kind === 'array' || (part.kind === 'record' && !WHOLE.test(part.name))) {
    if (part.kind === 'array') {
      [part, rest] = [part.element, rest % (sizeOf(part.element) || 1)];
      continue;
    }
    if (hasTag(part)) tag = part.name.replace(/.* /, '');
    const inside = membersOf(part).filter(
      (each) => rest >= each.offset && rest < each.offset + (attempt(() => sizeOf(each.type)) || 0),
    );
    // Of a union, the member that the code uses.
    const member = inside.find(({ named }) => named) ?? inside[0];
    if (!member) return undefined;
    if (member.name) name = `${tag}.${member.name}`;
    [part, rest] = [member.type, rest - member.offset];
  }
  return name;
}

/** The word by which code names something of this class. */
export const wordOf = (name: string): string => /\w*$/.exec(name)?.[0] ?? name;
