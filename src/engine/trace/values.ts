// Turns machine values into text: enum names, packed words as fields, pointers as paths.

import { attempt } from '../../c/tokens';
import { isScalar, sizeOf, type Member, type Type } from '../../c/types';
import { LAYOUT } from '../layout';
import type { Machine } from '../machine';

const MAX_FIELDS = 12;

export function integerValue(bits: bigint, type: Type | undefined): bigint {
  if (type?.kind !== 'int') return bits;
  return type.signed ? BigInt.asIntN(type.size * 8, bits) : BigInt.asUintN(type.size * 8, bits);
}

export function formatInteger(bits: bigint, type: Type | undefined): string {
  const value = integerValue(bits, type);
  if (type?.kind === 'int') {
    if (type.rank === 0) return String(value !== 0n);
    for (const [name, constant] of type.constants ?? []) if (constant === value) return name;
  }
  return value > 0xffffn ? `0x${value.toString(16)}` : String(value);
}

interface Named {
  name?: string;
  type?: Type;
  /** The name is of a pointer to the object, so members follow `->`. */
  pointer?: boolean;
}

/** A path into an object, and the type at its end. */
export interface Located {
  path: string;
  type: Type | undefined;
  /** The union that a word is part of: its other members say what the bits mean. */
  union?: Type;
}

export class Values {
  private readonly objects = new Map<number, Named>();
  private readonly parts: (Named & { object: number; offset: number })[] = [];
  private readonly view: DataView;

  constructor(
    private readonly machine: Machine,
    private readonly bits: 32 | 64,
  ) {
    this.view = new DataView(machine.bytes.buffer);
    machine.image.objects.forEach((global, id) => global && this.objects.set(id, global));
  }

  /** A variable is at this address. */
  declare(pointer: bigint, name: string, type: Type | undefined): void {
    const { object, offset } = this.split(pointer);
    if (offset === 0) this.objects.set(object, { name, type });
  }

  /** What a pointer points at has this type, unless it is known already. */
  suggest(pointer: bigint, type: Type): void {
    const { object, offset } = this.split(pointer);
    if (offset !== 0 || object === 0 || type.kind === 'void' || this.objects.get(object)?.type)
      return;
    const tag = type.kind === 'record' ? (type.name.split(' ')[1] ?? 'object') : 'buffer';
    const same = [...this.objects.values()].filter(
      ({ name }) => name?.split('#')[0] === tag,
    ).length;
    this.objects.set(object, { name: same > 0 ? `${tag}#${same + 1}` : tag, type, pointer: true });
  }

  /** The scenario names what a pointer points at, which may be part of an object. */
  name(pointer: bigint, name: string, type: Type | undefined): void {
    const { object, offset } = this.split(pointer);
    const size = type && attempt(() => sizeOf(type));
    if (
      offset === 0 &&
      (!size ||
        size >= this.sizeOfObject(object) ||
        !this.objects.get(object)?.name ||
        this.objects.get(object)?.pointer)
    )
      this.objects.set(object, { name, type, pointer: true });
    else this.parts.unshift({ object, offset, name, type, pointer: true });
  }

  split(pointer: bigint): { object: number; offset: number } {
    return this.machine.image.split(BigInt.asUintN(this.bits, pointer));
  }

  nameOfObject(object: number): string | undefined {
    return this.objects.get(object)?.name;
  }

  sizeOfObject(object: number): number {
    return this.machine.words[LAYOUT.OBJECTS / 4 + object * 4 + 2] ?? 0;
  }

  /** The address behind a pointer, if `size` bytes can be read there. */
  address(pointer: bigint, size: number): number | undefined {
    const { object, offset } = this.split(pointer);
    if (offset + size > this.sizeOfObject(object)) return undefined;
    return (this.machine.words[LAYOUT.OBJECTS / 4 + object * 4] ?? 0) + offset;
  }

  string(pointer: bigint): string {
    const { bytes } = this.machine;
    const start = this.address(pointer, 1);
    return start === undefined
      ? ''
      : new TextDecoder().decode(bytes.subarray(start, bytes.indexOf(0, start)));
  }

  /** The set bits among the first `count` at a pointer. */
  setBits(pointer: bigint, count: number): number[] {
    const start = this.address(pointer, Math.ceil(count / 8));
    if (start === undefined) return [];
    const isSet = (bit: number): boolean =>
      (((this.machine.bytes[start + (bit >> 3)] ?? 0) >> (bit & 7)) & 1) === 1;
    return Array.from({ length: count }, (_, bit) => bit).filter(isSet);
  }

