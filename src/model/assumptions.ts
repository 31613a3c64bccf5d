// Everything that a result can rest on, as data. report/sentences/ puts it into words.

import type { CodeAssumption } from '../c/assumptions';
import type { BaseAssumption } from '../source/assumptions';

/** What a comparison takes for granted in building its inputs. */
export type HarnessAssumption =
  | { kind: 'renamed'; name: string; from: string }
  | { kind: 'inverted-test'; line: number }
  | { kind: 'option-set'; option: string }
  | { kind: 'guessed-structs' | 'messages-not-compared' }
  | { kind: 'unmatched-members'; members: string[] }
  | { kind: 'initialiser-left-out'; name: string };

export type Assumption = BaseAssumption | CodeAssumption | HarnessAssumption;
