// Matches the members of a struct across the two sides, by name, so that its layout may change.

import { attempt } from '../../../c/tokens';
import { typeName, type Member, type RecordType, type Type } from '../../../c/types';
import type { Sides } from './harness';
import type { Survey } from '../subjects/survey';

/** One member, as each side has it. The new side comes first. */
export interface Paired {
  name: string;
  members: (Member | undefined)[];
}

export const first = <T>(sides: Sides<T>): T | undefined =>
  sides.find((each) => each !== undefined);

export function targetsOf(types: Sides<Type>): Sides<Type> {
  return types.map((type) => (type?.kind === 'pointer' ? type.target : undefined));
}

/** With the members of anonymous structs and unions in their place. */
export function membersOf(type: RecordType | undefined): Member[] {
  return (attempt(() => (type?.kind === 'record' ? type.layout().members : [])) ?? []).flatMap(
    (member) =>
      member.name === '' && member.type.kind === 'record'
        ? membersOf(member.type).map((inner) => ({
            ...inner,
            offset: inner.offset + member.offset,
          }))
        : [member],
  );
}

/** A member that gives way to one of the same type, at the same place, is taken as renamed. */
export function pairMembers(types: (RecordType | undefined)[]): Paired[] {
  const [newer = [], older = []] = types.map(membersOf);
  const named = (list: Member[], name: string): Member | undefined =>
    list.find((member) => member.name === name);
  const pairs = newer.map((member, at): Paired => {
    const there = older[at];
    const renamed =
      there && !named(newer, there.name) && typeName(there.type) === typeName(member.type);
    const old = named(older, member.name) ?? (renamed ? there : undefined);
    return { name: member.name, members: [member, old].slice(0, types.length) };
  });
  const gone = older.filter((member) => !pairs.some(({ members }) => members[1] === member));
  return [...pairs, ...gone.map((member) => ({ name: member.name, members: [undefined, member] }))];
}

export const hasTag = ({ name }: RecordType): boolean => name.includes(' ');

/** The struct of this name, as each side's function sees it. */
export function recordsNamed(surveys: Survey[], name: string): (RecordType | undefined)[] {
  return surveys.map(({ unit, func }) => {
    const type = attempt(() => unit.tag(name, func.definition));
    return type?.kind === 'record' && attempt(() => type.layout()) ? type : undefined;
  });
}