  /** Names the `size` bytes at a pointer. With `wanted`, it stops at a part of that type. */
  locate(pointer: bigint, size: number, wanted?: Type): Located | undefined {
    const { object, offset } = this.split(pointer);
    const part = this.parts.find(
      (p) =>
        p.object === object &&
        offset >= p.offset &&
        offset < p.offset + (attempt(() => p.type && sizeOf(p.type)) ?? 1),
    );
    const root = part ?? this.objects.get(object);
    if (root?.name === undefined) return undefined;
    let { name: path, type } = root;
    let rest = offset - (part?.offset ?? 0);
    let arrow = root.pointer ? '->' : '.';
    let union: Type | undefined;
    attempt(() => {
      if (type && !part && root.pointer && this.sizeOfObject(object) >= 2 * sizeOf(type))
        type = { kind: 'array', element: type, length: undefined };
      while (type && !(rest === 0 && (wanted ? type === wanted : isScalar(type)))) {
        if (type.kind === 'array') {
          const stride = Math.max(1, sizeOf(type.element));
          [path, rest, arrow, type] = [
            `${path}[${Math.floor(rest / stride)}]`,
            rest % stride,
            '.',
            type.element,
          ];
          continue;
        }
        if (type.kind !== 'record') break;
        const { members } = type.layout();
        const packed = type.union || members.some(({ bits }) => bits) || members.length === 1;
        if (!wanted && packed && rest === 0 && sizeOf(type) === size) {
          union = type;
          break;
        }
        const member = members.find(
          (m) => rest >= m.offset && rest + size <= m.offset + (sizeOf(m.type) || Infinity),
        );
        if (!member) break;
        if (member.name) [path, arrow] = [path + arrow + member.name, '.'];
        [rest, type] = [rest - member.offset, member.type];
      }
    });
    return {
      path: rest === 0 ? path : `${path}+${rest}`,
      type: rest === 0 ? type : undefined,
      union,
    };
  }

  /** A value of any type that fits in the bits given. */
  format(bits: bigint, type: Type | undefined): string {
    if (type?.kind === 'pointer') return this.pointer(BigInt.asUintN(this.bits, bits), type.target);
    if (type?.kind === 'array') {
      const stride = BigInt(sizeOf(type.element) * 8);
      const length = Math.min(type.length ?? 0, MAX_FIELDS);
      const items = Array.from({ length }, (_, at) =>
        this.format(bits >> (BigInt(at) * stride), type.element),
      );
      return `[${items.join(', ')}${length < (type.length ?? 0) ? ', …' : ''}]`;
    }
    if (type?.kind !== 'record') return formatInteger(bits, type);
    const { members } = type.layout();
    // Of a union, the view with the most fields says the most.
    const shown = type.union
      ? [members.find((m) => m.type.kind === 'record') ?? members[0]]
      : members;
    const fields = shown
      .slice(0, MAX_FIELDS)
      .flatMap((member) => (member ? [{ member, text: this.member(bits, member) }] : []));
    if (fields.length === 1) return fields[0]?.text ?? '';
    const texts = fields.map(({ member, text }) =>
      member.name ? `${member.name}: ${text}` : text,
    );
    return `{ ${texts.join(', ')}${shown.length > MAX_FIELDS ? ', …' : ''} }`;
  }

  /** Names the values of a bit-field, or any other member, after an enum. */
  readonly memberTypes = new Map<string, Type>();

  private member(whole: bigint, { name, type, offset, bits }: Member): string {
    const value = whole >> BigInt(offset * 8 + (bits?.shift ?? 0));
    if (!bits) return this.format(value, type);
    const signed = type.kind === 'int' && type.signed;
    const field = signed ? BigInt.asIntN(bits.width, value) : BigInt.asUintN(bits.width, value);
    return this.format(field, this.memberTypes.get(name) ?? type);
  }

  /** The value of a variable in memory. */
  read(pointer: bigint, type: Type): string | undefined {
    const size = Math.min(attempt(() => sizeOf(type)) ?? 0, 512);
    const start = this.address(pointer, size);
    if (start === undefined) return undefined;
    const tracked =
      this.machine.words[LAYOUT.OBJECTS / 4 + this.split(pointer).object * 4 + 1] === 0;
    const shadow = start + LAYOUT.SHADOW - LAYOUT.STATE;
    if (tracked && this.machine.bytes.subarray(shadow, shadow + size).every((byte) => byte !== 0))
      return undefined;
    let bits = 0n;
    for (let at = size - 1; at >= 0; at--)
      bits = (bits << 8n) | BigInt(this.view.getUint8(start + at));
    return attempt(() => this.format(bits, type));
  }

  private pointer(pointer: bigint, target: Type): string {
    if (pointer === 0n) return 'NULL';
    const { object, offset } = this.split(pointer);
    const { image } = this.machine;
    if (object === LAYOUT.FUNCTION_OBJECT) return image.functions[offset]?.name ?? 'a function';
    if (image.objects[object]?.bytes) return this.string(pointer);
    if (object === (1 << LAYOUT.OBJECT_BITS) - 1)
      return `ERR_PTR(${BigInt.asIntN(this.bits, pointer)})`;
    const root = this.objects.get(object);
    if (target.kind === 'void' && offset === 0 && root?.name)
      return root.pointer ? root.name : `&${root.name}`;
    const found = object === 0 ? undefined : this.locate(pointer, 1, target);
    if (!found)
      return object === 0
        ? `0x${pointer.toString(16)}`
        : `object ${object}${offset ? `+${offset}` : ''}`;
    const isName = [root, ...this.parts].some(
      (named) => named?.pointer && named.name === found.path,
    );
    return isName ? found.path : `&${found.path}`;
  }
}
