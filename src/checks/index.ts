// Every kind of check, in the order in which they run on a change.

import type { Check } from './check';
import { compareCheck } from './compare';
import { litmusCheck } from './litmus';
import { orderingCheck } from './ordering';
import { scenarioCheck } from './scenario';

export const CHECKS: readonly Check[] = [litmusCheck, scenarioCheck, orderingCheck, compareCheck];
