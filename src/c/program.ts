// Gathers a program: everything that its entry points can reach.

import type { Func, Global, Program, Site } from './ir';
import type { Unit } from './unit';

/**
 * Entry points that do not exist are left out. One that cannot be read throws. `implied` gives an
 * entry point for a function of the runtime, which counts only if the program calls that.
 */
export function compileProgram(
  unit: Unit,
  entryNames: readonly string[],
  implied: ReadonlyMap<string, string> = new Map(),
): Program {
  const entries = new Map<string, Func>();
  const functions = new Set<Func>();
  const enter = (name: string | undefined): void => {
    const func = name === undefined || entries.has(name) ? undefined : unit.hook(name);
    if (!func?.hasBody) return;
    entries.set(func.name, func);
    functions.add(func);
  };
  for (const name of entryNames) enter(name);
  const globals = new Set<Global>();
  const initialisers: Func[] = [];
  const sites: Site[] = [];
  const number = (site: Site | undefined): void => {
    if (site && sites[site.id] !== site) site.id = sites.push(site) - 1;
  };
  for (const func of functions) {
    unit.compile(func);
    for (const { code, exit, loop } of func.blocks) {
      number(exit.site);
      number(loop);
      for (const instruction of code) {
        if ('site' in instruction) number(instruction.site);
        if (instruction.op === 'runtime') enter(implied.get(instruction.name));
        const target =
          'callee' in instruction
            ? instruction.callee
            : 'of' in instruction
              ? instruction.of
              : 'base' in instruction
                ? instruction.base
                : undefined;
        if (target?.kind === 'function') functions.add(target);
        if (target?.kind !== 'global' || globals.has(target)) continue;
        globals.add(target);
        const initialiser = target.initialiser?.();
        if (initialiser) functions.add(initialiser);
        if (initialiser) initialisers.unshift(initialiser);
      }
    }
  }
  const definitions = [...unit.preprocessor.used, ...unit.used];
  const { bits } = unit.target;
  return {
    bits,
    functions: [...functions],
    globals: [...globals],
    initialisers,
    entries,
    sites,
    definitions,
  };
}
