// Structs as inputs. Only the members that the code names are filled in, and there are at most two
// objects of a type beside the parameters.

import { attempt } from '../../../c/tokens';
import { sizeOf, type Member, type RecordType, type Type } from '../../../c/types';
import { containersOf, type Container } from './containers';
import { anyNumber, ELEMENTS, usualName } from './guesses';
import { variableOf, type Harness, type Sides } from './harness';
import { fillKnown } from './known';
import { first, hasTag, membersOf, pairMembers, recordsNamed, type Paired } from './members';
import type { Made, ObjectBuilder, Part } from './parts';
import { Pointers } from './pointers';
import { INITIALISERS, type Sbitmap } from './sbitmaps';
import { count } from '../inputs/slots';

const MAX_SLOTS = 400;
/** Of an array of structs, and in elements, of one of integers inside a struct. */
const [MAX_BYTES, MAX_INTEGERS] = [24_000, 16];

interface Making {
  /** C for a type that has no tag. */
  spelling?: Sides<string>;
  /** The function under review is what sets it up. */
  isBlank?: boolean;
  /** It is per-CPU data, or the code indexes it. */
  isArray?: boolean;
}

const isList = (type: Type | undefined): boolean =>
  type?.kind === 'record' && /list_head|wait_queue_head/.test(type.name);

/** An atomic_t is filled in as the number that it wraps. */
function unwrapped(part: Part): Part {
  const inner = part.types.map((type) => {
    const [member, ...rest] = type?.kind === 'record' ? membersOf(type) : [];
    return member?.name === 'counter' && rest.length === 0 ? member : undefined;
  });
  return {
    ...part,
    places: part.places.map((place, side) => (place && inner[side] ? `${place}.counter` : place)),
    types: part.types.map((type, side) => inner[side]?.type ?? type),
  };
}

function overlap(a: Member | undefined, b: Member | undefined): boolean {
  const end = ({ offset, type }: Member): number => offset + (attempt(() => sizeOf(type)) ?? 0);
  return !!a && !!b && !a.bits && !b.bits && a.offset < end(b) && b.offset < end(a);
}

/** With room for a few elements of an array that runs on past its end. */
function roomFor(type: Type): number | undefined {
  const last = type.kind === 'record' ? membersOf(type).at(-1)?.type : undefined;
  const tail = last?.kind === 'array' && !last.length ? last.element : undefined;
  return attempt(() => sizeOf(type) + (tail ? ELEMENTS * sizeOf(tail) : 0));
}

export class Objects implements ObjectBuilder {
  sbitmap: Sbitmap | undefined;
  readonly byType = new Map<string, Made[]>();
  readonly todo: ObjectBuilder['todo'] = { members: [], pointers: [], lists: [] };
  private readonly pointers: Pointers;
  private readonly containers: Map<string, Container>;

  constructor(readonly harness: Harness) {
    this.pointers = new Pointers(this);
    this.containers = containersOf(harness);
  }

  get hasSlots(): boolean {
    return this.harness.space.slots.length < MAX_SLOTS;
  }

  make(name: string, types: Sides<Type>, { spelling, isBlank, isArray }: Making = {}): Made {
    const { harness } = this;
    const record = first(types) as RecordType;
    const inside = isArray ? undefined : this.inContainer(record.name);
    if (inside) return inside;
    const sizes = types.map((type) => type && roomFor(type));
    const fits = Math.floor(MAX_BYTES / Math.max(...sizes.map((size) => size ?? 1)));
    const length = isArray && !INITIALISERS[record.name] && fits >= ELEMENTS ? ELEMENTS : 1;
    const address = harness.object(
      name,
      types,
      (side) => String((sizes[side] ?? 0) * length),
      (side) => (sizes[side] ? (hasTag(record) ? record.name : spelling?.[side]) : undefined),
    );
    const owner = { name, address };
    if (hasTag(record))
      this.byType.set(record.name, [...(this.byType.get(record.name) ?? []), owner]);
    const place = length > 1 ? `${address}[__at]` : `(*${address})`;
    const places = sizes.map((size) => (size ? place : undefined));
    const loop = length > 1 ? `for (int __at = 0; __at < ${length}; __at++)` : '';
    const fill = (): void => this.fill({ name, member: name, places, types, owner }, '->');
    if (!isBlank) this.todo.members.push(() => harness.under(loop, fill));
    return owner;
  }

  /** A new object as a member of the struct that the code finds around it, if there is one. */
  private inContainer(type: string): Made | undefined {
    const { types, member } = this.containers.get(type) ?? {};
    const others = this.byType.get(type) ?? [];
    const outer =
      types && !INITIALISERS[type] && others.length < 2 && this.shared(types, others.length);
    if (!outer) return undefined;
    const made = { name: `${outer.name}->${member}`, address: `(&${outer.address}->${member})` };
    this.byType.set(type, [...others, made]);
    return made;
  }

