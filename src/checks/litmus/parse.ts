// Reads a litmus test in the kernel's C dialect: a name, first values, processes and a condition.

import { InputError } from '../request';

export interface Process {
  name: string;
  /** Its text, from its name to its closing brace, and the line on which that starts. */
  text: string;
  line: number;
}

/** A location, or with `process` a register. */
export interface Variable {
  name: string;
  process?: number;
}

/** As the value of something, a location stands for its address. */
export type Value = Variable | bigint;

export type Condition =
  | { kind: 'constant'; value: boolean }
  | { kind: 'equal'; left: Variable; right: Value }
  | { kind: 'not'; of: Condition }
  | { kind: '&&' | '||'; left: Condition; right: Condition };

export interface Litmus {
  name: string;
  initial: { variable: Variable; type: string; value?: Value }[];
  processes: Process[];
  filter?: Condition;
  /** The final state that is asked about. */
  wanted: Condition;
  /** The last clause as written, and its line. */
  clause: string;
  clauseLine: number;
}

const C_COMMENT = String.raw`\/\*[^]*?\*\/|\/\/.*`;
const BLANK = new RegExp(String.raw`(?:\s|\(\*[^]*?\*\)|${C_COMMENT})*`, 'y');
const BRACE = new RegExp(`${C_COMMENT}|[{}]`, 'g');

class Parser {
  private at = 0;

  constructor(private readonly text: string) {}

  test(): Litmus {
    const [, language, name = ''] = this.need(
      /(\S+)[ \t]+(\S+).*/y,
      '"C" and the name of the test',
    );
    if (language !== 'C') throw this.error(`only tests in C can be run, and this is "${language}"`);
    while (this.take(/"[^"]*"|\w+[ \t]*=.*/y));
    const initial = this.initial();
    const processes: Process[] = [];
    while (this.peek(/(?:void\s+)?P\d+\s*\(/y)) processes.push(this.process(processes.length));
    if (processes.length === 0) throw this.error('a process such as P0(…) { … } is expected');
    let filter: Condition | undefined;
    for (let word; (word = this.take(/locations\s*\[[^]*?\](?!\s*[;\]])|filter\b/y));)
      if (word[0] === 'filter') filter = this.disjunction();
    const { 0: quantifier, index } = this.need(/(?:~\s*)?exists\b|forall\b/y, 'an exists clause');
    const condition = this.disjunction();
    const clause = this.text.slice(index, this.at).replace(/\s+/g, ' ');
    this.take(/;/y);
    this.need(/$/y, 'the end of the test');
    const wanted: Condition = quantifier === 'forall' ? { kind: 'not', of: condition } : condition;
    return { name, initial, processes, filter, wanted, clause, clauseLine: this.lineAt(index) };
  }

  private lineAt(offset: number): number {
    return this.text.slice(0, offset).split('\n').length;
  }

  /** The offset of the next thing that is not blank or a comment. */
  private next(): number {
    BLANK.lastIndex = this.at;
    return this.at + (BLANK.exec(this.text)?.[0].length ?? 0);
  }

  private error(message: string): InputError {
    return new InputError(`Line ${this.lineAt(this.next())} of the litmus test: ${message}.`);
  }

  private peek(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.next();
    return pattern.exec(this.text);
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    const match = this.peek(pattern);
    if (match) this.at = match.index + match[0].length;
    return match;
  }

  private need(pattern: RegExp, what: string): RegExpExecArray {
    const match = this.take(pattern);
    if (!match) throw this.error(`${what} is expected`);
    return match;
  }

  private initial(): Litmus['initial'] {
    const initial: Litmus['initial'] = [];
    this.need(/\{/y, 'a block of first values, such as {},');
    while (!this.take(/\}/y)) {
      const type = this.take(/(?:[A-Za-z_]\w*[ \t*]+)+(?=\w)/y)?.[0] ?? '';
      const variable = this.variable();
      let value: Value | undefined;
      if (this.take(/=/y)) {
        const wrapped = this.take(/ATOMIC\w*_INIT\s*\(/y);
        value = this.value();
        if (wrapped) this.need(/\)/y, '")"');
      }
      if (!this.peek(/\}/y)) this.need(/;/y, '";"');
      initial.push({ variable, type, value });
    }
    return initial;
  }

  private process(number: number): Process {
    this.take(/void\b/y);
    const { 0: name, index: start } = this.need(new RegExp(`P${number}\\b`, 'y'), `P${number}`);
    let depth = 0;
    for (const { 0: mark, index } of this.text.slice(start).matchAll(BRACE)) {
      if (mark === '{') depth++;
      if (mark !== '}' || --depth > 0) continue;
      this.at = start + index + 1;
      return { name, text: this.text.slice(start, this.at), line: this.lineAt(start) };
    }
    throw this.error(`${name} has no closing brace`);
  }

  private variable(): Variable {
    const pattern = /P?(\d+):(\w+)|\[(\w+)\]|([A-Za-z_]\w*)/y;
    const [, process, register, bracketed, name] = this.need(pattern, 'a location or a register');
    return register
      ? { process: Number(process), name: register }
      : { name: bracketed ?? name ?? '' };
  }

  private value(): Value {
    const number = this.take(/(-?)(0x[\da-f]+|\d+)\b(?!:)/iy);
    if (number) return BigInt(number[2] ?? 0) * (number[1] ? -1n : 1n);
    this.take(/&/y);
    return this.variable();
  }

  private disjunction(): Condition {
    let left = this.conjunction();
    while (this.take(/\\\//y)) left = { kind: '||', left, right: this.conjunction() };
    return left;
  }

  private conjunction(): Condition {
    let left = this.atom();
    while (this.take(/\/\\/y)) left = { kind: '&&', left, right: this.atom() };
    return left;
  }

  private atom(): Condition {
    if (this.take(/~|not\b/y)) return { kind: 'not', of: this.atom() };
    if (this.take(/\(/y)) {
      const inner = this.disjunction();
      this.need(/\)/y, '")"');
      return inner;
    }
    const constant = this.take(/(?:true|false)\b/y);
    if (constant) return { kind: 'constant', value: constant[0] === 'true' };
    const left = this.variable();
    const [operator] = this.need(/!=|==?/y, '"="');
    const equal: Condition = { kind: 'equal', left, right: this.value() };
    return operator === '!=' ? { kind: 'not', of: equal } : equal;
  }
}

export function parseLitmus(text: string): Litmus {
  return new Parser(text).test();
}
