// Random C programs with no undefined behaviour under -fwrapv. Every loop is counted, every
// object has a value, and `test()` returns a hash of all that the program computed.

import { Random } from './random';
import { expression, literal, read, TYPES, type Scope, type Variable } from './expressions';

const FIELD_TYPES = {
  u8: 8,
  s8: 8,
  u16: 16,
  s16: 16,
  int: 32,
  unsigned: 32,
  u64: 64,
  s64: 64,
  _Bool: 1,
};

interface Member {
  name: string;
  type: string;
  width?: number;
}

/** The statements that may leave the one being made. */
type Exits = string[];

class Program {
  private readonly random: Random;
  private names = 0;
  private readonly record: string;
  private readonly overlay: string;
  private members: Member[] = [];
  private fields: Member[] = [];

  constructor(private readonly seed: number) {
    this.random = new Random(Math.imul(seed, 0x85ebca6b));
    this.record = `struct ${this.name('record')}`;
    this.overlay = `union ${this.name('overlay')}`;
  }

  text(): string {
    const { random } = this;
    const enumerators = random.some(2, 3, () => this.name('E'));
    const scope: Scope = { variables: [], calls: [], records: [], arrays: [], enumerators };
    const values = enumerators.map((name) =>
      random.below(2) ? name : `${name} = ${random.below(99) - 40}`,
    );
    const lines = [`enum { ${values.join(', ')} };`, ...this.types()];
    lines.push(...random.some(1, 3, () => `static ${this.declaration(scope, true)}`));
    lines.push(...random.some(0, 2, () => this.pureFunction(scope)));
    const body = [
      ...random.some(1, 3, () => this.declaration(scope)),
      ...random.some(3, 6, () => this.statement(scope, 2, [])),
    ];
    const all = scope.variables.map((variable) => `MIX(${read(variable)});`);
    return [
      ...lines,
      'unsigned long long test(void)',
      '{',
      'u64 hash = 0;',
      ...body,
      all.join(' '),
      'return hash;',
      '}',
      '',
    ].join('\n');
  }

  /** Names hold the seed, so that many programs fit in one file. */
  private name(stem: string): string {
    return `${stem}${this.seed}_${this.names++}`;
  }

  private bitField(most: number): Member {
    const [type, bits] = this.random.pick(
      Object.entries(FIELD_TYPES).filter(([type]) => most > 32 || type !== '_Bool'),
    );
    return { name: this.name('f'), type, width: 1 + this.random.below(Math.min(bits, most)) };
  }

  private types(): string[] {
    const { random } = this;
    const list = (members: Member[]) =>
      members
        .map(({ name, type, width }) => `${type} ${name}${width ? ` : ${width}` : ''};`)
        .join(' ');
    this.members = random.some(2, 4, () =>
      random.below(2) ? this.bitField(64) : { name: this.name('m'), type: random.pick(TYPES) },
    );
    // Four fields of up to 8 bits fit in the union's first member, however they are padded.
    this.fields = random.some(2, 4, () => this.bitField(8));
    return [
      `${this.record} { ${list(this.members)} struct { s16 pair[2]; } inner; };`,
      `${this.overlay} { u64 all; u8 bytes[8]; s16 halves[4]; struct { ${list(this.fields)} }; };`,
    ];
  }

  /** An index reads only what was declared before its array, so its text is finite. */
  private element(scope: Scope, array: string, length: number, type: string): Variable {
    const { random } = this;
    const earlier = { ...scope, variables: [...scope.variables] };
    const index = () =>
      random.below(2) ? random.below(length) : `(u8)${expression(random, earlier, 0)} % ${length}`;
    const text = () => (random.below(3) ? `${array}[${index()}]` : `(*(${array} + ${index()}))`);
    return { text, type, writable: true };
  }

  private membersOf(prefix: string, members: Member[]): Variable[] {
    return members.map(({ name, type, width }) => ({
      text: () => prefix + name,
      writable: true,
      type: width ? undefined : type,
      readAs: width && width > 32 ? type : undefined,
    }));
  }

  private addRecord(scope: Scope, name: string, prefix = `${name}.`): void {
    scope.records.push({ name, writable: true });
    scope.variables.push(
      ...this.membersOf(prefix, this.members),
      this.element(scope, `${prefix}inner.pair`, 2, 's16'),
    );
  }

