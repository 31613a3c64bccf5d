// Gathers a program: everything that its entry points can reach.

import type { Func, Global, Program, Site } from './ir';
import type { Unit } from './unit';

/** Entry points that do not exist are left out. One that cannot be read throws. */
export function compileProgram(unit: Unit, entryNames: readonly string[]): Program {
  const entries = new Map<string, Func>();
  for (const name of entryNames) {
    const func = unit.hook(name);
    if (func?.hasBody) entries.set(name, func);
  }
  const functions = new Set(entries.values());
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
