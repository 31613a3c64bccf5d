// C's types, with the sizes of the kernel's LP64 and ILP32.

import { CompileError, limitError } from './tokens';

export interface IntType {
  kind: 'int';
  name: string;
  size: number;
  signed: boolean;
  rank: number;
  /** For an enum, its constants in order. */
  constants?: ReadonlyMap<string, bigint>;
}

export interface PointerType {
  kind: 'pointer';
  size: number;
  target: Type;
}

export interface ArrayType {
  kind: 'array';
  element: Type;
  length: number | undefined;
}

export interface Member {
  /** Empty for an anonymous struct or union. */
  name: string;
  type: Type;
  offset: number;
  bits?: { shift: number; width: number };
  /** Set once compiled code names it. */
  named?: boolean;
}

export interface Layout {
  size: number;
  align: number;
  members: Member[];
  /** Members that were left out, and why. Using one is a trap. */
  broken: Map<string, CompileError>;
  /** The members that code has asked for. */
  named?: Set<string>;
}

export interface RecordType {
  kind: 'record';
  name: string;
  union: boolean;
  /** Worked out at first use. Throws for a type whose body is not known. */
  layout(): Layout;
  /** Hears of each member that is asked for. */
  onUse?(member: string, isNamed: boolean): void;
}

export interface FunctionType {
  kind: 'function';
  result: Type;
  params: { name: string | undefined; type: Type }[];
  variadic: boolean;
}

export type Type = IntType | PointerType | ArrayType | RecordType | FunctionType | { kind: 'void' };

function int(name: string, size: number, rank: number): IntType {
  return { kind: 'int', name, size, rank, signed: !/^unsigned|^bool|^char/.test(name) };
}

export const VOID: Type = { kind: 'void' };
export const BOOL = int('bool', 1, 0);
export const INT = int('int', 4, 3);
export const UINT = int('unsigned int', 4, 3);
export const LLONG = int('long long', 8, 5);
export const ULLONG = int('unsigned long long', 8, 5);
/** Plain `char` is unsigned, as under the kernel's -funsigned-char. */
export const CHAR = int('char', 1, 1);

export class Target {
  readonly long: IntType;
  readonly ulong: IntType;
  readonly pointerSize: number;

  constructor(readonly bits: 32 | 64) {
    this.pointerSize = bits / 8;
    this.long = int('long', this.pointerSize, 4);
    this.ulong = int('unsigned long', this.pointerSize, 4);
  }

  pointer(target: Type): PointerType {
    return { kind: 'pointer', size: this.pointerSize, target };
  }

  /** The type that a list of keywords such as `unsigned long` names. */
  basic(words: string[]): Type {
    const has = (word: string): boolean => words.includes(word);
    const unsupported = ['float', 'double', '__int128'].find(has);
    if (unsupported) return unknownType(unsupported, limitError(`${unsupported} is not supported`));
    if (has('void')) return VOID;
    if (has('_Bool')) return BOOL;
    const sign = has('unsigned') ? 'unsigned ' : '';
    if (has('char')) return words.length === 1 ? CHAR : int(`${sign || 'signed '}char`, 1, 1);
    if (has('short')) return int(`${sign}short`, 2, 2);
    const longs = words.filter((word) => word === 'long').length;
    if (longs === 0) return sign ? UINT : INT;
    return longs > 1 ? (sign ? ULLONG : LLONG) : sign ? this.ulong : this.long;
  }

  alignOf(type: Type): number {
    if (type.kind === 'array') return this.alignOf(type.element);
    if (type.kind === 'record') return type.layout().align;
    return Math.min(sizeOf(type), this.pointerSize);
  }

  /** The usual arithmetic conversions, for two promoted types. */
  common(a: IntType, b: IntType): IntType {
    const [high, low] = a.rank >= b.rank ? [a, b] : [b, a];
    const signed = high.signed && (low.signed || high.size > low.size);
    const pairs = high.rank > 4 ? [LLONG, ULLONG] : high.rank > 3 ? [this.long, this.ulong] : [];
    return (signed ? pairs[0] : pairs[1]) ?? (signed ? INT : UINT);
  }
}

/** A type that can be pointed at but not used. */
export function unknownType(name: string, why?: CompileError): RecordType {
  const layout = (): never => {
    // A new error each time, since whoever catches one may give it a place.
    throw new CompileError(
      why?.message ?? `the type ${name} is not known`,
      undefined,
      why?.isLimit,
    );
  };
  return { kind: 'record', name, union: false, layout };
}

export function sizeOf(type: Type): number {
  switch (type.kind) {
    case 'int':
    case 'pointer':
      return type.size;
    case 'array':
      return (type.length ?? 0) * sizeOf(type.element);
    case 'record':
      return type.layout().size;
    default:
      return 1;
  }
}

export function isScalar(type: Type): type is IntType | PointerType {
  return type.kind === 'int' || type.kind === 'pointer';
}

export function isSigned(type: Type): boolean {
  return type.kind === 'int' && type.signed;
}

export function compatible(a: Type, b: Type): boolean {
  if (a.kind === 'int' && b.kind === 'int')
    return a.constants || b.constants
      ? a.size === b.size && a.signed === b.signed && (a === b || !a.constants || !b.constants)
      : a.name === b.name;
  if (a.kind === 'pointer' && b.kind === 'pointer') return compatible(a.target, b.target);
  if (a.kind === 'array' && b.kind === 'array')
    return compatible(a.element, b.element) && (a.length ?? b.length) === (b.length ?? a.length);
  if (a.kind === 'function' && b.kind === 'function')
    return (
      compatible(a.result, b.result) &&
      a.params.length === b.params.length &&
      a.params.every((param, index) => compatible(param.type, b.params[index]?.type ?? VOID))
    );
  return a === b || (a.kind === 'void' && b.kind === 'void');
}

/**
 * The members that lead to `name`: anonymous ones first, the named one last. With `isNamed`, they
 * are marked as named by compiled code.
 */
export function memberPath(
  record: RecordType,
  name: string,
  isNamed = false,
): Member[] | undefined {
  record.onUse?.(name, isNamed);
  const layout = record.layout();
  const { members, broken } = layout;
  (layout.named ??= new Set()).add(name);
  for (const member of members) {
    const inner =
      member.name === name
        ? []
        : member.name === '' &&
          member.type.kind === 'record' &&
          memberPath(member.type, name, isNamed);
    if (!inner) continue;
    if (isNamed) member.named = true;
    return [member, ...inner];
  }
  const why = broken.get(name);
  if (why) throw why.within(`${record.name}.${name} cannot be laid out`);
  return undefined;
}

export function typeName(type: Type): string {
  switch (type.kind) {
    case 'int':
    case 'record':
      return type.name;
    case 'pointer':
      return `${typeName(type.target)} *`.replace('* *', '**');
    case 'array':
      return `${typeName(type.element)}[${type.length ?? ''}]`;
    case 'function':
      return `${typeName(type.result)} (${type.params.map((p) => typeName(p.type)).join(', ')})`;
    default:
      return 'void';
  }
}
