import type { LitmusObstacle } from '../../../model/litmus';

/** Ends the check of a test against the axioms. */
export class Obstacle extends Error {
  constructor(readonly detail: LitmusObstacle) {
    super(detail.kind);
  }
}
