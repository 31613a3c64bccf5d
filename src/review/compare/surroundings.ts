// Inputs that no parameter carries: what unseen functions return, global variables, the clock,
// the CPUs, luck, and lack of memory. compare-world.h has the other half.

import type { Global } from '../../c/ir';
import { spell } from '../../c/tokens';
import type { Type } from '../../c/types';
import { tokensOf } from '../edits';
import { anyNumber, ELEMENTS } from './guesses';
import { variableOf, type Harness } from './harness';
import { first, hasTag, recordsNamed } from './members';
import type { Objects } from './objects';
import type { Input, NumberOptions } from './slots';
import type { Survey } from './survey';

const PAGE = 4096;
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
  ['a signal is pending', /signal_pending/, FLAG, '__harness_signal ='],
  ['need_resched()', /need_resched/, FLAG, '__harness_resched ='],
  ['jiffies', /\bjiffies\b|_jiffies \(/, TIME, 'jiffies ='],
  ['the clock', /ktime_get|sched_clock/, TIME, '__harness_clock ='],
];

/** C for what a function that is not run gives: a number, or the first object of a type. */
export function resultOf(objects: Objects, name: string, type: Type): string {
  const { harness } = objects;
  if (type.kind !== 'int' && type.kind !== 'pointer') return '0';
  harness.guessed = true;
  if (type.kind === 'int') {
    const options = anyNumber('', type);
    const usual = harness.number(`${name}() returns`, options, true);
    const what = options.isBool ? 'the opposite ' : '';
    const second = harness.number(
      `${name}() returns ${what}at its second call`,
      { ...options, rare: true },
      true,
    );
    const [calls, value, other] = [harness.counter(second), variableOf(usual), variableOf(second)];
    return options.isBool
      ? `${value} ^ (++${calls} == 2 && ${other})`
      : `__harness_answer(&${calls}, ${value}, ${other})`;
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
  return `${isNull} ? 0 : (unsigned long)${object ?? `sim_alloc(${PAGE})`}`;
}

/** Whether code elsewhere may have changed it. One that the patch edits keeps the value it is given. */
function mayVary({ unit }: Survey, { name }: Global): boolean {
  const definition = [...unit.used].find(
    ({ item, layer }) =>
      item.kind === 'declaration' && item.names.includes(name) && /review|tree/.test(layer),
  );
  if (!definition) return false;
  const { file, item } = definition;
  const tokens = tokensOf(definition);
  if (/\bconst\b/.test(spell(tokens)) || tokens.some(({ line }) => file.changed?.has(line)))
    return false;
  const rest = file.text.slice(0, item.start) + file.text.slice(item.end);
  const set = `&${name}\\b|(\\+\\+|--)${name}\\b|\\b${name}\\s*([-+|&]?=[^=]|\\+\\+|--)|module_param\\w*\\([^;]*\\b${name}\\b`;
  return !item.isStatic || new RegExp(set).test(rest);
}

function addVariables(harness: Harness): void {
  const read = harness.surveys.map((survey) => {
    const code = survey.functions.flatMap(({ blocks }) => blocks.flatMap((block) => block.code));
    const globals = code.flatMap((each) =>
      each.op === 'load' && each.base?.kind === 'global' ? each.base : [],
    );
    return new Map(globals.map((global) => [global.name, global]));
  });
  for (const [name, global] of new Map(read.flatMap((globals) => [...globals]))) {
    const varies = harness.surveys.every(
      (survey, side) => !read[side]?.has(name) || mayVary(survey, global),
    );
    if (global.type.kind !== 'int' || !varies) continue;
    const slot = harness.number(name, anyNumber(name, global.type), true);
    harness.guessed = true;
    harness.add(`if (sim_compiles(${name} = 0)) ${name} = ${variableOf(slot)};`);
  }
}

/** `size` is that of the bitmaps among the arguments. */
export function addSurroundings(objects: Objects, size: (input: Input) => number = () => 64): void {
  const { harness } = objects;
  const { surveys } = harness;
  const set = (name: string, options: NumberOptions, setter: string): void =>
    harness.addEarly(`${setter} ${variableOf(harness.number(name, options, true))};`);
  for (const [name, type] of new Map(surveys.flatMap(({ results }) => [...results])))
    harness.declare(`u64 __sim_result_${name}(void) { return ${resultOf(objects, name, type)}; }`);
  addVariables(harness);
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
  if (surveys.some(({ allocates }) => allocates))
    set('allocation that fails', { range: () => [0, 4], rare: true }, '__harness_failing =');
}
