// Structs as inputs. Only the members that the code names are filled in, and there is one object
// of each type, so `rq->q` and `hctx->queue` are the same queue, as they are in the kernel.

import { attempt } from '../../c/tokens';
import { sizeOf, type IntType, type RecordType, type Type } from '../../c/types';
import { BitsSlot } from './buffers';
import { variableOf, type Harness } from './harness';
import { hasTag, pairMembers, recordsNamed } from './members';
import { buildSbitmap, INITIALISERS, type Sbitmap } from './sbitmaps';
import { count, type NumberOptions } from './slots';

/** The length of an array behind a pointer, and the number of CPUs. */
export const ELEMENTS = 4;
const MAX_SLOTS = 120;
const MAX_BYTES = 24_000;
/** Their bytes belong to the primitives, and all zeros is their state at rest. */
const AT_REST = /lock|mutex|sem|seqcount|rcu_|timer|work|completion|xarray|percpu_ref|task_struct/;

/** One thing as each side has it: C for it, and its type. */
export type Sides<T> = (T | undefined)[];

export const first = <T>(sides: Sides<T>): T | undefined =>
  sides.find((each) => each !== undefined);

export function targetsOf(types: Sides<Type>): Sides<Type> {
  return types.map((type) => (type?.kind === 'pointer' ? type.target : undefined));
}

/** The values of an integer of which only the type and the name are known. */
export function anyNumber(name: string, type: IntType, width = type.size * 8): NumberOptions {
  const common = { type: { bits: width, signed: type.signed } };
  if (type.rank === 0 || width === 1) return { range: () => [0, 1], isBool: true };
  const values = [...(type.constants?.values() ?? [])].map(Number);
  if (values.length > 0 && !/flags/.test(name))
    return { ...common, range: () => [Math.min(...values), Math.max(...values)] };
  if (/flags?$|state$|mask$|opf?$|features$|word$|cleared$/.test(name))
    return { ...common, range: () => [0, 3], flags: true };
  if (/cpu$/.test(name)) return { ...common, range: () => [0, ELEMENTS - 1] };
  return { ...common, range: () => [0, Math.min(8, 2 ** width - 1)], beyond: 'far' };
}

export class Objects {
  /** The first one that was built. */
  sbitmap: Sbitmap | undefined;
  private readonly byType = new Map<string, string>();
  private readonly pending: (() => void)[] = [];
  private readonly links: (() => void)[] = [];

  constructor(private readonly harness: Harness) {}

  /** A new object, as C for its address. `spelling` names a type that has no tag. */
  make(name: string, types: Sides<Type>, spelling?: Sides<string>, blank = false): string {
    const { harness } = this;
    const variable = `__object${harness.roots.length}`;
    const record = first(types) as RecordType;
    const sizes = types.map((type) => type && attempt(() => sizeOf(type)));
    harness.declare((side) => {
      const known = sizes[side] && (hasTag(record) ? record.name : spelling?.[side]);
      return `static ${known || 'void'} *${variable};`;
    });
    // Per-CPU data, and an array that the code indexes, need more than one element.
    const member = name.replace(/.*\W/, '');
    const many = harness.mentions(
      new RegExp(`_ptr \\( [\\w> .-]*\\b${member} [,)]|> ${member} \\[`),
    );
    const length = many && !INITIALISERS[record.name] ? ELEMENTS : 1;
    harness.add(
      (side) => `${variable} = sim_alloc(${Math.min((sizes[side] ?? 0) * length, MAX_BYTES)});`,
    );
    harness.root(name, variable, types);
    if (hasTag(record) && !this.byType.has(record.name)) this.byType.set(record.name, variable);
    const places = sizes.map((size) => (size ? `(*${variable})` : undefined));
    if (!blank) this.pending.push(() => this.fill(`${name}->`, places, types));
    return variable;
  }

  /** The one object of a type, which is made at first need. */
  shared(name: string, types: Sides<Type>, spelling?: Sides<string>): string | undefined {
    const record = first(types) as RecordType;
    if (record.name === 'struct task_struct') return 'current';
    const known = this.byType.get(record.name);
    if (known || !this.harness.hasRoom) return known;
    const short = name.replace(/.*(->|\.)/, '').replace(/\[\d+\]/, '');
    const isTaken = this.harness.roots.some((root) => root.name === short);
    return this.make(isTaken ? name : short, types, spelling);
  }

