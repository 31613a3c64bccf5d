// The scenario check: runs each scenario that applies to a change, on both of its sides.

import { noChange } from '../../source/model';
import type { Check } from '../check';
import { isScenarioFile, loadScenarios, scenarioName } from './load';
import { scenariosFor, usesWeakMemory } from './plan';
import { runScenario } from './run';

export const scenarioCheck: Check = {
  names: (host) => loadScenarios(host).map(({ name }) => name),

  open: ({ name }) => (isScenarioFile(name) ? noChange(scenarioName(name)) : undefined),

  async run(context, log) {
    const { barrier, memory } = context.request;
    for (const scenario of scenariosFor(context)) {
      const weak = usesWeakMemory(context, scenario);
      // Under sequential consistency no barrier is ever needed.
      if (weak || barrier === undefined || memory === 'sc')
        await runScenario(context, log, scenario, { weak });
    }
  },
};
