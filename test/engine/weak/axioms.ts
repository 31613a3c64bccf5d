// An independent answer: the axioms of the kernel's memory model, for marked accesses, locks and
// RCU. It says whether some execution of a program from programs.ts has a given outcome.
//
// A relation is an array with one bit set for each event that an event is related to.

const union = (...all) => all[0].map((_, a) => all.reduce((row, each) => row | each[a], 0n));
const both = (r, s) => r.map((row, a) => row & s[a]);
const has = (r, a, b) => ((r[a] >> BigInt(b)) & 1n) === 1n;
const then = (...all) =>
  all.reduce((r, s) =>
    r.map((row) => {
      let to = 0n;
      for (let b = 0; row; b++, row >>= 1n) if (row & 1n) to |= s[b];
      return to;
    }),
  );
const maybe = (r) => r.map((row, a) => row | (1n << BigInt(a)));
const same = (r, s) => r.every((row, a) => row === s[a]);
function any(r) {
  let all = maybe(r);
  for (let more; !same((more = then(all, all)), all);) all = more;
  return all;
}
const irreflexive = (r) => r.every((_, a) => !has(r, a, a));
const acyclic = (r) => irreflexive(then(r, any(r)));

function eventsOf(threads) {
  return threads.flatMap((ops, thread) =>
    ops.flatMap((op) => {
      const { kind, order, at, read, value, source } = op;
      const R = { type: 'R', at, read, acquire: order === 'acquire', address: source };
      const W = { type: 'W', at, value, release: order === 'release' };
      const mb = order === 'full' ? [{ type: 'smp_mb' }] : [];
      const events = {
        fence: [{ type: op.name }],
        load: [R],
        store: [{ ...W, data: source }],
        failed: [{ ...R, atomic: true }],
        exchange: [
          ...mb,
          { ...R, atomic: true, paired: true },
          { ...W, atomic: true, address: source },
          ...mb,
        ],
        lock: [
          { type: 'R', at, acquire: true, paired: true, lock: true },
          { type: 'W', at, lock: true },
        ],
        unlock: [{ type: 'W', at, release: true, unlock: true }],
      }[kind];
      return events.map((event) => ({ ...event, thread }));
    }),
  );
}

function* orders(items) {
  if (items.length === 0) yield [];
  for (const item of items)
    for (const rest of orders(items.filter((other) => other !== item))) yield [item, ...rest];
}

/** Each way to put the stores to every location in order that ends in the final values. */
function* coherenceOrders(events, finals, [at, ...others]) {
  if (at === undefined) return yield [];
  const stores = events.filter((event) => event.type === 'W' && event.at === at);
  const sections = stores.flatMap((store, index) =>
    store.lock ? [[store, stores[index + 1]]] : [],
  );
  for (const order of orders(sections.length > 0 ? sections : stores))
    if (sections.length > 0 || (order.at(-1)?.value ?? 0) === finals[at])
      for (const rest of coherenceOrders(events, finals, others)) yield [...order.flat(), ...rest];
}

export function allows(threads, { finals, reads }) {
  const events = eventsOf(threads);
  const relate = (test) =>
    events.map((a, i) =>
      events.reduce((row, b, j) => (test(a, b, i, j) ? row | (1n << BigInt(j)) : row), 0n),
    );
  const only = (test) => relate((a, b) => a === b && test(a));
  const is = (type) => only((event) => event.type === type);
  const [R, W, M] = [is('R'), is('W'), only(({ at }) => at !== undefined)];
  const po = relate((a, b, i, j) => a.thread === b.thread && i < j);
  const internal = relate((a, b) => a.thread === b.thread);
  const external = relate((a, b) => a.thread !== b.thread);
  const across = (type) => then(po, is(type), po);
  const from = (link) => relate((a, b) => a.read !== undefined && a.read === b[link]);
  const [address, data] = [from('address'), from('data')];
  const rmw = relate((a, _, i, j) => a.paired && j === i + 1);
  const [atomic, grace] = [only((event) => event.atomic), is('synchronize_rcu')];
  const strong = union(
    then(M, across('smp_mb'), M),
    then(M, across('smp_mb__before_atomic'), atomic, maybe(po), M),
    then(M, maybe(po), atomic, across('smp_mb__after_atomic'), M),
    then(
      M,
      maybe(po),
      only((e) => e.lock && e.type === 'W'),
      across('smp_mb__after_spinlock'),
      M,
    ),
    then(po, grace, maybe(po)),
  );
  const toRelease = then(
    M,
    po,
    only((event) => event.release),
  );
  const wmb = then(W, across('smp_wmb'), W);
  const fence = union(
    strong,
    toRelease,
    wmb,
    then(
      only((e) => e.acquire),
      po,
      M,
    ),
    then(R, across('smp_rmb'), R),
  );
  const sectionBack = relate(
    (a, b) => a.thread === b.thread && a.type === 'rcu_read_unlock' && b.type === 'rcu_read_lock',
  );
  const samePlace = relate((a, b) => a.at !== undefined && a.at === b.at);

  function isConsistent(order) {
    const rank = (event) => order.indexOf(event);
    const source = (load) =>
      load.lock
        ? order
            .slice(0, rank(events[events.indexOf(load) + 1]))
            .findLast(({ at }) => at === load.at)
        : order.find(({ at, value }) => at === load.at && value === reads[load.read]);
    const rf = relate((a, b) => b.type === 'R' && source(b) === a);
    const co = relate(
      (a, b) => a.type === 'W' && b.type === 'W' && a.at === b.at && rank(a) < rank(b),
    );
    const fr = relate(
      (a, b) => a.type === 'R' && b.type === 'W' && a.at === b.at && rank(source(a)) < rank(b),
    );
    if (!acyclic(union(both(po, samePlace), rf, co, fr))) return false;
    if (both(rmw, then(both(fr, external), both(co, external))).some(Boolean)) return false;

    const [rfe, rfi, overwrite] = [both(rf, external), both(rf, internal), union(co, fr)];
    const handover = then(
      po,
      only((e) => e.unlock),
      union(po, rf),
      only((e) => e.lock && e.type === 'R'),
      po,
    );
    const carried = any(then(data, rfi));
    const dependency = then(carried, union(address, data));
    const preserved = union(
      then(carried, address, R),
      then(dependency, union(W, rfi)),
      both(union(overwrite, fence, handover), internal),
    );
    const cumulative = then(
      union(then(maybe(rfe), union(strong, toRelease)), wmb, handover),
      any(then(rf, rmw)),
    );
    const propagates = then(maybe(both(overwrite, external)), any(cumulative), maybe(rfe));
    const apart = relate((a, b) => a !== b && a.thread === b.thread);
    const happensBefore = union(preserved, rfe, both(propagates, apart));
    const propagatesBefore = then(propagates, strong, any(happensBefore));
    if (!acyclic(happensBefore) || !acyclic(propagatesBefore)) return false;

    const later = then(any(happensBefore), any(propagatesBefore));
    const link = then(maybe(po), later, propagates, po);
    let rcu = grace;
    for (let before = []; before !== rcu && !same(rcu, before);) {
      const inner = union(link, then(link, (before = rcu), link));
      rcu = union(
        rcu,
        then(grace, inner, sectionBack),
        then(sectionBack, inner, grace),
        then(rcu, link, rcu),
      );
    }
    return irreflexive(then(propagates, po, rcu, maybe(po), later));
  }

  const places = [...new Set(events.flatMap(({ at }) => at ?? []))];
  for (const order of coherenceOrders(events, finals, places)) if (isConsistent(order)) return true;
  return false;
}
