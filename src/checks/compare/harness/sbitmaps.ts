// An sbitmap as an input: made by the tree's own initialiser, then given bits, hints and waiters.

import type { Func } from '../../../c/ir';
import { attempt } from '../../../c/tokens';
import { BitsSlot } from '../inputs/buffers';
import { variableOf, type Harness } from './harness';
import { membersOf, recordsNamed } from './members';
import type { Input, NumberSlot } from '../inputs/slots';
import type { Survey } from '../subjects/survey';

export const INITIALISERS: Record<string, string> = {
  'struct sbitmap': 'sbitmap_init_node',
  'struct sbitmap_queue': 'sbitmap_queue_init_node',
};
const BY_HAND = 'the sbitmap is laid out by hand, as its initialiser is not in view';
/** Inside another struct, a bit is an index into arrays that are made short. */
const [MAX_DEPTH, MAX_INNER_DEPTH] = [200, 6];
/** Members of a queue that may hold any small number between calls, and the highest of them. */
const COUNTERS: Record<string, number> = { wake_index: 7, completion_cnt: 20, wakeup_cnt: 20 };

export interface Sbitmap {
  depth: NumberSlot;
  /** The bits in one word. */
  width(input: Input): number;
  /** Whether a bit has been taken, and not freed. */
  holds(input: Input, bit: number): boolean;
}

function initialiserOf({ unit }: Survey, type: string): Func | undefined {
  const binding = attempt(() => unit.find(INITIALISERS[type] ?? '', undefined));
  const func = binding?.kind === 'function' ? binding.func : undefined;
  return func?.hasBody && !func.definition.file.partial ? func : undefined;
}

/** `pointer` is C for its address, and `prefix` starts the names of its inputs. */
export function buildSbitmap(
  harness: Harness,
  type: string,
  pointer: string,
  prefix: string,
): Sbitmap {
  const { space, bits: unit, surveys } = harness;
  const uses = (words: string): boolean => harness.mentions(new RegExp(`\\b(${words})\\b`));
  const has = (side: number, record: string, name: string): boolean =>
    membersOf(recordsNamed(surveys, record)[side]).some((member) => member.name === name);
  const isQueue = type !== 'struct sbitmap';
  const sb = isQueue ? `(&(${pointer})->sb)` : `(${pointer})`;
  const isInner = prefix.endsWith('.');
  const quiet = isInner || space.size !== undefined;

  const depth = harness.number(
    `${prefix}depth`,
    {
      range: () => [surveys.length === 1 ? 1 : 0, isInner ? MAX_INNER_DEPTH : MAX_DEPTH],
      beyond: isInner ? 'near' : undefined,
      limit: 1024,
    },
    quiet,
  );
  const most = Math.log2(unit);
  const shift = harness.number(`${prefix}shift`, { range: () => [0, most], limit: most }, quiet);
  const width = (input: Input): number => 2 ** shift.of(input);
  if (!quiet) [space.size, space.wordBits] = [depth, width];
  const turns = uses('round_robin') ? variableOf(harness.flag(`${prefix}round_robin`, true)) : '0';
  const given: Record<string, string> = {
    depth: variableOf(depth),
    shift: variableOf(shift),
    round_robin: turns,
    flags: 'GFP_KERNEL',
    node: 'NUMA_NO_NODE',
  };
  harness.add((side) => {
    const func = surveys[side] && initialiserOf(surveys[side], type);
    if (!func)
      return `sim_assumption("${BY_HAND}"); lay_out_sbitmap(${sb}, ${given.depth}, ${given.shift}, ${turns});`;
    harness.libraries.add(func.definition.file.path);
    const args = func.type.params.slice(1).map(({ name = '' }) => given[name] ?? '1');
    return `sim_assume(!${func.name}(${[pointer, ...args].join(', ')}));`;
  });

  const size = (input: Input): number => depth.of(input);
  const bits = space.add(new BitsSlot(`${prefix}bits`, { size, unit, garbage: false }));
  const cleared =
    uses('cleared') &&
    space.add(new BitsSlot(`${prefix}cleared`, { size, unit, garbage: false, within: bits }));
  for (const slot of [bits, cleared]) if (slot) slot.quiet = quiet;
  const holds = (input: Input, bit: number): boolean =>
    bits.has(input, bit) && !(cleared && cleared.has(input, bit));
  const freed = cleared ? variableOf(cleared) : 'NULL';
  harness.add(
    `fill_sbitmap(${sb}, ${given.depth}, ${given.shift}, ${variableOf(bits)}, ${freed});`,
  );
  if (uses('alloc_hint')) {
    // A hint past the depth is left behind by a resize.
    const hint = harness.number(
      `${prefix}alloc_hint`,
      { range: (input) => [0, size(input) + 1] },
      true,
    );
    harness.add((side) => {
      const owner = has(side, 'struct sbitmap', 'alloc_hint') ? sb : isQueue && `(${pointer})`;
      if (!owner) return undefined;
      return `if (${owner}->alloc_hint) *this_cpu_ptr(${owner}->alloc_hint) = ${variableOf(hint)};`;
    });
  }
  if (!isQueue) return { depth, width, holds };

  if (uses('min_shallow_depth')) {
    const range = (input: Input): [number, number] => [0, size(input)];
    const least = variableOf(
      harness.number(`${prefix}min_shallow_depth`, { range, rare: true }, true),
    );
    harness.add(`if (${least}) sbitmap_queue_min_shallow_depth(${pointer}, ${least});`);
  }
  for (const [name, high] of Object.entries(COUNTERS).filter(([word]) => uses(word))) {
    const value = variableOf(harness.number(prefix + name, { range: () => [0, high] }, true));
    harness.add((side) =>
      has(side, type, name) ? `*(int *)&(${pointer})->${name} = ${value};` : undefined,
    );
  }
  if (uses('ws|ws_active')) {
    const waiters = space.add(
      new BitsSlot(`${prefix}waiters`, { size: () => 16, unit, garbage: false }),
    );
    waiters.quiet = true;
    const wake = harness.callback('wake', '1');
    const woken = variableOf(harness.flag(`${prefix}has a woken waiter`, true, true));
    harness.add(`__harness_waiters(${pointer}, ${variableOf(waiters)}, ${woken}, ${wake});`);
  }
  if (uses('wait_cnt')) {
    const spent = variableOf(
      harness.number(`${prefix}frees so far`, { range: () => [0, 7] }, true),
    );
    const each = `atomic_sub(${spent} % (${pointer})->wake_batch, &(${pointer})->ws[at].wait_cnt)`;
    harness.add((side) =>
      has(side, 'struct sbq_wait_state', 'wait_cnt')
        ? `for (int at = 0; at < SBQ_WAIT_QUEUES; at++) ${each};`
        : undefined,
    );
  }
  return { depth, width, holds };
}
