// What a pointer inside a guessed struct points at. All pointers to a type lead to its first object,
// so `rq->q` and `hctx->queue` are the same queue, as they are in the kernel. There is a second
// object, or NULL, only where the code can tell the difference.

import type { RecordType, Type } from '../../../c/types';
import { ELEMENTS, RAW_BYTES } from './guesses';
import { variableOf, type Harness, type Sides } from './harness';
import { first, recordsNamed, targetsOf, type Paired } from './members';
import type { Made, ObjectBuilder, Part } from './parts';
import { resultOf } from './surroundings';
import { Uses } from './uses';

export class Pointers {
  private readonly harness: Harness;
  /** Types of which one struct points at two, such as `tags` and `sched_tags`. */
  private readonly twins = new Set<string>();
  private known: Uses | undefined;

  constructor(private readonly objects: ObjectBuilder) {
    this.harness = objects.harness;
  }

  private get uses(): Uses {
    return (this.known ??= new Uses(this.harness.surveys));
  }

  noteTwins(pairs: Paired[]): void {
    const targets = pairs.flatMap(({ members }) => {
      const type = first(members)?.type;
      return type?.kind === 'pointer' && type.target.kind === 'record' ? type.target.name : [];
    });
    for (const [at, name] of targets.entries())
      if (targets.indexOf(name) < at) this.twins.add(name);
  }

  fill(part: Part): void {
    const { harness } = this;
    const targets = targetsOf(part.types);
    const target = first(targets);
    // A `void *` points at whatever the code takes it for.
    const place = `[\\w> .-]*> ${part.member.replace('[]', '')}`;
    const taken = new RegExp(
      `(struct \\w+) \\* (?:\\w+ = (?:\\( [^)]* \\) )?${place} ;|\\) ${place} \\))`,
    );
    const tag = target?.kind === 'void' ? taken.exec(harness.code)?.[1] : undefined;
    const cast = tag ? recordsNamed(harness.surveys, tag) : [];
    const records = cast.length > 0 && cast.every(Boolean) ? cast : targets;
    if (target?.kind === 'function')
      this.point(
        part,
        harness.callback(part.name, resultOf(this.objects, part.name, target.result)),
      );
    else if (first(records)?.kind === 'record') {
      const object = this.objects.shared(records, 0, part);
      if (object)
        this.objects.todo.pointers.push(
          harness.postponed(() => this.choose(part, records, object)),
        );
    } else if (harness.hasRoom) this.point(part, this.array({ ...part, types: targets }));
  }

  /** Which object a pointer leads to. It waits until all twins are known. */
  private choose(part: Part, types: Sides<Type>, one: Made): void {
    const { harness, uses, twins } = this;
    const { name, member, owner, isElement } = part;
    const type = (first(types) as RecordType).name;
    const isOwnKind = this.objects.byType.get(type)?.some((each) => each === owner);
    const isChain = isOwnKind && (uses.tested.has(member) || member.includes('next'));
    const isPlural =
      isOwnKind || owner?.isRival || isElement || uses.compared.has(member) || twins.has(type);
    const other =
      isPlural && this.objects.hasSlots ? this.objects.shared(types, 1, part) : undefined;
    const may = (object: Made): string =>
      variableOf(harness.flag(`${name} is ${object.name}`, true, true));
    // A link from a struct to its own kind must come to an end.
    if (isChain) {
      const next =
        other && owner === one ? `${may(other)} ? (void *)${other.address} : NULL` : 'NULL';
      this.objects.each(part, (place) => `${place} = ${next};`);
    } else if (!other || other.address === one.address) this.point(part, one.address);
    else this.point(part, `(${may(other)} ? ${other.address} : ${one.address})`);
  }

  /**
   * It may be NULL if the code tests for that. If only other code of the file does, or a changed
   * line sets it, that is unusual.
   */
  private point(part: Part, value: string): void {
    const { harness } = this;
    const isTested = this.uses.tested.has(part.member);
    const test = new RegExp(
      `(!|if \\(|&& |\\|\\| )\\w+->${part.member.replace('[]', '\\[\\w+\\]')}(\\)| &&| \\|\\|)`,
    );
    const mayBeNull =
      isTested ||
      this.uses.written.has(part.member) ||
      harness.surveys.some(({ func }) => test.test(func.definition.file.text));
    const options = { range: (): [number, number] => [0, 1], isBool: true, rare: true };
    const usual = (_: unknown, isNull: number): boolean => isTested || !isNull;
    const isNull =
      mayBeNull &&
      this.objects.hasSlots &&
      harness.number(`${part.name} is NULL`, { ...options, usual }, true);
    this.objects.each(
      part,
      (place) => `${place} = ${isNull ? `${variableOf(isNull)} ? NULL : ` : ''}(void *)${value};`,
    );
  }

  /** What a pointer to integers or to pointers leads to. */
  private array({ name, member, places, types }: Part): string {
    const isRaw = first(types)?.kind === 'void';
    const spelling = (side: number): string | undefined =>
      places[side] && `typeof(*${places[side].replace('__at', '0')})`;
    const bytes = (side: number): string | undefined =>
      isRaw ? String(RAW_BYTES) : spelling(side) && `${ELEMENTS} * sizeof(${spelling(side)})`;
    const address = this.harness.object(name, types, bytes, spelling);
    const part = {
      name,
      member: `${member}[]`,
      places: places.map((place) => place && address),
      types,
    };
    if (!isRaw) this.objects.todo.members.push(() => this.objects.elements(part, ELEMENTS));
    return address;
  }
}
