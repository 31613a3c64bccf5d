// Stands in for what a run calls but does not enter: functions with no body, and the callbacks
// that `compare` makes up. Each gives the value that it gave in the engine.

import type { Func } from '../../c/ir';
import { closing, type Token } from '../../c/tokens';
import type { Type } from '../../c/types';
import type { Unit } from '../../c/unit';

/** In the engine a made-up callback is a small number. gcc needs a function to call. */
export const CALLBACK = '__harness_callback';
export const CALLBACK_DEFINE = `#define ${CALLBACK}(number) ((void *)__callback_##number)`;

/** Whether the call at `at` is a statement of its own, whose result the engine never chose. */
function standsAlone(tokens: Token[], at: number): boolean {
  const opens = /^([;{}):]|else)$/.test(tokens[at - 1]?.text ?? '');
  return opens && tokens[closing(tokens, at + 1) + 1]?.text === ';';
}

function castTo(type: Type | undefined): string {
  if (type?.kind === 'pointer') return '(void *)';
  return type?.kind === 'int' && !type.constants
    ? `(${type.name.replace(/^bool$/, '_Bool')})`
    : '(int)';
}

export class Outside {
  /** What a call gives, by name. */
  private readonly results = new Map<string, string>();
  private readonly addressed = new Set<string>();

  constructor(private readonly unit: Unit) {}

  /** Notes the use at `at`. Returns the scenario's function that gives its result, if it has one. */
  use(tokens: Token[], at: number, func: Func | undefined): Func | undefined {
    const { unit, results } = this;
    const name = tokens[at]?.text ?? '';
    const called = tokens[at + 1]?.text === '(';
    const type = func?.type.result;
    const hook = unit.hook(`__sim_result_${name}`);
    const guessed =
      called &&
      !unit.options.observed &&
      !unit.options.ignored(name) &&
      (type?.kind ?? 'int') === 'int' &&
      !standsAlone(tokens, at);
    if (hook || guessed)
      results.set(name, `(${castTo(type)}${hook ? `${hook.name}()` : '__rt_guess(2)'})`);
    else if (!results.has(name)) results.set(name, '0');
    if (!called) this.addressed.add(name);
    return hook;
  }

  /** It goes after the prototypes, and before `code`. */
  text(code: string): string[] {
    const calls = code.matchAll(new RegExp(`${CALLBACK}\\((\\d+)\\)`, 'g'));
    const stub = (name: string, value: string): string =>
      `static long long ${name}() { return (long long)${value}; }`;
    return [
      ...[...new Set([...calls].map(([, number]) => number))].map((n) =>
        stub(`__callback_${n}`, `__sim_callback(${n})`),
      ),
      ...[...this.results].flatMap(([name, value]) => [
        ...(this.addressed.has(name) ? [stub(name, value)] : []),
        `#define ${name}(...) ${value}`,
      ]),
    ];
  }
}
