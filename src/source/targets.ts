// Where lenses go. Needs no tree and no parser, so it can run on every edit.

import { readInput } from '../mail';
import type { Repair } from './model';
import { outlineFunctions } from './outline';
import { isC } from './rows';

export interface Target {
  kind: 'loop' | 'function' | 'barrier' | 'patch' | 'snippet' | 'fragment';
  line: number;
  function?: string;
  file?: string;
  /** A snippet's code. */
  text?: string;
}

function sourceTargets(text: string): Target[] {
  return outlineFunctions(text).flatMap(({ name, line, loops, barriers }): Target[] => [
    { kind: 'function', line, function: name },
    ...loops.map(({ line }): Target => ({ kind: 'loop', line, function: name })),
    ...barriers.map((line): Target => ({ kind: 'barrier', line, function: name })),
  ]);
}

export async function findTargets(
  name: string,
  text: string,
): Promise<{ targets: Target[]; rebuilt?: string; repairs: Repair[] }> {
  if (isC(name)) return { targets: sourceTargets(text), repairs: [] };
  const doc = await readInput(text);
  const targets = doc.patches.map((patch): Target => ({ kind: 'patch', line: patch.first }));
  return { targets, rebuilt: doc.rebuilt, repairs: doc.repairs };
}
