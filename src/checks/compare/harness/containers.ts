// Code that steps out of a struct with container_of() needs that struct to be inside the other.

import type { RecordType } from '../../../c/types';
import type { Harness, Sides } from './harness';
import { membersOf, recordsNamed } from './members';

/** These link objects of many types, so no one container is theirs. */
const LINKS =
  /^struct (\w*list_\w+|rb_node|callback_head|wait_queue_entry|\w*work\w*|\w*timer\w*)$/;

export interface Container {
  types: Sides<RecordType>;
  member: string;
}

/** By the name of the inner struct: the first that the code takes it to be a member of. */
export function containersOf({ code, surveys }: Harness): Map<string, Container> {
  const containers = new Map<string, Container>();
  for (const [, outer = '', member = ''] of code.matchAll(
    /container_of \( [^,;]*, (struct \w+) , (\w+) \)/g,
  )) {
    const types = recordsNamed(surveys, outer);
    const members = types.map(
      (type) => type && membersOf(type).find(({ name }) => name === member),
    );
    const inner = members[0]?.type;
    if (inner?.kind !== 'record' || !members.every(Boolean) || LINKS.test(inner.name)) continue;
    for (const each of members) if (each) each.named = true;
    if (!containers.has(inner.name)) containers.set(inner.name, { types, member });
  }
  return containers;
}
