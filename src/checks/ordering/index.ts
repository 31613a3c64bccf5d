// The ordering check: sees to it that each barrier which a change adds or removes is judged under
// weak memory, and that no result claims what only such a search could show.

import { placeOf } from '../../engine/places';
import type { Bound } from '../../model/bounds';
import type { Evidence } from '../../model/evidence';
import type { BarrierUse } from '../change/barriers';
import type { ChangeContext } from '../change/context';
import { STAGE, type Check, type Log } from '../check';
import { lineKey } from '../coverage';
import type { Scenario } from '../scenario/load';
import { scenariosFor, usesWeakMemory } from '../scenario/plan';
import { runScenario } from '../scenario/run';

const has = ({ bounds }: Evidence, kind: Bound['kind']): boolean =>
  bounds.some((bound) => bound.kind === kind);

const reaches = ({ reached }: Evidence, use: BarrierUse): boolean =>
  reached[use.isRemoved ? 'old' : 'new'].has(lineKey(placeOf(use)));

/** The searches under weak memory that came to a conclusion. */
function judgesIn(log: Log): Evidence[] {
  return log.evidence.filter((each) => has(each, 'weak-memory') && !log.conclude(each).reason);
}

function unjudged({ ordering }: ChangeContext, log: Log): BarrierUse[] {
  const judges = judgesIn(log);
  return ordering.changed.filter((use) => !judges.some((judge) => reaches(judge, use)));
}

/** Whether to try a scenario under weak memory after all, for a barrier that nothing else judged. */
function borrows(context: ChangeContext, log: Log, scenario: Scenario): boolean {
  const { memory, barrier } = context.request;
  if (memory === 'sc' || scenario.memory || usesWeakMemory(context, scenario)) return false;
  if (log.evidence.some((each) => log.conclude(each).findings[0]?.status === 'introduced'))
    return false;
  const own = log.evidence.filter((each) => each.check === scenario.name && has(each, 'sc-memory'));
  return unjudged(context, log).some(
    (use) => barrier !== undefined || own.some((each) => reaches(each, use)),
  );
}

/** A scenario that was not written for weak memory may fail there through no fault of the code. */
function keepWhatChanged(evidence: Evidence): Evidence {
  const old = evidence.faults.find(({ otherSide }) => otherSide !== 'passes');
  if (!old) return evidence;
  return {
    ...evidence,
    faults: evidence.faults.filter(({ otherSide }) => otherSide === 'passes'),
    doubts: [{ kind: 'not-written-for-weak', property: old.property }, ...evidence.doubts],
  };
}

function orderingBounds(evidence: Evidence, context: ChangeContext, log: Log): Bound[] {
  if (has(evidence, 'weak-memory')) return [];
  if (context.ordering.isTouched) {
    const judges = judgesIn(log).filter(({ reached }) => reached.new.size + reached.old.size > 0);
    return [{ kind: 'ordering-not-judged', judges: [...new Set(judges.map((it) => it.check))] }];
  }
  const isIgnored = has(evidence, 'sc-memory') && context.request.memory === 'weak';
  return isIgnored ? [{ kind: 'weak-memory-not-used' }] : [];
}

export const orderingCheck: Check = {
  plan(context, log) {
    const run = async (): Promise<void> => {
      for (const scenario of scenariosFor(context))
        if (borrows(context, log, scenario))
          await runScenario(
            context,
            log,
            scenario,
            { weak: true, borrowed: true },
            keepWhatChanged,
          );
    };
    const isNeeded = context.ordering.changed.length > 0;
    return isNeeded ? [{ name: 'barriers', stage: STAGE.followUp, run }] : [];
  },

  qualify(evidence, context, log) {
    const { request, reviewed } = context;
    const { subject } = evidence;
    const bounds = [...evidence.bounds, ...orderingBounds(evidence, context, log)];
    const use = unjudged(context, log).find(
      ({ within }) => within === subject || !reviewed.includes(subject) || reviewed.length === 1,
    );
    if (!use || request.inputs) return { ...evidence, bounds };
    const { name, within, isRemoved } = use;
    const isSc = request.memory === 'sc';
    return {
      ...evidence,
      bounds,
      doubts: [...evidence.doubts, { kind: 'barrier-not-judged', name, within, isRemoved, isSc }],
    };
  },
};
