// What a rule is given, and what it answers. A rule looks for a fault of one side that the other
// does not have. It is asked once for each side, so both directions of a patch must agree.

import type { Breach, Point } from '../../../model/breach';
import type { InputDoubt } from '../../../model/reasons';
import type { ChangeContext } from '../../change/context';
import type { Input } from '../inputs/slots';
import type { Named } from '../subjects/subjects';
import type { Audit } from './audit';
import type { Neighbours, Route } from './neighbours';

/** The runs of both sides on one input. */
export interface Pair {
  input: Input;
  own: Audit;
  /** Unset for a new function. */
  other?: Audit;
}

export interface Case {
  /** Its new side is the side that is asked about. */
  context: ChangeContext;
  subject: Named;
  pairs: Pair[];
  neighbours: Neighbours;
  /** Runs another function of the same side. */
  runPeer(route: Route): Audit[];
}

export interface Suspect {
  property: string;
  breach: Breach;
  input: Input;
  at: Point;
  /** With this, it is only a question. */
  doubt?: InputDoubt;
}

/** The likeliest suspects come first, and a rule is not asked for more than are needed. */
export type Rule = (it: Case) => Iterable<Suspect>;

/** How many other functions one rule may run for one suspect. */
export const MAX_PEERS = 4;

export function firstOf<T>(items: Iterable<T>, count: number, wanted: (item: T) => boolean): T[] {
  const found: T[] = [];
  for (const item of items) if (wanted(item) && found.push(item) === count) break;
  return found;
}
