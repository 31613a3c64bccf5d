// Structs whose valid states are known, and which so are not filled in member by member.

import type { RecordType } from '../../../c/types';
import { BitsSlot } from '../inputs/buffers';
import { ELEMENTS, hashEntry, listEntry, xarrayEntry } from './guesses';
import { variableOf } from './harness';
import { first, pairMembers, recordsNamed } from './members';
import type { Made, ObjectBuilder, Part } from './parts';
import { buildSbitmap, INITIALISERS } from './sbitmaps';

type Filler = (objects: ObjectBuilder, part: Part, joint: string) => void;

/** Their bytes belong to the primitives, and all zeros is their state at rest. */
const AT_REST =
  /^struct (callback_head|srcu_struct|seqcount\w*|lockdep_map|lock_class_key|workqueue_struct|semaphore|ida|mempool|kmem_cache)$/;

/** Both objects of a type, if there is room for them. */
function pairOf(objects: ObjectBuilder, type: string | undefined): [Made, Made] | undefined {
  const types = type === undefined ? [] : recordsNamed(objects.harness.surveys, type);
  const one = types.length > 0 && types.every(Boolean) ? objects.shared(types) : undefined;
  const other = one && objects.shared(types, 1);
  if (other) objects.harness.guessed = true;
  return one && other && [one, other];
}

/** Where the code does not say what a list holds, it may hold a bare node. */
function stranger(objects: ObjectBuilder, part: Part): void {
  const { harness } = objects;
  if (part.isNamed === false || !harness.hasRoom || !objects.hasSlots) return;
  const usual = (_: unknown, holds: number): boolean => !holds;
  const holds = harness.number(
    `${part.name} has a node`,
    { range: () => [0, 1], isBool: true, usual },
    true,
  );
  const node = harness.object(`${part.name}.node`, part.types, 'sizeof(struct list_head)');
  objects.each(part, (place) => `__harness_list(&${place}, ${variableOf(holds)}, ${node}, NULL);`);
}

const waitQueue: Filler = (objects, part) => {
  const { harness } = objects;
  objects.each(part, (place) => `init_waitqueue_head(&${place});`);
  if (part.isNamed === false || !objects.hasSlots) return;
  const waiters = variableOf(
    harness.number(`waiters on ${part.name}`, { range: () => [0, 3] }, true),
  );
  const wake = harness.callback(`${part.name}.wake`, '1');
  objects.each(
    part,
    (place) =>
      `for (int __n = 0; __n < ${waiters}; __n++) __harness_wait(&${place}, __n, ${wake});`,
  );
};

const list: Filler = (objects, part) => {
  const { harness } = objects;
  objects.each(part, (place) => `INIT_LIST_HEAD(&${place});`);
  const member = part.member.replace('[]', '');
  const entry = harness.code.includes(` ${member} `)
    ? listEntry(harness.code, harness.surveys, member)
    : undefined;
  const isLinked = pairMembers(entry ? recordsNamed(harness.surveys, entry.type) : []).some(
    ({ name, members }) => name === entry?.link && name !== member && members.every(Boolean),
  );
  const pair = isLinked && objects.hasSlots ? pairOf(objects, entry?.type) : undefined;
  if (!pair) return stranger(objects, part);
  const names = pair.map(({ name }) => name);
  const labels = ['nothing', ...names, names.join(', ')];
  const holds = variableOf(
    harness.number(`${part.name} holds`, { range: () => [0, 3], labels }, true),
  );
  const links = pair.map(({ address }) => `&${address}->${entry?.link}`).join(', ');
  const link = (): void =>
    objects.each(part, (place) => `__harness_list(&${place}, ${holds}, ${links});`);
  objects.todo.lists.push(harness.postponed(link));
};

/** A table of these is most often a hash, so any entry that the code takes from one will do. */
const hashList: Filler = (objects, part) => {
  const { harness } = objects;
  const entry = hashEntry(harness.code);
  const [one] = (entry && objects.hasSlots && pairOf(objects, entry.type)) || [];
  if (!one) return;
  const holds = variableOf(harness.flag(`${part.name} holds ${one.name}`, true));
  const link = (): void =>
    objects.each(
      part,
      (place) => `if (${holds}) __harness_hash(&${place}, &${one.address}->${entry?.link});`,
    );
  objects.todo.lists.push(harness.postponed(link));
};

