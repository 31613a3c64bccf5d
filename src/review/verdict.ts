// The one place where evidence becomes a verdict, and a fault gets its status.

import type { Assumption } from '../model/assumptions';
import type { Conclusion, Evidence, Fault } from '../model/evidence';
import type { Reason } from '../model/reasons';
import type { Status } from '../model/report';

const GRAVEST_FIRST: Status[] = ['introduced', 'present', 'remains', 'fixed'];

/** Undefined for a fault of the old side that the new side is not known to be rid of. */
function statusOf({ side, otherSide }: Fault): Status | undefined {
  if (side === 'old') return otherSide === 'passes' ? 'fixed' : undefined;
  if (otherSide === 'passes') return 'introduced';
  return otherSide === 'fails' ? 'remains' : 'present';
}

const unknownIn = (assumptions: Assumption[]): string[] =>
  assumptions.flatMap((it) =>
    it.kind === 'no-body' || (it.kind === 'not-run' && !it.hasBody) ? it.name : [],
  );

/**
 * A function with no body, model or stand-in is taken to do nothing, and that may be the whole
 * fault. These are the ones that a run called, and that the other side does without.
 */
function restsOn({ side, otherSide, assumptions }: Fault, { met }: Evidence): string[] {
  if (otherSide === 'fails') return [];
  const shared = otherSide === 'passes' ? unknownIn(met[side === 'new' ? 'old' : 'new']) : [];
  return [...new Set(unknownIn(assumptions))].filter((name) => !shared.includes(name));
}

/** A doubt of this kind says nothing against the search, only that `holds` would claim too much. */
const onlyWithholds = ({ kind }: Reason): boolean => kind === 'barrier-not-judged';

export function conclude(evidence: Evidence): Conclusion {
  const unfounded: Reason[] = [];
  const findings = evidence.faults
    .filter(({ doubt }) => !doubt)
    .flatMap((fault) => {
      const [status, names] = [statusOf(fault), restsOn(fault, evidence)];
      if (names.length > 0 && fault.side === 'new')
        unfounded.push({ kind: 'unknown-functions', property: fault.property, names });
      return status && names.length === 0 ? [{ ...fault, status }] : [];
    })
    .sort((a, b) => GRAVEST_FIRST.indexOf(a.status) - GRAVEST_FIRST.indexOf(b.status));
  const questions = evidence.faults.filter(
    ({ doubt, side, property }) =>
      doubt &&
      side === 'new' &&
      !findings.some((it) => it.side === side && it.property === property),
  );
  const isAsked = (name: string): boolean => questions.some(({ property }) => property === name);
  const stated = evidence.properties.filter((name) => !isAsked(name));
  const properties = [...new Set([...stated, ...findings.map(({ property }) => property)])];
  const found = { findings, questions, properties };
  const has = (status: Status): boolean => findings.some((finding) => finding.status === status);

  if (has('introduced') || has('present')) return { ...found, verdict: 'violated' };
  if (unfounded[0]) return { ...found, verdict: 'inconclusive', reason: unfounded[0] };
  if (evidence.difference || questions.length > 0) return { ...found, verdict: 'differs' };
  const reason = evidence.doubts.find((doubt) => !onlyWithholds(doubt)) ?? evidence.missed;
  if (reason) return { ...found, verdict: 'inconclusive', reason };
  if (has('remains')) return { ...found, verdict: 'violated' };
  const [withheld] = evidence.doubts;
  if (withheld) return { ...found, verdict: 'inconclusive', reason: withheld };
  const claimed = evidence.claim === undefined ? [] : [evidence.claim];
  return { ...found, properties: [...claimed, ...properties], verdict: 'holds' };
}
