// What a scenario looked for in the code and did not find. It may do without a part of its work, or
// be unable to run at all, but the report always says so.

import type { CodeAssumption } from '../../c/assumptions';
import { attempt } from '../../c/tokens';
import { outlineOf } from '../../source/index/symbols';
import { assumptionsMet } from '../coverage';
import type { Side } from '../side';

export type LeftOut = Extract<CodeAssumption, { kind: 'left-out' }>;

const HOOK = /^__sim_(?:before|after)_(\w+)$/;

/** Hooks that can never fire, since there is no function of that name. */
function idleHooks({ unit, spec }: Side): LeftOut[] {
  const names = spec.scenario.flatMap((file) => outlineOf(file).items.flatMap((it) => it.names));
  return names.flatMap((name) => {
    const target = HOOK.exec(name)?.[1];
    if (target === undefined || !attempt(() => unit.hook(name))) return [];
    const binding = unit.find(target, undefined);
    if (binding?.kind === 'broken' || (binding?.kind === 'function' && binding.func.hasBody))
      return [];
    return { kind: 'left-out', what: `its hook on ${target}()`, missing: [target] };
  });
}

/** What the runs that left these marks did without. With no marks, what any run might. */
export function leftOutOf(side: Side, marks?: Uint8Array): LeftOut[] {
  const { program } = side.draft;
  const met = marks
    ? assumptionsMet({ program, marks })
    : program.sites.flatMap(({ assumption }) => assumption ?? []);
  const all = [...met.filter((it) => it.kind === 'left-out'), ...idleHooks(side)];
  return [...new Map(all.map((it) => [it.what, it])).values()];
}

/** Whether the scenario's own code stops at something that it did not find. */
export function isCutShort({ draft }: Side): boolean {
  return draft.program.sites.some(
    ({ kind, name, func }) =>
      kind === 'trap' && name !== 'stated' && func.definition.layer === 'scenario',
  );
}

export const missingIn = (parts: LeftOut[]): string[] => [
  ...new Set(parts.flatMap(({ missing }) => missing)),
];
