// The messages between the extension and its panel.

import type { Inputs, Place } from '../engine/trace/steps';
import type { Report, Result } from '../model/report';

/** What the two sides of a result stand for. */
export type Question = 'change' | 'barrier' | 'alternative';

/** All that the panel draws. */
export interface View {
  /** Changes when a new review begins, which resets what the user had selected. */
  id: number;
  name: string;
  report?: Report;
  /** For each result. Unset: `change`. */
  questions?: Question[];
  /** The result to show first, and its finding. */
  focus?: Selection;
  /** One result, run again on inputs that the user gave. */
  trial?: { of: number; result?: Result; error?: string };
  /** What is being done, while a search is under way. */
  busy?: string;
  /** The checks that are not over yet, or were not when the search stopped. */
  remaining?: string;
  error?: string;
  cancelled?: boolean;
  /** The input was edited after this run. */
  stale?: boolean;
  /** The input is at hand and can be run again. A saved report's is not. */
  live?: boolean;
}

export interface Selection {
  result: number;
  finding?: number;
}

/** One run of the panel: the selected finding's, or the trial's, on one side. */
export interface RunSelection extends Selection {
  trial?: boolean;
  side?: 'old' | 'new';
}

export type Action = 'reply' | 'reproducer' | 'debug' | 'alternative' | 'save';

export type PanelMessage =
  | { type: 'ready' | 'cancel' | 'again' }
  /** A new run lights its line, a step also scrolls to it, and a link also opens its file. */
  | {
      type: 'reveal';
      place: Place;
      how: 'light' | 'scroll' | 'open';
      code?: string;
      side?: 'old' | 'new';
    }
  | { type: 'select'; selection: RunSelection }
  | { type: 'inputs'; result: number; inputs: Inputs }
  | { type: 'ranges'; result: number; ranges: Record<string, [number, number]> }
  | { type: 'memory'; memory: 'sc' | 'weak' }
  | { type: 'action'; action: Action };
