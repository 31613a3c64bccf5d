// Collects the changes of state that a scenario reports, for the state diagram.

import type { Func } from '../../c/ir';
import type { Type } from '../../c/types';
import type { Executable, Machine } from '../machine';
import type { Transition } from './outcome';
import { formatInteger } from '../trace/values';

export class TransitionLog {
  private readonly seen = new Set<number>();
  private readonly found = new Map<string, Transition>();

  constructor(private readonly executable: Executable) {}

  add(machine: Machine, from: number, to: number, site: number): void {
    const [count, start] = [Math.min(256, machine.get('caller_count')), machine.indexOf('callers')];
    let hash = Math.imul(from + 1, 0x9e3779b1) ^ to;
    for (let at = 0; at < count; at++)
      hash = Math.imul(hash, 0x01000193) ^ (machine.words[start + at] ?? 0);
    hash = Math.imul(hash, 0x01000193) ^ machine.get('watched_site');
    if (this.seen.has(hash)) return;
    this.seen.add(hash);
    const type = this.executable.site(site)?.types?.at(-1);
    const sites = [...machine.list('callers', count), machine.get('watched_site')];
    const stack = sites.flatMap((number) => this.executable.site(number)?.func ?? []);
    const name = (value: number): string => formatInteger(BigInt(value), type);
    const edge = { from: name(from), to: name(to), by: author(stack, type) };
    this.found.set(JSON.stringify(edge), edge);
  }

  edges(): Transition[] {
    return [...this.found.values()];
  }
}

/** The innermost function that is more than a setter: not inline, and not handed the state. */
function author(stack: Func[], type: Type | undefined): string {
  const watcher = stack.findIndex(({ name }) => name === '__sim_watcher');
  const writers = stack.filter((_, at) => watcher < 0 || at < watcher || at === stack.length - 1);
  const real = writers.filter(({ definition }) =>
    ['review', 'tree', 'stand-in'].includes(definition.layer),
  );
  const decides = (func: Func): boolean =>
    !func.inline && !func.type.params.some((param) => param.type === type && 'constants' in type);
  return (real.findLast(decides) ?? real.at(-1) ?? writers.at(-1))?.name ?? '';
}
