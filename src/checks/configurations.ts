// Joins the evidence of one check under several configurations into one.

import type { Evidence, Fault } from '../model/evidence';
import type { Log } from './check';
import { lineKey } from './coverage';

export interface Configured {
  config: Record<string, string>;
  evidence: Evidence;
}

function unique<T>(items: T[], key: (item: T) => string): T[] {
  return items.filter(
    (item, index) => items.findIndex((other) => key(other) === key(item)) === index,
  );
}

/** The part that says most gives the bounds and the sample run. */
function gravest(parts: Evidence[], log: Log): Evidence {
  const rank = (evidence: Evidence): number => {
    const { verdict, findings } = log.conclude(evidence);
    if (verdict === 'violated') return findings[0]?.status === 'remains' ? 2 : 0;
    return { inconclusive: 1, differs: 3, holds: 4 }[verdict];
  };
  return parts.reduce((a, b) => (rank(b) < rank(a) ? b : a));
}

/** The first part has every option on. */
export function mergeConfigurations(parts: [Configured, ...Configured[]], log: Log): Evidence {
  if (parts.length === 1) return parts[0].evidence;
  const options = Object.keys(parts[0].config);
  const all = parts.map(({ evidence }) => evidence);
  const faults = parts.flatMap(({ config, evidence }) =>
    evidence.faults.map((fault): Fault => ({
      ...fault,
      inputs: {
        ...fault.inputs,
        ...Object.fromEntries(options.map((option) => [option, option in config])),
      },
    })),
  );
  // A fault is gone only if it is gone under every configuration.
  const standing = faults.filter(
    ({ property, side }) =>
      side === 'new' ||
      faults.every((other) => other.property !== property || other.side === 'old' || other.doubt),
  );
  const reached = (side: 'new' | 'old'): Set<string> =>
    new Set(all.flatMap((each) => [...each.reached[side]]));
  const lines = reached('new');
  const total = (name: keyof Evidence['stats']): number =>
    all.reduce((sum, { stats }) => sum + stats[name], 0);
  const diagram = unique(
    all.flatMap((each) => each.diagram ?? []),
    ({ from, to, by }) => `${from} ${to} ${by}`,
  );
  const lead = gravest(all, log);
  return {
    ...lead,
    faults: unique(
      standing,
      ({ property, side, otherSide, doubt }) => `${property} ${side} ${otherSide} ${!doubt}`,
    ),
    difference: all.findLast(({ difference }) => difference)?.difference,
    doubts: all.flatMap(({ doubts }) => doubts),
    missed: all.every(({ missed }) => missed) ? lead.missed : undefined,
    changed: unique(
      all.flatMap(({ changed }) => changed),
      lineKey,
    ),
    met: { new: all.flatMap(({ met }) => met.new), old: all.flatMap(({ met }) => met.old) },
    samples: lead.samples && all.reduce((sum, { samples = 0 }) => sum + samples, 0),
    reached: { new: lines, old: reached('old') },
    unreached: unique(
      all.flatMap(({ unreached }) => unreached),
      lineKey,
    ).filter((place) => !lines.has(lineKey(place))),
    bounds: [...lead.bounds, { kind: 'configurations', options }],
    assumptions: all.flatMap(({ assumptions }) => assumptions),
    diagram: diagram.length > 0 ? diagram : undefined,
    stats: { runs: total('runs'), states: total('states'), ms: total('ms') },
  };
}
