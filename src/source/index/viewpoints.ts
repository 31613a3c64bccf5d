// Remembers look-ups, which differ only by the layer that asks and, if it is one, the source file.

import type { Definition } from './library';

export class ByViewpoint<T> {
  private readonly maps = new Map<string, Map<string, T>>();
  private generation = 0;
  /** One definition asks for many names in a row. */
  private last: { from: Definition | undefined; map: Map<string, T> } | undefined;

  /** The answers by name. Those of another `generation` of the library are forgotten. */
  of(from: Definition | undefined, generation = 0): Map<string, T> {
    if (generation !== this.generation) {
      this.generation = generation;
      this.maps.clear();
    } else if (this.last && this.last.from === from) return this.last.map;
    const key = `${from?.layer} ${from?.file.path.endsWith('.c') ? from.file.path : ''}`;
    const map = this.maps.get(key) ?? new Map<string, T>();
    this.maps.set(key, map);
    this.last = { from, map };
    return map;
  }
}
