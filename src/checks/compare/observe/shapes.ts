// A type as a flat list of the scalars in it, named as the new side names them.

import { attempt } from '../../../c/tokens';
import { CHAR, sizeOf, typeName, type Member, type RecordType, type Type } from '../../../c/types';
import { hashOf } from '../inputs/random';
import { hasTag, membersOf, pairMembers, recordsNamed } from '../harness/members';
import { count } from '../inputs/slots';
import type { Survey } from '../subjects/survey';

const MAX_ELEMENTS = 512;
const BY_PATH = new Intl.Collator('en', { numeric: true });

export interface Leaf {
  /** Such as `.sb.depth` or `[2]`. */
  path: string;
  id: number;
  offset: number;
  size: number;
  type: Type;
  bits?: Member['bits'];
  /** Only this side has it. */
  isLone?: boolean;
}

type Matched = Member & { isLone?: boolean };

export interface Shape {
  type: Type;
  size: number;
  leaves: Leaf[];
  pointers: Leaf[];
  /** The element of an array that runs on to the end of the object. */
  tail?: { path: string; offset: number; type: Type };
  places: Map<Type, Map<number, string>>;
}

export class Shapes {
  /** Members that the code names but only this side has, so that they cannot be compared. */
  readonly unmatched = new Set<string>();
  private readonly known = new Map<Type, Shape>();
  private readonly containers = new Map<string, Shape | undefined>();
  private pointees: Set<string> | undefined;
  private readonly shared = new Map<RecordType, Matched[]>();

  constructor(
    private readonly surveys: Survey[],
    private readonly side: number,
  ) {}

  of(type: Type): Shape {
    let shape = this.known.get(type);
    if (shape) return shape;
    const size = type.kind === 'void' || type.kind === 'function' ? 0 : attempt(() => sizeOf(type));
    if (!size) shape = this.of(CHAR);
    else {
      shape = { type, size, leaves: [], pointers: [], places: new Map() };
      this.flatten(shape, '', { name: '', type, offset: 0 });
      shape.leaves.sort((a, b) => BY_PATH.compare(a.path, b.path));
      shape.pointers = shape.leaves.filter((leaf) => leaf.type.kind === 'pointer' && !leaf.isLone);
    }
    this.known.set(type, shape);
    return shape;
  }

  /** The struct of this size, among those that the code points at, that has a `target` at this offset. */
  around(target: Type, offset: number, size: number): Shape | undefined {
    const { functions = [] } = this.surveys[this.side] ?? {};
    this.pointees ??= new Set(
      functions
        .flatMap(({ blocks }) => blocks.flatMap(({ code }) => code))
        .flatMap((instruction) => ('site' in instruction && instruction.site.types) || [])
        .flatMap((type) =>
          type.kind === 'pointer' && type.target.kind === 'record' && hasTag(type.target)
            ? type.target.name
            : [],
        ),
    );
    const key = `${typeName(target)} ${offset} ${size}`;
    if (!this.containers.has(key)) {
      const fitting = [...this.pointees]
        .flatMap((name) => recordsNamed(this.surveys, name)[this.side] ?? [])
        .filter((type) => sizeOf(type) === size)
        .map((type) => this.of(type));
      this.containers.set(
        key,
        fitting.find((shape) => !this.place(shape, offset, target).includes('+')),
      );
    }
    return this.containers.get(key);
  }

  private members(type: RecordType): Matched[] {
    const known = this.shared.get(type);
    if (known) return known;
    const records = hasTag(type) ? recordsNamed(this.surveys, type.name) : [];
    const pairs = records.length > 1 && records.every(Boolean) ? pairMembers(records) : undefined;
    const members = membersOf(type).flatMap((member): Matched[] => {
      const pair = pairs?.find((each) => each.members[this.side]?.name === member.name);
      if (!pair) return [member];
      const kinds = new Set(pair.members.map((each) => each?.type.kind === 'pointer'));
      if (pair.members.every(Boolean) && kinds.size > 1)
        this.unmatched.add(`${type.name.replace(/.* /, '')}.${member.name}`);
      if (pair.members.every(Boolean)) return [{ ...member, name: pair.name }];
      if (!pair.members[this.side]?.named) return [];
      this.unmatched.add(`${type.name.replace(/.* /, '')}.${member.name}`);
      return [{ ...member, isLone: true }];
    });
    this.shared.set(type, members);
    return members;
  }

  private flatten(shape: Shape, path: string, { type, offset, bits, isLone }: Matched): void {
    if (type.kind === 'int' || type.kind === 'pointer')
      shape.leaves.push({ path, id: hashOf(path), offset, size: type.size, type, bits, isLone });
    else if (type.kind === 'record') {
      const members = this.members(type);
      // An atomic_t is read as the number that it wraps.
      const wraps = members.length === 1 && !hasTag(type);
      for (const member of members)
        this.flatten(shape, wraps ? path : `${path}.${member.name}`, {
          ...member,
          offset: offset + member.offset,
          isLone: isLone ?? member.isLone,
        });
    } else if (type.kind === 'array') {
      if (!type.length && !isLone) shape.tail = { path, offset, type: type.element };
      for (const at of count(Math.min(type.length ?? 0, MAX_ELEMENTS)))
        this.flatten(shape, `${path}[${at}]`, {
          name: '',
          type: type.element,
          offset: offset + at * sizeOf(type.element),
          isLone,
        });
    }
  }

  /** The path to the part of a shape that a pointer to `target` at this offset points at. */
  place(shape: Shape, offset: number, target: Type): string {
    let places = shape.places.get(target);
    if (!places) shape.places.set(target, (places = new Map<number, string>()));
    let path = places.get(offset);
    if (path !== undefined) return path;
    const wanted = typeName(target);
    path = '';
    let [type, rest] = [shape.type, offset];
    while (rest > 0 || (wanted !== 'void' && typeName(type) !== wanted)) {
      if (type.kind === 'array') {
        const stride = sizeOf(type.element) || 1;
        [path, rest, type] = [`${path}[${Math.floor(rest / stride)}]`, rest % stride, type.element];
        continue;
      }
      const inside = ({ offset: start, type: part }: Member): boolean =>
        rest >= start && rest < start + (sizeOf(part) || Infinity);
      const member = type.kind === 'record' ? this.members(type).find(inside) : undefined;
      if (!member) break;
      [path, rest, type] = [`${path}.${member.name}`, rest - member.offset, member.type];
    }
    if (rest > 0) path += `+${rest}`;
    places.set(offset, path);
    return path;
  }
}
