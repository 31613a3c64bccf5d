// The axioms of the kernel's memory model, as of Linux 7.0: whether one execution is allowed, and
// whether it has a data race. tools/memory-model/Documentation/explanation.txt explains each
// relation. Coherence and atomicity are not here, since histories.ts makes nothing that breaks them.

import type { Event, History } from './events';
import type { Graph } from './graph';
import type { Relation } from './relation';

export interface Execution {
  /** Two accesses that race. */
  race?: [Event, Event];
  /** A read whose write cannot run first, if every process runs in program order. */
  earlyRead(): Event | undefined;
}

/** Sets of events, and then what each kind of fence orders. */
type Fences = Record<
  | 'memory'
  | 'gracePeriods'
  | 'lock'
  | 'unlock'
  | 'srcuLock'
  | 'srcuUnlock'
  | 'strong'
  | 'afterUnlockLock'
  | 'acquire'
  | 'release'
  | 'wmb'
  | 'rmb',
  Relation
>;

/** What fences order within a process. It is the same for every execution of the graph. */
function fencesOf(graph: Graph): Fences {
  const { programOrder: po, reads, writes } = graph;
  const memory = reads.or(writes);
  const between = (...steps: Relation[]): Relation => memory.seq(...steps, memory);
  const atomics = graph.where(({ role }) => role === 'atomic');
  const full = graph.where(({ order }) => order === 'full');
  const locks = graph.where(({ role }) => role === 'lock');
  const acquires = graph.where(({ order }) => order === 'acquire');
  const releases = graph.where(({ order }) => order === 'release');
  const srcu = graph.where(({ role }) => role === 'srcu');
  const returning = graph.where(({ order }) => order !== 'no-return');
  const gracePeriods = graph.fences('sync-rcu', 'sync-srcu');
  const upTo = po.optional();
  return {
    memory,
    gracePeriods,
    lock: locks.and(acquires),
    unlock: locks.and(releases),
    srcuLock: srcu.and(reads),
    srcuUnlock: srcu.and(writes),
    strong: between(graph.across('mb')).or(
      between(po, full.and(reads)),
      between(full.and(writes), po),
      between(graph.across('before-atomic'), atomics, upTo),
      between(upTo, atomics, graph.across('after-atomic')),
      between(upTo, locks.and(writes).minus(releases), graph.across('after-spinlock')),
      between(upTo, srcu.and(writes), graph.across('after-srcu-unlock')),
      po.seq(gracePeriods, upTo),
    ),
    afterUnlockLock: graph.fences('after-unlock-lock').seq(po, memory),
    acquire: between(acquires, po),
    release: between(po, releases),
    wmb: writes.seq(graph.across('wmb'), writes),
    /** smp_rmb() does nothing for an update that gives no value. */
    rmb: returning.seq(graph.across('rmb'), returning),
  };
}

function communicationOf(graph: Graph, histories: History[]): Record<'rf' | 'co' | 'fr', Relation> {
  const [rf, co, fr] = [graph.empty(), graph.empty(), graph.empty()];
  for (const { writes, reads } of histories) {
    writes.forEach((write, at) => writes.slice(at + 1).forEach((later) => co.add(write, later)));
    for (const { read, after } of reads) {
      const source = writes[after - 1];
      if (source !== undefined) rf.add(source, read);
      for (const later of writes.slice(after)) fr.add(read, later);
    }
  }
  return { rf, co, fr };
}

export class Model {
  private readonly fences: Fences;

  constructor(private readonly graph: Graph) {
    this.fences = fencesOf(graph);
  }

