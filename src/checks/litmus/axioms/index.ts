// Asks the axioms of the kernel's memory model whether a litmus test can end in its state.
//
// The search over schedules gives a trace, but it cannot show all that the kernel's model allows.
// So its silence proves nothing, and only an answer from here can make a test hold.

import type { Program } from '../../../c/ir';
import type { LitmusAnswer } from '../../../model/litmus';
import { evaluate } from '../condition';
import type { Condition, Litmus, Value } from '../parse';
import { finalOf, type Translated } from '../translate';
import type { Event, Path } from './events';
import { executions, type Goal, type Space } from './executions';
import { Obstacle } from './obstacle';
import { pathsOf, type Layout } from './paths';

/** The first location's address, and the distance to each next one. No small number is a pointer. */
const [FIRST_ADDRESS, SPACING] = [1n << 29n, 1n << 16n];

function raceOf([{ location = '', line }, other]: [Event, Event]): LitmusAnswer {
  return { kind: 'data-race', location, lines: [line, other.line] };
}

class Question {
  private readonly addresses: Map<string, bigint>;
  private readonly space: Space;

  constructor(
    private readonly test: Litmus,
    { locations, entries }: Translated,
    private readonly program: Program,
    path: string,
    tick: () => void,
  ) {
    this.addresses = new Map(
      locations.map((name, at) => [name, FIRST_ADDRESS + BigInt(at) * SPACING]),
    );
    const names = new Map([...this.addresses].map(([name, address]) => [address, name]));
    const first = new Map(
      test.initial.flatMap(({ variable, value = 0n }) =>
        variable.process === undefined ? [[variable.name, this.constant(value)]] : [],
      ),
    );
    const layout: Layout = {
      path,
      bits: program.bits,
      addressOf: ({ name }) => this.addresses.get(name),
      locationAt: (address) => names.get(address),
      registerOf: ({ name }) => (name.startsWith('__final_') ? name : undefined),
      firstValue: (location) => first.get(location) ?? 0n,
    };
    const processes = entries.flatMap((name) => program.entries.get(name) ?? []);
    if (processes.length < entries.length) throw new Error('a process was not compiled');
    this.space = { paths: pathsOf(processes, layout, tick), firstValue: layout.firstValue, tick };
  }

  answer(): LitmusAnswer {
    const { test, space } = this;
    const whole = this.only(({ fault }) => fault === undefined);
    let early: Event | undefined;
    for (const { race, earlyRead } of executions(whole, this.goal(test.filter, test.wanted))) {
      if (race) return raceOf(race);
      early = earlyRead();
      if (!early) return { kind: 'allowed' };
    }
    if (early) return { kind: 'load-buffering', line: early.line };

    for (const process of space.paths.keys()) {
      const faulty = this.only(({ fault }, at) => at !== process || fault !== undefined);
      const [execution] = faulty.paths[process]?.length ? executions(faulty, () => true) : [];
      if (execution) return { kind: 'faulty', line: execution.paths[process]?.fault ?? 0 };
    }

    const mayRace = whole.paths
      .flat()
      .some(({ events }) => events.some((e) => e.order === 'plain'));
    let isAny = false;
    for (const { race } of executions(whole, this.goal(test.filter))) {
      if (race) return raceOf(race);
      isAny = true;
      if (!mayRace) break;
    }
    return { kind: isAny ? 'forbidden' : 'no-execution' };
  }

  private only(keeps: (path: Path, process: number) => boolean): Space {
    const paths = this.space.paths.map((all, at) => all.filter((path) => keeps(path, at)));
    return { ...this.space, paths };
  }

  private constant(value: Value): bigint | undefined {
    return typeof value === 'bigint'
      ? BigInt.asUintN(this.program.bits, value)
      : this.addresses.get(value.name);
  }

  private goal(...conditions: (Condition | undefined)[]): Goal {
    return ({ paths, lastValue }) => {
      const given = (value: Value): bigint | undefined =>
        typeof value === 'bigint' || value.process === undefined
          ? this.constant(value)
          : paths[value.process]?.registers.get(finalOf(value));
      const isEqual = ({ left, right }: Condition & { kind: 'equal' }): boolean | undefined => {
        const [a, b] = [
          left.process === undefined ? lastValue(left.name) : given(left),
          given(right),
        ];
        return a === undefined || b === undefined ? undefined : a === b;
      };
      return conditions.every((each) => !each || evaluate(each, isEqual) !== false);
    };
  }
}

/** `program` is the test at `path`, compiled with harness/litmus-events.h. */
export function askAxioms(
  test: Litmus,
  translated: Translated,
  program: Program,
  path: string,
  deadline: number,
): LitmusAnswer {
  const tick = (): void => {
    if (performance.now() > deadline) throw new Obstacle({ kind: 'too-many-executions' });
  };
  try {
    return new Question(test, translated, program, path, tick).answer();
  } catch (error) {
    if (error instanceof Obstacle) return error.detail;
    throw error;
  }
}