  /** Fills in all that has been made so far, and all that it leads to. */
  finish(): void {
    for (let next = this.pending.shift(); next; next = this.pending.shift()) next();
    for (const link of this.links.splice(0)) link();
  }

  private each(places: Sides<string>, code: (place: string) => string): void {
    this.harness.add((side) => (places[side] === undefined ? undefined : code(places[side])));
  }

  /** `label` ends in `->` or `.` for a struct. */
  private fill(label: string, places: Sides<string>, types: Sides<Type>, width?: number): void {
    const { harness } = this;
    const type = first(types);
    const name = label.replace(/(->|\.)$/, '');
    const own = places.map((place, side) => (types[side]?.kind === type?.kind ? place : undefined));
    if (type?.kind === 'record') return this.record(label, own, types as Sides<RecordType>);
    if (type?.kind === 'pointer') return this.pointer(name, own, targetsOf(types));
    if (type?.kind === 'array') {
      const elements = types.map((each) => (each?.kind === 'array' ? each.element : undefined));
      const lengths = types.flatMap((each) => (each?.kind === 'array' ? [each.length ?? 0] : []));
      const most = type.element.kind === 'int' ? ELEMENTS : 2 * ELEMENTS;
      for (const at of count(Math.min(...lengths, most)))
        this.fill(
          `${name}[${at}].`,
          own.map((place) => place && `${place}[${at}]`),
          elements,
        );
    } else if (type?.kind === 'int' && harness.space.slots.length < MAX_SLOTS) {
      const slot = harness.number(name, anyNumber(name, type, width), true);
      harness.guessed = true;
      this.each(own, (place) => `${place} = ${variableOf(slot)};`);
    }
  }

  private record(label: string, places: Sides<string>, types: Sides<RecordType>): void {
    const { harness } = this;
    const { name = '' } = first(types) ?? {};
    const pairs = pairMembers(types);
    const address = first(places)?.replace(/^/, '&');
    if (name === 'struct list_head') return this.list(label.replace(/(->|\.)$/, ''), places);
    if (name === 'struct wait_queue_head')
      return this.each(places, (place) => `init_waitqueue_head(&${place});`);
    if (INITIALISERS[name] && address && places.every((place) => `&${place}` === address)) {
      const made = buildSbitmap(harness, name, address, label);
      this.sbitmap ??= made;
      if (!this.byType.has(name)) this.byType.set(name, `(${address})`);
      return;
    }
    if (name === 'struct cpumask') {
      const options = { size: (): number => ELEMENTS, unit: harness.bits, garbage: false };
      const cpus = harness.space.add(new BitsSlot(label.replace(/(\[0\])?(->|\.)$/, ''), options));
      cpus.quiet = label.endsWith('.');
      return this.each(
        places,
        (place) => `${place}.bits[0] = *(unsigned long *)${variableOf(cpus)};`,
      );
    }
    const isWrapper = pairs.length === 1 && pairs[0]?.name === 'counter';
    if (AT_REST.test(name.replace(/block|clock/g, ''))) return;
    for (const { name: member, members } of pairs) {
      const [type, bits] = [first(members)?.type, first(members)?.bits];
      const isList = type?.kind === 'record' && /list_head|wait_queue_head/.test(type.name);
      if (!isList && !isWrapper && !members.some((each) => each?.named)) continue;
      if (!isList && !isWrapper) harness.guessed = true;
      this.fill(
        isWrapper ? label : `${label}${member}.`,
        members.map((each, side) => each && places[side] && `${places[side]}.${each.name}`),
        members.map((each) => each?.type),
        bits?.width,
      );
    }
  }

