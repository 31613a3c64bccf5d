// Turns a litmus test into C: its processes, on the lines where they stand, followed by its
// variables, and a scenario that runs them. The dialect has no real types, so every integer becomes as wide as a pointer.

import { blankComments } from '../change/comments';
import { InputError } from '../request';
import type { Condition, Litmus, Process, Value, Variable } from './parse';

export const REACHED = 'exists';

const INTEGER =
  /\b(?:(?:unsigned\s+)?(?:int|long|short|char)|unsigned|u?intptr_t|[us](?:32|64)|bool)\b/g;
const DECLARATION = /(?<=[;{}]\s*)(?:long|void)\b([ \t*]+\w[^;]*);/g;
const SPECIAL = /\b(?:spinlock_t|atomic_long_t|struct\s+srcu_struct)\b/;

const widened = (code: string): string =>
  code.replace(INTEGER, 'long').replace(/\batomic(?:64)?_t\b/g, 'atomic_long_t');
/** The variable that receives a register's last value. */
export const finalOf = ({ process, name }: Variable): string => `__final_${process}_${name}`;

function variablesIn(condition: Condition | undefined): Variable[] {
  if (!condition || condition.kind === 'constant') return [];
  if (condition.kind === 'not') return variablesIn(condition.of);
  if (condition.kind !== 'equal') return [condition.left, condition.right].flatMap(variablesIn);
  return [condition.left, condition.right].filter((value) => typeof value !== 'bigint');
}

/** Splits at the commas that are outside parentheses. */
function splitList(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of text) {
    depth += character === '(' ? 1 : character === ')' ? -1 : 0;
    parts.push(character === ',' && depth === 0 ? '' : `${parts.pop()}${character}`);
  }
  return parts;
}

class Translation {
  /** The type of each location. */
  readonly locations = new Map<string, string>();
  private readonly asked: Variable[];
  private readonly calls: string[] = [];
  readonly processes: string;

  constructor(private readonly test: Litmus) {
    this.asked = [test.wanted, test.filter].flatMap(variablesIn);
    for (const { variable, type, value } of test.initial) {
      if (variable.process === undefined) this.addLocation(variable.name, widened(type));
      if (typeof value === 'object') this.addLocation(value.name, '');
    }
    let text = '';
    for (const [number, process] of test.processes.entries())
      text += '\n'.repeat(process.line - text.split('\n').length) + this.process(process, number);
    const finals = this.asked.filter(({ process }) => process !== undefined).map(finalOf);
    const shared = [
      ...[...new Set(finals)].map((name) => `long ${name};`),
      ...[...this.locations.keys()].map(
        (name) => `long __address_of_${name}(void) { return (long)&${name}; }`,
      ),
      ...[...this.locations].map(([name, type]) => `${type} ${name};`),
    ];
    this.processes = [text, ...shared, ''].join('\n');
    for (const { name, process } of this.asked)
      if (process === undefined ? !this.locations.has(name) : process >= test.processes.length)
        throw this.unknown(process === undefined ? name : `P${process}`);
  }

  private unknown(name: string): InputError {
    return new InputError(
      `The condition of the litmus test names ${name}, which it does not have.`,
    );
  }

  private addLocation(name: string, type: string): void {
    const special = SPECIAL.exec(type)?.[0];
    if (special || !this.locations.has(name)) this.locations.set(name, special ?? 'long');
    if (!special && type.includes('*')) this.locations.set(name, 'long *');
  }

