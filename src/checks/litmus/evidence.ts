// Joins what the search of a litmus test found with what the axioms say of it.

import type { Evidence, Fault } from '../../model/evidence';
import type { LitmusAnswer, LitmusDoubt } from '../../model/litmus';
import type { Reason } from '../../model/reasons';
import { REACHED } from './translate';

const because = (doubt: LitmusDoubt): Reason => ({ kind: 'litmus', doubt });

/** The search's evidence about the state alone. */
function narrowed(searched: Evidence): Evidence {
  const evidence: Evidence = {
    ...searched,
    properties: [REACHED],
    bounds: [...searched.bounds, { kind: 'no-data-races' }],
  };
  // A function with no body orders nothing, so any run through it may be one that it prevents.
  const unknown = searched.met.new.find((assumption) => assumption.kind === 'no-body');
  if (unknown) {
    const doubts = [because({ kind: 'unknown-primitive', name: unknown.name })];
    return { ...evidence, faults: [], met: { new: [], old: [] }, sample: undefined, doubts };
  }
  const faults = searched.faults.filter(({ property }) => property === REACHED);
  const other = searched.faults.find(({ property }) => property !== REACHED);
  const doubts = searched.doubts.map((doubt) =>
    doubt.kind === 'no-run-ended' ? because({ kind: 'no-execution' }) : doubt,
  );
  if (other && faults.length === 0) doubts.unshift({ kind: 'faulty-test', message: other.message });
  return { ...evidence, faults, doubts };
}

/** The search may miss the state on the side that has the barrier, so the axioms speak for that side. */
function withOldAnswer(fault: Fault, old: LitmusAnswer | undefined): Fault {
  if (!old || fault.otherSide === 'fails') return fault;
  if (old.kind === 'forbidden') return { ...fault, otherSide: 'passes' };
  const isAllowed = old.kind === 'allowed' || old.kind === 'load-buffering';
  return { ...fault, otherSide: isAllowed ? 'fails' : 'unknown' };
}

/** There is no answer under sequential consistency, where the search shows everything. */
export function combine(searched: Evidence, answer?: LitmusAnswer, old?: LitmusAnswer): Evidence {
  const evidence = narrowed(searched);
  if (!answer) return evidence;
  const faults = evidence.faults.filter(({ side }) => side === 'new');
  if (answer.kind === 'forbidden')
    return {
      ...evidence,
      missed: undefined,
      faults: [],
      doubts: faults.length > 0 ? [because({ kind: 'models-disagree' })] : [],
      bounds: [
        ...evidence.bounds.filter(({ kind }) => kind === 'word-size' || kind === 'preemptions'),
        { kind: 'all-executions' },
      ],
    };
  if (faults.length > 0)
    return { ...evidence, faults: faults.map((fault) => withOldAnswer(fault, old)), doubts: [] };

  const unshown = evidence.doubts.length > 0 ? 'allowed-not-found' : 'allowed-not-shown';
  const doubt = because(answer.kind === 'allowed' ? { kind: unshown } : answer);
  // The search's own account of a fault in the test says more.
  const faulty = evidence.doubts.filter(({ kind }) => kind === 'faulty-test');
  return { ...evidence, faults, doubts: [...faulty, doubt] };
}