  /** Undefined if the model forbids it. */
  judge(histories: History[]): Execution | undefined {
    const { graph, fences } = this;
    const { programOrder: po, reads, writes, marked, internal } = graph;
    const { rf, co, fr } = communicationOf(graph, histories);
    const [rfe, rfi, overwrite] = [rf.minus(internal), rf.and(internal), co.or(fr)];

    const stored = graph.data.minus(graph.data.seq(fences.srcuUnlock));
    const carried = stored.seq(rfi).repeated();
    const [address, data] = [carried.seq(graph.address), carried.seq(graph.data)];
    const handover = po.seq(fences.unlock, po.or(rf), fences.lock, po);
    const strong = fences.strong.or(fences.memory.seq(handover, fences.afterUnlockLock));
    const general = strong.or(fences.release, fences.acquire);
    const fence = general.or(fences.wmb, reads.seq(fences.rmb, reads));
    const preserved = address
      .seq(reads)
      .or(
        address.or(data).seq(marked, rfi),
        address.or(data, carried.seq(graph.control)).seq(writes),
        address.seq(graph.plain, fences.wmb),
        overwrite.or(fence, handover).and(internal),
      );

    const updates = rf.seq(graph.update).repeated();
    const cumulative = rfe.seq(marked).optional().seq(strong.or(fences.release));
    const spreads = marked.seq(cumulative.or(fences.wmb, handover), marked, updates).repeated();
    const overwritten = overwrite.minus(internal).optional();
    const propagates = marked.seq(overwritten, spreads, marked, rfe.optional(), marked);
    const home = propagates.and(internal).minus(marked);
    const happensBefore = marked.seq(preserved.or(rfe, home), marked);
    const happens = happensBefore.repeated();
    if (happensBefore.seq(happens).loops().length > 0) return undefined;
    const propagatesBefore = propagates.seq(strong, happens, marked);
    const later = happens.seq(propagatesBefore.repeated());
    if (propagatesBefore.seq(later).loops().length > 0) return undefined;

    const srcuSections = fences.srcuLock.seq(stored.seq(rf).repeated(), data, fences.srcuUnlock);
    const rcu = this.rcuFence(po.optional().seq(later, propagates, po), srcuSections);
    const rcuBefore = propagates.seq(rcu, later, marked);
    if (rcuBefore.loops().length > 0) return undefined;

    const earlyRead = (): Event | undefined => {
      const [read] = po.or(rf).repeated().seq(rfe).loops();
      return read === undefined ? undefined : graph.events[read];
    };
    if (graph.plain.isEmpty()) return { earlyRead };

    // A plain access is ordered only through the marked ones that bound it.
    const executes = happensBefore.or(propagatesBefore, rcuBefore).repeated();
    const [anyFence, anyStrong] = [fence.or(rcu), strong.or(rcu)];
    const arrives = anyStrong.seq(marked, executes).or(executes.and(internal));
    const visible = spreads.seq(rfe.optional(), marked, arrives);
    const writeStart = marked.seq(address.or(anyFence).optional());
    const readStart = marked.seq(address.or(general, reads.seq(fences.rmb)).optional());
    const writeEnd = anyFence.optional().seq(marked, updates);
    const readEnd = general.or(fences.rmb.seq(reads)).optional().seq(marked);
    const published = anyStrong.seq(executes).or(writeEnd.seq(visible));
    const writeWrite = anyFence.or(published.seq(writeStart));
    const writeRead = anyFence.or(published.seq(readStart));
    const readWrite = anyFence.or(readEnd.seq(executes, writeStart));

    const exposed = graph.exposed();
    const backwards = rf
      .and(readWrite.inverse())
      .or(fr.and(writeRead.inverse()), co.and(writeWrite.inverse()));
    if (!backwards.and(exposed).isEmpty()) return undefined;
    // The compiler may add a plain read beside a plain write.
    const races = co
      .minus(writeWrite)
      .or(
        graph.plain.seq(co).minus(readWrite),
        co.seq(graph.plain).minus(writeRead),
        co.optional().seq(rf).minus(writeRead).minus(readWrite.inverse()),
        fr.minus(readWrite),
      );
    const [first, second] = (races.and(exposed).pairs()[0] ?? []).map((at) => graph.events[at]);
    return { earlyRead, race: first && second && [first, second] };
  }

  /** What is ordered by a chain of links with at least as many grace periods as read-side sections. */
  private rcuFence(link: Relation, srcuSections: Relation): Relation {
    const { graph } = this;
    const { gracePeriods } = this.fences;
    if (gracePeriods.isEmpty()) return gracePeriods;
    // RCU's own events all have no location, so they match each other and no srcu_struct.
    const matching = graph.sameLocation();
    const backOver = graph.rcuSections().or(srcuSections.and(matching)).inverse();
    for (let order = gracePeriods; ;) {
      const inner = link.or(link.seq(order, link));
      const paired = gracePeriods.seq(inner, backOver).or(backOver.seq(inner, gracePeriods));
      const more = paired.and(matching).or(order.seq(link, order));
      if (more.minus(order).isEmpty())
        return graph.programOrder.seq(order, graph.programOrder.optional());
      order = order.or(more);
    }
  }
}