  /** Registers need no declaration, start at 0, and outlive their block. So all move to the top. */
  private process({ name, text }: Process, number: number): string {
    const code = widened(blankComments(text));
    const open = code.indexOf('{');
    const parameters = splitList(code.slice(code.indexOf('(') + 1, code.lastIndexOf(')', open)))
      .map((parameter) => /^([^]*)\*\s*(\w+)\s*$/.exec(parameter))
      .flatMap((match) => (match?.[2] ? { type: match[1] ?? '', name: match[2] } : []));
    for (const parameter of parameters) this.addLocation(parameter.name, parameter.type);
    this.calls.push(`${name}(${parameters.map((each) => `(void *)&${each.name}`).join(', ')})`);

    const stars = new Map<string, string>();
    const body = code.slice(open, -1).replace(DECLARATION, (_, list: string) => {
      const assignments = splitList(list).map((declarator) => {
        const [, pointer = '', register = '', rest = ''] =
          /([ \t*]*)(\w+)([^]*)/.exec(declarator) ?? [];
        stars.set(register, pointer.trim());
        return rest.includes('=') ? `${register}${rest};` : '';
      });
      const kept = assignments.join(' ').trim();
      return kept + '\n'.repeat(list.split('\n').length - kept.split('\n').length);
    });
    const first = this.test.initial.filter(({ variable }) => variable.process === number);
    const assigned = body.match(/(?<![*\w]\s*)\b[A-Za-z_]\w*(?=\s*=[^=])|\br\d+\b/g) ?? [];
    for (const register of [...assigned, ...first.map(({ variable }) => variable.name)])
      if (!stars.has(register) && !parameters.some((each) => each.name === register))
        stars.set(register, '');
    const declarations = [...stars].map(([register, pointer]) => {
      const followed = new RegExp(`[(,;{}=]\\s*\\*\\s*${register}\\b`).test(body);
      const value = first.find(({ variable }) => variable.name === register)?.value ?? 0n;
      const type = `long ${pointer || (followed ? '*' : '')}`;
      return ` ${type}${register} = ${value === 0n ? 0 : `(${type})${this.given(value)}`};`;
    });
    const finals = this.asked
      .filter(({ process }) => process === number)
      .map((variable) => {
        if (!stars.has(variable.name)) throw this.unknown(`${number}:${variable.name}`);
        return `${finalOf(variable)} = (long)${variable.name}; `;
      });
    const end = [...new Set(finals)].join('');
    return `void ${code.slice(0, open)}{${declarations.join('')}${body.slice(1)}${end}}`;
  }

  /** A value, as a process can name it: there a parameter may hide the location. */
  private given(value: Value): string {
    return typeof value === 'bigint' ? `${value}L` : `__address_of_${value.name}()`;
  }

  private value(value: Value): string {
    if (typeof value === 'bigint') return `${value}L`;
    return value.process === undefined ? `(long)&${value.name}` : finalOf(value);
  }

  private content({ name }: Variable): string {
    const type = this.locations.get(name);
    if (type === 'spinlock_t') return `!!${name}.owner`;
    return type === 'atomic_long_t' ? `${name}.counter` : `*(long *)&${name}`;
  }

  private condition(condition: Condition): string {
    switch (condition.kind) {
      case 'constant':
        return String(condition.value);
      case 'not':
        return `!${this.condition(condition.of)}`;
      case 'equal': {
        const { left, right } = condition;
        const held = left.process === undefined ? this.content(left) : finalOf(left);
        return `(${held} == ${this.value(right)})`;
      }
      default:
        return `(${this.condition(condition.left)} ${condition.kind} ${this.condition(condition.right)})`;
    }
  }

  /** A function for each process, to be compiled with its primitives as events. */
  events(): string {
    return this.calls.map((call, number) => `void run_P${number}(void) { ${call}; }\n`).join('');
  }

  scenario(): string {
    const { initial, processes, filter, wanted, clause } = this.test;
    const message = clause.startsWith('forall')
      ? `A final state breaks ${clause}`
      : `The state is reached: ${clause}`;
    return [
      // A litmus test is about ordering. It may end with a lock held, or wait under one.
      '#ifdef SIM_OVERRIDE\n#define __SIM_WHOLE_RUN 0\n#define __sim_may_sleep() ((void)0)\n#endif',
      `static bool __ended[${processes.length}];`,
      ...this.calls.map(
        (call, number) =>
          `static void run_P${number}(void *_) { ${call}; __ended[${number}] = true; }`,
      ),
      'void sim_main(void) {',
      ...initial.flatMap(({ variable, value }) =>
        variable.process === undefined && value !== undefined && value !== 0n
          ? `${this.content(variable)} = ${this.value(value)};`
          : [],
      ),
      ...processes.map(({ name }) => `sim_spawn(run_${name}, NULL, "${name}");`),
      '}',
      'void sim_at_rest(void) {',
      // An execution that deadlocks has no final state.
      ...processes.map((_, number) => `sim_assume(__ended[${number}]);`),
      `sim_assume(${filter ? this.condition(filter) : 'true'});`,
      `bool __reached = ${this.condition(wanted)};`,
      `sim_check(!__reached, "${REACHED}", ${JSON.stringify(message)});`,
      '}\n',
    ].join('\n');
  }
}

export interface Translated {
  processes: string;
  /** Runs the processes as threads. */
  scenario: string;
  /** Defines `entries`, one for each process. */
  events: string;
  entries: string[];
  locations: string[];
}

export function translate(test: Litmus): Translated {
  const translation = new Translation(test);
  return {
    processes: translation.processes,
    scenario: translation.scenario(),
    events: translation.events(),
    entries: test.processes.map((_, number) => `run_P${number}`),
    locations: [...translation.locations.keys()],
  };
}
