// Inputs that no parameter carries: what unseen functions return, the clock, the CPUs,
// luck, and lack of memory. compare-world.h has the other half.

import { sizeOf, type Type } from '../../../c/types';
import { anyNumber, ELEMENTS } from './guesses';
import { variableOf } from './harness';
import { first, hasTag, recordsNamed } from './members';
import type { ObjectBuilder } from './parts';
import type { Input, NumberOptions, Range, Slot } from '../inputs/slots';
import { addVariables } from './variables';

const PAGE = 4096;
/** How many numbers such a function may write, as copy_from_user() does into an array. */
const OUTPUTS = 2;
/** One of so many first calls to a function may get another answer than the rest. */
const LAST_CALL = 4;
const FLAG: NumberOptions = { range: () => [0, 1], isBool: true };
const TIME: NumberOptions = { range: () => [0, 3], beyond: 'far' };

/** Each is an input if the code matches. The last is C that takes its value. */
const WORLD: [name: string, used: RegExp, options: NumberOptions, setter: string][] = [
  [
    'this CPU',
    /processor_id|numa_node_id|get_cpu \(/,
    { range: () => [0, ELEMENTS - 1] },
    '__harness_cpu =',
  ],
  [
    'mask of offline CPUs',
    /cpu_online|online_cpu/,
    { range: () => [0, 2 ** ELEMENTS - 1], rare: true },
    '__harness_online.bits[0] &= 1UL << __harness_cpu | ~',
  ],
  [
    'CPUs are in two nodes',
    /cpu_to_node|numa_node_id|cpus_(share|equal)_/,
    FLAG,
    '__harness_apart =',
  ],
  [
    'context',
    /\bin_(task|interrupt|(serving_soft|soft|hard)?irq) \(/,
    {
      range: () => [0, 2],
      labels: ['task', 'softirq', 'hardirq'],
      usual: (_, value) => value === 0,
    },
    '__harness_context =',
  ],
  [
    'a signal is pending',
    /signal_pending|\b(mutex_lock|down)\w*_(interruptible|killable|intr)/,
    FLAG,
    '__harness_signal =',
  ],
  ['need_resched()', /need_resched/, FLAG, '__harness_resched ='],
  ['jiffies', /\bjiffies\b|_jiffies \(/, TIME, 'jiffies ='],
  ['the clock', /ktime_get|sched_clock/, TIME, '__harness_clock ='],
];

/** C for what a function that is not run gives: a number, or the first object of a type. */
export function resultOf(objects: ObjectBuilder, name: string, type: Type): string {
  const { harness } = objects;
  if (type.kind !== 'int' && type.kind !== 'pointer') return '0';
  harness.guessed = true;
  if (type.kind === 'int') {
    const options = anyNumber('', type);
    const usual = harness.number(`${name}() returns`, options, true);
    const range = (): Range => [0, LAST_CALL];
    const odd = harness.number(`${name}() answers otherwise at call`, { range, rare: true }, true);
    const isOdd = `++${harness.counter(odd)} == ${variableOf(odd)}`;
    if (options.isBool) return `${variableOf(usual)} ^ (${isOdd})`;
    const other = harness.number(
      `${name}() then returns`,
      { ...options, range: () => [1, 3] },
      true,
    );
    return `__harness_answer(${isOdd}, ${variableOf(usual)}, ${variableOf(other)})`;
  }
  const record = type.target.kind === 'record' && hasTag(type.target) ? type.target : undefined;
  const types = record ? recordsNamed(harness.surveys, record.name) : [];
  const object = first(types) ? objects.shared(types)?.address : undefined;
  const labels = ['never', 'always', 'after its first call'];
  const fails = harness.number(
    `${name}() returns NULL`,
    { range: () => [0, 2], labels, rare: true },
    true,
  );
  const isNull = `${variableOf(fails)} && ++${harness.counter(fails)} >= ${variableOf(fails)}`;
  const isError =
    harness.mentions(/IS_ERR|PTR_ERR/) && harness.flag(`${name}() returns an error`, true, true);
  for (const slot of [fails, isError || []].flat())
    harness.failures.set(slot, {
      isAllocation: /alloc/.test(name) && !/^(bio|mempool)_/.test(name),
    });
  const error = isError ? `${variableOf(isError)} ? -ENOMEM : ` : '';
  return `${error}${isNull} ? 0 : (unsigned long)${object ?? `sim_alloc(${PAGE})`}`;
}

/** C for the address of what a function that is not run writes through a pointer to a local. */
function outputOf(objects: ObjectBuilder, callee: string, type: Type): string | undefined {
  const { harness } = objects;
  const record = type.kind === 'pointer' ? type.target : type;
  const types =
    record.kind === 'record' && hasTag(record) ? recordsNamed(harness.surveys, record.name) : [];
  const object = first(types) && objects.shared(types)?.address;
  if (type.kind === 'record') return object;
  if (type.kind === 'int' ? type.size === 1 : !object) return undefined;
  harness.guessed = true;
  const name = `what ${callee} writes`;
  const own = harness.surveys.map(() => type);
  const spelling = object ? 'void *' : `u${8 * sizeOf(type)}`;
  const model = harness.object(name, own, `${OUTPUTS} * sizeof(${spelling})`, spelling);
  if (object) harness.add(`*${model} = ${object};`);
  else objects.elements({ name, member: name, places: own.map(() => model), types: own }, OUTPUTS);
  return model;
}

/** `size` is that of the bitmaps among the arguments. */
export function addSurroundings(
  objects: ObjectBuilder,
  size: (input: Input) => number = () => 64,
): void {
  const { harness } = objects;
  const { surveys } = harness;
  const set = (name: string, options: NumberOptions, setter: string): Slot => {
    const slot = harness.number(name, options, true);
    harness.addEarly(`${setter} ${variableOf(slot)};`);
    return slot;
  };
  for (const [name, type] of new Map(surveys.flatMap(({ results }) => [...results])))
    harness.declare(`u64 __sim_result_${name}(void) { return ${resultOf(objects, name, type)}; }`);
  for (const [name, type] of new Map(surveys.flatMap(({ outputs }) => [...outputs]))) {
    const model = harness.hasRoom && outputOf(objects, name.replace(/_\d+$/, '()'), type);
    if (model)
      harness.declare(`u64 __sim_output_${name}(void) { return (unsigned long)${model}; }`);
  }
  addVariables(objects);
  if (harness.mentions(/\bcurrent ->/)) {
    const types = recordsNamed(surveys, 'struct task_struct');
    objects.fill(
      { name: 'current', member: 'current', places: types.map(() => '(*current)'), types },
      '->',
    );
  }
  for (const [name, used, options, setter] of WORLD)
    if (harness.mentions(used)) set(name, options, setter);
  if (harness.mentions(/random/))
    set('random number', { range: (input) => [0, size(input)] }, '__harness_random =');
  // Only a function of a header can be inlined where a size is a constant.
  const isInline = surveys.some(({ func }) => func.definition.file.path.endsWith('.h'));
  if (isInline && harness.mentions(/small_const_nbits/))
    set('size is a constant', FLAG, '__harness_constant =');
  if (!surveys.some(({ allocates }) => allocates)) return;
  const failing = set(
    'allocation that fails',
    { range: () => [0, 4], rare: true },
    '__harness_failing =',
  );
  harness.failures.set(failing, { isAllocation: true });
}