const xarray: Filler = (objects, part) => {
  const { harness } = objects;
  const pair = pairOf(objects, xarrayEntry(harness.code, part.member));
  if (!pair) return;
  const names = pair.map(({ name }) => name);
  const labels = [names[0] ?? '', names.join(', '), 'nothing'];
  const holds = variableOf(
    harness.number(`${part.name} holds`, { range: () => [0, 2], labels }, true),
  );
  for (const [at, { address }] of pair.entries())
    objects.each(
      part,
      (place) => `${place}.slots[${at}] = ${holds} ${at ? '== 1' : '< 2'} ? ${address} : NULL;`,
    );
};

const cpumask: Filler = (objects, part, joint) => {
  const { harness } = objects;
  const options = { size: (): number => ELEMENTS, unit: harness.bits, garbage: false };
  const cpus = harness.space.add(new BitsSlot(part.name.replace(/\[0\]$/, ''), options));
  cpus.quiet = joint === '.';
  objects.each(part, (place) => `${place}.bits[0] = *(unsigned long *)${variableOf(cpus)};`);
};

const reference: Filler = (objects, part) => {
  const { harness } = objects;
  const isDying = variableOf(harness.flag(`${part.name} is dying`, true, true));
  const left = variableOf(harness.number(`${part.name}.count`, { range: () => [0, 3] }, true));
  const release = harness.callback(`${part.name}.release`, '0');
  objects.each(part, (place) => `__harness_reference(&${place}, ${isDying}, ${left}, ${release});`);
};

/** How each kind of lock is taken, and then how it is taken for reading. */
const LOCKS: Record<string, string[]> = {
  'struct spinlock': ['spin_lock'],
  'struct raw_spinlock': ['raw_spin_lock'],
  'struct mutex': ['mutex_lock'],
  'struct rwlock': ['write_lock', 'read_lock'],
  'struct rw_semaphore': ['down_write', 'down_read'],
  'struct percpu_rw_semaphore': ['percpu_down_write', 'percpu_down_read'],
};

/** A lock that the function first of all releases is one that its callers hold. */
const lock: Filler = (objects, part) => {
  const use = new RegExp(
    `(\\w*lock\\w*|\\b(?:up|down)_\\w+) \\( (?:& )?[\\w> .-]*\\b${part.member.replace('[]', '')} [,)]`,
  );
  const firsts = objects.harness.surveys.map(({ body }) => use.exec(body)?.[1] ?? '');
  if (!firsts.every((name) => /unlock|^up_/.test(name))) return;
  const [release = ''] = firsts;
  const takers = LOCKS[(first(part.types) as RecordType).name] ?? [];
  const take = takers[Number(release.includes('read'))] ?? takers[0];
  const mask = release.endsWith('_bh') ? 'local_bh_disable(); ' : '';
  objects.each(part, (place) => `${mask}${take}(&${place});`);
};

const sbitmap: Filler = (objects, part, joint) => {
  const { name: type } = first(part.types) as RecordType;
  const [place] = part.places;
  if (part.places.some((each) => each !== place)) return objects.members(part, joint);
  const made = buildSbitmap(objects.harness, type, `&${place}`, part.name + joint);
  if (joint !== '.') objects.sbitmap ??= made;
  const address = `(&${place?.replace('__at', '0')})`;
  if (!objects.byType.has(type)) objects.byType.set(type, [{ name: part.name, address }]);
};

const only =
  (...members: string[]): Filler =>
  (objects, part, joint) =>
    objects.members(part, joint, members);

const FILLERS: Record<string, Filler> = {
  'struct list_head': list,
  'struct hlist_head': hashList,
  'struct hlist_node': only('pprev'),
  'struct xarray': xarray,
  'struct cpumask': cpumask,
  'struct percpu_ref': reference,
  ...Object.fromEntries(Object.keys(LOCKS).map((type) => [type, lock])),
  'struct wait_queue_head': waitQueue,
  'struct timer_list': only('expires', 'pending', 'function'),
  'struct hrtimer': only('function'),
  'struct work_struct': only('__state', 'func'),
  'struct delayed_work': only('work', 'timer'),
  'struct task_struct': only('flags', 'plug', 'bio_list', 'io_context', 'cred', 'real_cred', 'mm'),
  ...Object.fromEntries(Object.keys(INITIALISERS).map((type) => [type, sbitmap])),
};

/** False if nothing is known of this struct. */
export function fillKnown(objects: ObjectBuilder, part: Part, joint: string): boolean {
  const { name } = first(part.types) as RecordType;
  FILLERS[name]?.(objects, part, joint);
  return name in FILLERS || AT_REST.test(name);
}
