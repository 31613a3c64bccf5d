// The store of visited states, which lives in runtime/store.c. This side decides which chunks of
// memory are grouped together: neighbours, since they tend to change together.

import { LAYOUT } from '../layout';
import type { Machine } from '../machine';

const GROUPS = 8;
const CHUNKS = (LAYOUT.STATE_END - LAYOUT.STATE) / LAYOUT.CHUNK;
const FIRST_WIDTH = 32;

export class States {
  private readonly at: Record<'count' | 'overflowed', number>;

  /** Goes back to the first state. `known` are the chunks that an earlier pass saw change. */
  constructor(
    private readonly machine: Machine,
    known: number[],
  ) {
    const share = Math.ceil(known.length / GROUPS);
    const width = known.length === 0 ? FIRST_WIDTH : (share + 3 + (share >> 2)) & ~1;
    machine.exports.rt_open_store(width);
    known.forEach((chunk, at) =>
      machine.exports.rt_assign_slot(chunk, Math.floor(at / share) * width + (at % share)),
    );
    this.at = { count: machine.indexOf('state_count'), overflowed: machine.indexOf('overflowed') };
  }

  get count(): number {
    return this.machine.words[this.at.count] ?? 0;
  }

  /** A chunk found no room, so the store must be rebuilt from `chunks()`. */
  get overflowed(): boolean {
    return this.machine.words[this.at.overflowed] !== 0;
  }

  get bytes(): number {
    return this.machine.get('store_top') - LAYOUT.END;
  }

  chunks(): number[] {
    const slots = this.machine.words.subarray(this.machine.get('slot_of') / 4);
    const chunks = [];
    for (let chunk = 0; chunk < CHUNKS; chunk++) if (slots[chunk]) chunks.push(chunk);
    return chunks;
  }
}
