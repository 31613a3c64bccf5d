// Random integer expressions. None writes what another can read, so the order of evaluation,
// which C leaves open, cannot matter; divisors, shift counts and indices are kept in range.

import type { Random } from './random';

export const PRELUDE = `
typedef unsigned char u8; typedef unsigned short u16; typedef unsigned int u32; typedef unsigned long long u64;
typedef signed char s8; typedef short s16; typedef int s32; typedef long long s64;
typedef unsigned long word_t;
#define GUARDED(a, op, b) ({ typeof((a) + 0) l_ = (a); __auto_type r_ = +(b); r_ == 0 || r_ == -1 ? l_ : l_ op r_; })
#define SHIFT(a, op, b) ((a) op ((b) & (sizeof((a) + 0) * 8 - 1)))
#define LESSER(type, a, b) ({ type x_ = (a), y_ = (b); x_ < y_ ? x_ : y_; })
#define AS(sign, bits, ...) ((sign##bits)(__VA_ARGS__))
#define FIRST(a, rest...) (a)
#define MIX(...) (hash = (hash ^ hash >> 29) * 1000003 + (u64)(__VA_ARGS__))
`;

export const TYPES = [
  ...['u8', 'u16', 'u32', 'u64', 's8', 's16', 's32', 's64', 'word_t', '_Bool'],
  ...['int', 'unsigned', 'long', 'unsigned long', 'short int', 'unsigned char', 'long long'],
];

const EDGES = [7, 8, 15, 16, 31, 32, 63].flatMap((bit) =>
  [-1n, 0n, 1n].map((by) => (1n << BigInt(bit)) + by),
);

/** An integer object. Its text may hold a random index, so it is made anew for each use. */
export interface Variable {
  text: () => string;
  writable: boolean;
  /** Its type, if its address may be taken. */
  type?: string;
  /** gcc computes on a bit-field wider than int in the field's own width, and clang does not. */
  readAs?: string;
}

export interface Scope {
  variables: Variable[];
  /** Each makes a call that has no side effect. */
  calls: ((argument: () => string, scope: Scope) => string)[];
  /** Whole structs, all of one type. */
  records: { name: string; writable: boolean }[];
  arrays: { name: string; type: string; length: number }[];
  enumerators: string[];
}

export function literal(random: Random): string {
  const value = random.oneOf(
    () => BigInt(random.below(10)),
    () => BigInt(random.below(300)),
    () => random.pick([...EDGES, 2n ** 64n - 1n]),
    () => BigInt(random.below(2 ** 32)) * BigInt(random.below(2 ** 31)),
  );
  const suffix = random.pick(['', '', '', 'U', 'L', 'UL', 'll', 'ULL']);
  const spellings = [`0x${value.toString(16)}`, `0${value.toString(8)}`];
  if (value < 2n ** 63n) spellings.push(`${value}`, `${value}`);
  return random.below(12) === 0
    ? random.pick(["'a'", "'\\n'", "'\\x7f'"])
    : random.pick(spellings) + suffix;
}

export function read({ text, readAs }: Variable): string {
  return readAs ? `(${readAs})${text()}` : text();
}

export function expression(random: Random, scope: Scope, depth: number): string {
  const type = () => random.pick(TYPES);
  const leaf = () => {
    const choice = random.below(10);
    if (choice === 0) return random.pick(scope.enumerators);
    return choice < 3 || scope.variables.length === 0
      ? literal(random)
      : read(random.pick(scope.variables));
  };
  if (depth <= 0) return leaf();
  const sub = () => expression(random, scope, depth - 1 - random.below(2));
  const operator = () => random.pick('+ - * & | ^ + - * < <= > >= == != && ||'.split(' '));
  const binary = () => `(${sub()} ${operator()} ${sub()})`;
  return random.oneOf(
    binary,
    binary,
    binary,
    () => `(${sub()} ${operator()} ${sub()} ${operator()} ${sub()})`,
    () => `(${random.pick(['-', '~', '!', '+'])} ${sub()})`,
    () => `(${type()})${sub()}`,
    // Without its typedef, each of these reads as a binary operation or a call.
    () => `(${type()})${random.pick(['-', '+', '~'])}${leaf()}`,
    () => `(${type()})(${sub()})`,
    () => `(${sub()} ? ${random.below(4) ? sub() : ''} : ${sub()})`,
    () => `GUARDED(${sub()}, ${random.pick(['/', '%'])}, ${sub()})`,
    () =>
      `(${sub()} ${random.pick(['/', '%'])} ${random.pick(['1', '2', '3', '8', '-4', '64U', '7L'])})`,
    () => `SHIFT(${sub()}, ${random.pick(['<<', '>>'])}, ${sub()})`,
    () => `(${sub()} ${random.pick(['<<', '>>'])} ${random.below(32)}${random.pick(['', 'ULL'])})`,
    () => (scope.calls.length > 0 ? random.pick(scope.calls)(sub, scope) : leaf()),
    () =>
      random.oneOf(
        () => `LESSER(${type()}, ${sub()}, ${sub()})`,
        () => `AS(${random.pick(['u', 's'])}, ${random.pick([8, 16, 32, 64])}, ${sub()}, ${sub()})`,
        () => `FIRST(${sub()}, unused, words)`,
        () => `sizeof(${random.below(2) ? type() : `${sub()} + 0`})`,
        () => `(typeof(${sub()} + 0))${sub()}`,
        () => `(${type()}){ ${sub()} }`,
        () => `({ ${type()} t_ = ${sub()}; t_++; t_; })`,
        () =>
          `__builtin_${random.pick(['popcount', 'ctz', 'clz'])}${random.pick(['', 'l', 'll'])}(${sub()} | 16)`,
      ),
  );
}