  private recordInitialiser(value: () => string): string {
    return this.random.oneOf(
      () => `{ ${this.members.map(value).join(', ')}, { { ${value()} } } }`,
      () => `{ .inner.pair[1] = ${value()}, .${this.random.pick(this.members).name} = ${value()} }`,
    );
  }

  private recordValue(scope: Scope, value: () => string): string {
    if (scope.records.length === 0 || this.random.below(3) === 0)
      return `((${this.record})${this.recordInitialiser(value)})`;
    const one = () => this.random.pick(scope.records).name;
    return this.random.below(3) ? one() : `(${value()} ? ${one()} : ${one()})`;
  }

  /** Declares something, and adds it to `scope`. */
  private declaration(scope: Scope, global = false): string {
    const { random } = this;
    const value = () =>
      global ? random.pick(['', '-', '~']) + literal(random) : expression(random, scope, 2);
    const name = this.name('v');
    const type = random.pick(TYPES);
    const scalar = () => {
      const text = `${type} ${name} = ${value()};`;
      scope.variables.push({ text: () => name, type, writable: true });
      return text;
    };
    const array = () => {
      const length = 2 + random.below(3);
      const values = random.below(3)
        ? random.some(1, length, value).join(', ')
        : `[${random.below(length)}] = ${value()}`;
      scope.arrays.push({ name, type, length });
      scope.variables.push(this.element(scope, name, length, type));
      return `${type} ${name}[${length}] = { ${values} };`;
    };
    const record = () => {
      const first =
        global || random.below(2) ? this.recordInitialiser(value) : this.recordValue(scope, value);
      this.addRecord(scope, name);
      return `${this.record} ${name} = ${first};`;
    };
    const overlay = () => {
      const text = `${this.overlay} ${name} = { ${value()} };`;
      const parts = [
        this.element(scope, `${name}.bytes`, 8, 'u8'),
        this.element(scope, `${name}.halves`, 4, 's16'),
      ];
      scope.variables.push(
        ...parts,
        ...this.membersOf(`${name}.`, [{ name: 'all', type: 'u64' }, ...this.fields]),
      );
      return text;
    };
    const pointer = () => {
      const targets = scope.variables.filter((variable) => variable.type && variable.writable);
      if (global || targets.length === 0) return scalar();
      const target = random.pick(targets);
      scope.variables.push({ ...target, text: () => random.pick([`(*${name})`, `${name}[0]`]) });
      return `${target.type} *${name} = (${target.type} *)&${target.text()};`;
    };
    const recordPointer = () => {
      const targets = scope.records.filter(({ writable }) => writable);
      if (global || targets.length === 0) return record();
      this.addRecord(scope, `(*${name})`, `${name}->`);
      return `${this.record} *${name} = &${random.pick(targets).name};`;
    };
    return random.oneOf(scalar, scalar, scalar, array, record, overlay, pointer, recordPointer);
  }

  /** A function that takes a struct by value, and may read the globals but not write them. */
  private pureFunction(outer: Scope): string {
    const { random } = this;
    const frozen = <T>(items: T[]) => items.map((item) => ({ ...item, writable: false }));
    const scope = {
      ...outer,
      calls: [],
      variables: frozen(outer.variables),
      records: frozen(outer.records),
      arrays: [...outer.arrays],
    };
    const [name, pointer, number, copy] = ['fn', 'hook', 'a', 'r'].map((stem) => this.name(stem));
    const [type, member] = [random.pick(TYPES), random.pick(this.members)];
    const returns = random.below(3) ? random.pick(TYPES) : this.record;
    const leave =
      returns === this.record ? `return ${copy}.${member.name} = hash, ${copy};` : 'return hash;';
    scope.variables.push({ text: () => number, type, writable: true });
    this.addRecord(scope, copy);
    const body = random.some(1, 3, () => this.statement(scope, 1, [leave]));
    outer.calls.push((argument, caller) => {
      const call = `${random.pick([name, pointer, `(*${pointer})`])}(${argument()}, ${this.recordValue(caller, argument)})`;
      return returns === this.record ? `(${member.type})${call}.${member.name}` : call;
    });
    return [
      `static ${random.pick(['', 'inline '])}${returns} ${name}(${type} ${number}, ${this.record} ${copy})`,
      `{\nu64 hash = ${number};\n${body.join('\n')}\n${leave}\n}`,
      `static ${returns} (*${pointer})(${type}, ${this.record}) = ${name};`,
    ].join('\n');
  }