  /** A list is empty, or holds the one object of the type that the code takes from it. */
  private list(name: string, places: Sides<string>): void {
    const { harness } = this;
    this.each(places, (place) => `INIT_LIST_HEAD(&${place});`);
    const head = `[^,;]*\\b${name.replace(/\[\d+\]/g, '').replace(/.*\W/, '')}\\b[^,;]*`;
    const code = harness.surveys.map((survey) => survey.code).join(' ');
    const taken = new RegExp(`list_\\w*entry\\w* \\( ${head}, (struct \\w+) , (\\w+) \\)`).exec(
      code,
    );
    const walked = new RegExp(
      `list_for_each_entry\\w* \\( (\\w+) ,(?: \\w+ ,)? ${head}, (\\w+) \\)`,
    ).exec(code);
    const declared =
      walked && new RegExp(`(struct \\w+) (?:\\* \\w+ , )*\\* ${walked[1]} [,;=]`).exec(code);
    const [type, link] = taken ? taken.slice(1) : [declared?.[1], walked?.[2]];
    const types = type === undefined ? [] : recordsNamed(harness.surveys, type);
    const isLinked = pairMembers(types).some(
      (pair) => pair.name === link && pair.members.every(Boolean),
    );
    const item = isLinked && this.shared(type?.split(' ')[1] ?? '', types);
    if (!item) return;
    harness.guessed = true;
    const holds = variableOf(harness.flag(`${name} has an entry`, true));
    const entry = `&${item}->${link}`;
    this.links.push(() =>
      this.each(
        places,
        (place) => `if (${holds} && list_empty(${entry})) list_add(${entry}, &${place});`,
      ),
    );
  }

  private pointer(name: string, places: Sides<string>, targets: Sides<Type>): void {
    const { harness } = this;
    const target = first(targets);
    if (!target || harness.space.slots.length >= MAX_SLOTS) return;
    const spelling = places.map((place) => place && `typeof(*${place})`);
    const member = name.replace(/\[\d+\]/g, '').replace(/.*\W/, '');
    // A `void *` points at whatever the code takes it for.
    const taken = new RegExp(`(struct \\w+) \\* \\w+ = [\\w> .-]*> ${member} ;`);
    const [, tag] = (target.kind === 'void' && taken.exec(harness.surveys[0]?.code ?? '')) || [];
    const cast = tag ? recordsNamed(harness.surveys, tag) : [];
    let value: string | undefined;
    if (target.kind === 'function') value = this.operation(name, target.result);
    else if (target.kind === 'record') value = this.shared(name, targets, spelling);
    else if (cast.length > 0 && cast.every(Boolean)) value = this.shared(name, cast);
    else if (harness.hasRoom) value = this.array(name, targets, spelling);
    if (!value) return;
    // It may be null only if the code does more with it than follow it.
    const isTested = harness.mentions(new RegExp(`[>.] ${member} (?!->|\\()`));
    const isNull = isTested ? variableOf(harness.flag(`${name} is NULL`, true, true)) : '0';
    this.each(places, (place) => `${place} = ${isNull} ? NULL : (void *)${value};`);
  }

  private array(name: string, types: Sides<Type>, spelling: Sides<string>): string {
    const { harness } = this;
    const variable = `__object${harness.roots.length}`;
    const isRaw = first(types)?.kind === 'void';
    harness.declare((side) => `static ${spelling[side] ?? 'void'} *${variable};`);
    harness.add(`${variable} = sim_alloc(${isRaw ? 64 : `${ELEMENTS} * sizeof(*${variable})`});`);
    harness.root(name, variable, types);
    for (const at of count(isRaw ? 0 : ELEMENTS))
      this.fill(
        `${name}[${at}].`,
        types.map((type) => type && `${variable}[${at}]`),
        types,
      );
    return variable;
  }

  /** C for what a function that is not run gives: a small number, or the one object of a type. */
  resultOf(name: string, type: Type): string {
    const { harness } = this;
    if (type.kind === 'int') {
      harness.guessed = true;
      const options = anyNumber('', type);
      const range = (): [number, number] => [0, 1];
      return variableOf(harness.number(`${name}() returns`, { ...options, range }, true));
    }
    if (type.kind !== 'pointer') return '0';
    harness.guessed = true;
    const record = type.target.kind === 'record' && hasTag(type.target) ? type.target : undefined;
    const types = record ? recordsNamed(harness.surveys, record.name) : [];
    const object = first(types)
      ? this.shared(record?.name.split(' ')[1] ?? name, types)
      : undefined;
    const isNull = variableOf(harness.flag(`${name}() returns NULL`, true, true));
    return `${isNull} ? 0 : (unsigned long)${object ?? 'sim_alloc(256)'}`;
  }

  private operation(name: string, result: Type): string {
    return this.harness.callback(name, this.resultOf(name, result));
  }
}