  shared(types: Sides<Type>, nth = 0, part?: Part): Made | undefined {
    const { harness } = this;
    const record = first(types) as RecordType;
    if (record.name === 'struct task_struct') return { name: 'current', address: 'current' };
    const [one, other] = this.byType.get(record.name) ?? [];
    const known = nth === 0 ? one : other;
    if (known || !harness.hasRoom || (nth > 0 && (!one || INITIALISERS[record.name]))) return known;
    const member = part?.member.replace('[]', '');
    const own = hasTag(record) ? usualName(harness.surveys, record.name) : undefined;
    const names = [one && `${one.name}2`, own, member, part?.name, record.name.replace(/.* /, '')];
    const name = names.find((each) => each && !harness.roots.some((root) => root.name === each));
    // The side that does not reach it from here may reach it from elsewhere.
    const others = hasTag(record) ? recordsNamed(harness.surveys, record.name) : [];
    return this.make(
      name ?? `object ${harness.roots.length}`,
      types.map((type, side) => type ?? others[side]),
      {
        spelling: part?.places.map((place) => place && `typeof(*${place.replace('__at', '0')})`),
        isArray:
          !part?.isElement &&
          harness.mentions(new RegExp(`_ptr \\( [\\w> .-]*> ${member} [,)]|> ${member} \\[`)),
      },
    );
  }

  /** Fills in all that has been made so far, and all that it leads to. */
  finish(): void {
    const { members, pointers, lists } = this.todo;
    for (let next; (next = members.shift() ?? pointers.shift() ?? lists.shift());) next();
  }

  /** Adds a statement on each side that has this part. */
  each({ places }: Part, code: (place: string) => string): void {
    this.harness.add((side) => (places[side] === undefined ? undefined : code(places[side])));
  }

  /** `joint` stands between its name and those of its members. */
  fill(given: Part, joint = '.'): void {
    const { harness } = this;
    const part = unwrapped(given);
    const { name, types, width } = part;
    const type = first(types);
    // A member whose kind changes, such as a pointer that becomes a struct, has inputs for each side.
    if (types.some((each) => each && each.kind !== type?.kind)) {
      for (const side of types.keys()) {
        const own = <T>(all: Sides<T>): Sides<T> =>
          all.map((each, at) => (at === side ? each : undefined));
        this.fill({ ...part, places: own(part.places), types: own(types) }, joint);
      }
      return;
    }
    if (type?.kind === 'record') {
      if (!fillKnown(this, part, joint)) this.members(part, joint);
    } else if (type?.kind === 'pointer') this.pointers.fill(part);
    else if (type?.kind === 'array') {
      const elements = types.map((each) => (each?.kind === 'array' ? each.element : undefined));
      const lengths = types.flatMap((each) =>
        each?.kind === 'array' ? [each.length || ELEMENTS] : [],
      );
      const most =
        type.element.kind === 'int' ? MAX_INTEGERS : isList(type.element) ? 2 * ELEMENTS : ELEMENTS;
      // Only a whole object has room for an array that runs on past its end.
      if (!type.length && !/^\(\*\w+\)\.\w+$/.test(first(part.places) ?? '')) return;
      this.elements({ ...part, types: elements }, Math.min(...lengths, most));
    } else if (type?.kind === 'int' && this.hasSlots) {
      const [narrowest = type] = types
        .filter((each) => each?.kind === 'int')
        .sort((a, b) => a.size - b.size);
      const slot = harness.number(name, anyNumber(name, narrowest, width), true);
      harness.guessed = true;
      this.each(part, (place) => `${place} = ${variableOf(slot)};`);
    }
  }

  elements(part: Part, length: number): void {
    for (const at of count(length))
      this.fill({
        ...part,
        name: `${part.name}[${at}]`,
        places: part.places.map((place) => place && `${place}[${at}]`),
        isElement: true,
      });
  }

  /** With `only`, no other members are filled in. */
  members({ name, places, types, owner }: Part, joint: string, only?: string[]): void {
    const { harness } = this;
    const pairs = pairMembers(types as Sides<RecordType>);
    this.pointers.noteTwins(pairs);
    const typeOf = ({ members }: Paired): Type | undefined => first(members)?.type;
    const isNamed = ({ members }: Paired): boolean => members.some((each) => each?.named);
    const clash = (a: Paired, b: Paired): boolean =>
      a !== b && a.members.some((each, side) => overlap(each, b.members[side]));
    const named = pairs.filter((pair) => isNamed(pair) && only?.includes(pair.name) !== false);
    // A list is set up even if only code that is not run names it.
    const lists = pairs.filter(
      (pair) =>
        isList(typeOf(pair)) && (named.includes(pair) || !named.some((each) => clash(pair, each))),
    );
    const all = [...named.filter((pair) => !lists.includes(pair)), ...lists];
    if (all.length > lists.length) harness.guessed = true;
    // Of a union's members the first is in use, unless an input says that a later one is.
    const inUse = all.map((pair, at) =>
      named.includes(pair) && all.slice(0, at).some((other) => clash(pair, other))
        ? variableOf(harness.flag(`${name}${joint}${pair.name} is in use`, true, true))
        : undefined,
    );
    for (const [at, pair] of all.entries()) {
      const rivals = all.flatMap((other, n) =>
        n > at && inUse[n] && clash(pair, other) ? `!${inUse[n]}` : [],
      );
      const tests = [inUse[at] ?? [], rivals].flat().join(' && ');
      const part = {
        isNamed: named.includes(pair),
        name: `${name}${joint}${pair.name}`,
        member: pair.name,
        places: pair.members.map(
          (each, side) => each && places[side] && `${places[side]}.${each.name}`,
        ),
        types: pair.members.map((each) => each?.type),
        owner,
        width: first(pair.members)?.bits?.width,
      };
      harness.under(tests && `if (${tests})`, () => this.fill(part));
    }
  }
}