  private block(outer: Scope, depth: number, exits: Exits, counter?: string): string {
    const scope = {
      ...outer,
      variables: [...outer.variables],
      records: [...outer.records],
      arrays: [...outer.arrays],
    };
    if (counter) scope.variables.push({ text: () => counter, writable: false });
    const declarations = this.random.some(0, 1, () => this.declaration(scope));
    return `{\n${[...declarations, ...this.random.some(1, 2, () => this.statement(scope, depth - 1, exits))].join('\n')}\n}`;
  }

  private statement(scope: Scope, depth: number, exits: Exits): string {
    return depth > 0 && this.random.below(2)
      ? this.control(scope, depth, exits)
      : this.simple(scope, exits);
  }

  private simple(scope: Scope, exits: Exits): string {
    const { random } = this;
    const value = (depth = 3) => expression(random, scope, depth);
    const writable = scope.variables.filter((variable) => variable.writable);
    const records = scope.records.filter((record) => record.writable);
    const target = () => random.pick(writable).text();
    const change = () =>
      random.oneOf(
        () => `${target()} = ${value()}`,
        () => `${target()} ${random.pick('+-*&|^'.split(''))}= ${value()}`,
        () => `${target()} ${random.pick(['<<', '>>'])}= ${value(1)} & 31`,
        () => `${target()} ${random.pick(['/', '%'])}= (${value(1)} & 15) + 1`,
        () => random.pick(['++@', '--@', '@++', '@--']).replace('@', target),
      );
    return random.oneOf(
      () => `${change()};`,
      () => `MIX(${change()});`,
      () => `MIX(${value()});`,
      () =>
        `MIX((${change()}) ${random.pick(['&&', '||', ',', '? 5 :'])} (${change()}, ${value(1)}));`,
      () =>
        records.length
          ? `${random.pick(records).name} = ${this.recordValue(scope, () => value(1))};`
          : ';',
      () => (exits.length ? `if (${value(1)} & 1) ${random.pick(exits)}` : `MIX(${value()});`),
    );
  }

  private control(scope: Scope, depth: number, exits: Exits): string {
    const { random } = this;
    const [i, label] = [this.name('i'), this.name('label')];
    const turns = 1 + random.below(4);
    const test = () => expression(random, scope, 2) + random.pick(['', ' & 1']);
    const block = (more: Exits = [], counter?: string) =>
      this.block(scope, depth, [...exits, ...more], counter);
    const body = () => block(['break;', 'continue;'], i);
    const cases = () => {
      const labels = [
        'case 0:',
        'case 1: case 6:',
        'case 2 ... 4:',
        'case -1:',
        'case 7U:',
        'default:',
      ].filter(() => random.below(3));
      const arms = [...labels.splice(random.below(4)), ...labels].map(
        (head) => `${head} ${block(['break;'])}${random.pick(['', ' break;'])}`,
      );
      return `switch (${expression(random, scope, 2)} % 8) {\n${arms.join('\n')}\n}`;
    };
    const walk = () => {
      if (scope.arrays.length === 0) return cases();
      const { name, type, length } = random.pick(scope.arrays);
      return `for (${type} *${i} = ${name}; ${i} < ${name} + ${length};) { MIX(*${i}++); MIX(${i} - ${name}); }`;
    };
    return random.oneOf(
      () => `if (${test()}) ${block()}`,
      () => `if (${test()}) ${block()} else ${block()}`,
      () =>
        `for (${random.pick(['int', 'u8', 'word_t'])} ${i} = 0; ${i} < ${turns}; ${i}++) ${body()}`,
      () => `{ u16 ${i} = ${turns}; while (${i}--) ${body()} }`,
      () => `{ int ${i} = 0; do ${body()} while (++${i} < ${turns}); }`,
      () => `{ ${block([`goto ${label};`])} ${label}: ; }`,
      () => `{ int ${i} = 0; ${label}: ${block([], i)} if (++${i} < ${turns}) goto ${label}; }`,
      // A loop with two ways in.
      () =>
        `{ int ${i} = 0; if (${test()}) goto ${label}; for (; ${i} < ${turns}; ${i}++) { ${body()} ${label}: ${body()} } }`,
      cases,
      walk,
    );
  }
}

/** A program that needs `PRELUDE` before it. */
export function randomProgram(seed: number): string {
  return new Program(seed).text();
}
