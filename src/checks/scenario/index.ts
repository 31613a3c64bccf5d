// The scenario check: runs each scenario that applies to a change, on both of its sides.

import { noChange } from '../../source/model';
import type { ChangeContext } from '../change/context';
import { STAGE, type Check, type Step } from '../check';
import { hasThreads, isScenarioFile, loadScenarios, scenarioName, type Scenario } from './load';
import { scenariosFor, usesWeakMemory } from './plan';
import { runScenario } from './run';

/** A race scenario that names a changed function is the likeliest to reach the change. */
function stageOf({ reviewed }: ChangeContext, scenario: Scenario): number {
  if (!hasThreads(scenario)) return STAGE.contract;
  const words = new Set(scenario.files[0]?.text.match(/\w+/g));
  return reviewed.some((name) => words.has(name)) ? STAGE.likelyRace : STAGE.race;
}

export const scenarioCheck: Check = {
  names: (host) => loadScenarios(host).map(({ name }) => name),

  open: ({ name }) => (isScenarioFile(name) ? noChange(scenarioName(name)) : undefined),

  plan(context, log) {
    const { barrier, memory } = context.request;
    return scenariosFor(context).flatMap((scenario): Step[] => {
      const weak = usesWeakMemory(context, scenario);
      // Under sequential consistency no barrier is ever needed.
      if (!weak && barrier !== undefined && memory !== 'sc') return [];
      const run = (): Promise<void> => runScenario(context, log, scenario, { weak });
      return [{ name: scenario.name, stage: stageOf(context, scenario), run }];
    });
  },
};
