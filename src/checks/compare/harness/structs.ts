// The argument for a parameter that is a struct, points at one, or is taken for one.

import { CHAR, LLONG, typeName } from '../../../c/types';
import { anyNumber, RAW_BYTES, usualName } from './guesses';
import { variableOf, type Code } from './harness';
import { first, recordsNamed, targetsOf } from './members';
import type { Objects } from './objects';
import { INITIALISERS } from './sbitmaps';
import { isTested, pointee, type Parameter } from './signature';
import type { Survey } from '../subjects/survey';

/** The struct that a function finds around its parameter, and the member that the parameter is. */
function containerOf(
  { func, body }: Survey,
  at: number | undefined,
): { type: string; member: string } | undefined {
  const name = at === undefined ? undefined : func.type.params[at]?.name;
  const finder = '(?:container_of|(?:[hl]?list|rb)_entry(?:_safe)?)';
  const [, type, member] =
    new RegExp(
      `${finder} \\( (?:to_delayed_work \\( )?${name} (?:\\) )?, (struct \\w+) , ([\\w .]+) \\)`,
    ).exec(body) ??
    new RegExp(`(struct \\w+) \\* \\w+ = from_timer \\( \\w+ , ${name} , ([\\w .]+) \\)`).exec(
      body,
    ) ??
    [];
  return type && member ? { type, member: member.replaceAll(' ', '') } : undefined;
}

/** A member of a struct. It may have moved, so each side gets the one that it looks for. */
function contained(objects: Objects, { at }: Parameter): Code | undefined {
  const { surveys } = objects.harness;
  const found = surveys.map((survey, side) => containerOf(survey, at[side]));
  const made = new Map<string, string>();
  const values = found.map((own, side) => {
    const { type, member } = own ?? first(found) ?? {};
    const records = type === undefined ? [] : recordsNamed(surveys, type);
    if (type === undefined || !records[side]) return undefined;
    const name = usualName(surveys, type) ?? type.slice('struct '.length);
    const address = made.get(type) ?? objects.make(name, records).address;
    made.set(type, address);
    return `(void *)&${address}->${member}`;
  });
  return values.every(Boolean) ? (side): string | undefined => values[side] : undefined;
}

/** A `void *` points at whatever the code takes it for. */
function untyped(objects: Objects, { name, body, types }: Parameter): string {
  const { harness } = objects;
  const cast = new RegExp(`(struct \\w+) \\* (?:\\w+ = (?:\\( [^)]* \\) )?|\\) )${name} [;)]`).exec(
    body,
  )?.[1];
  const records = cast ? recordsNamed(harness.surveys, cast) : [];
  if (cast && records.every(Boolean)) return objects.make(name, records).address;
  const address = harness.object(name, targetsOf(types), String(RAW_BYTES));
  if (new RegExp(`\\b(long|int|u32|u64|bool) \\* \\w+ = ${name} ;`).test(body)) {
    const slot = harness.number(`*${name}`, anyNumber(name, LLONG), true);
    harness.add(`*(long *)${address} = ${variableOf(slot)};`);
    harness.guessed = true;
  }
  return address;
}

function typed(objects: Objects, param: Parameter, others: Parameter[]): string {
  const { harness } = objects;
  const { name, body, spelling, type } = param;
  const byValue = type.kind === 'record';
  const types = byValue ? param.types : targetsOf(param.types);
  const alias = spelling.replace(/\bconst\b|\*|\w+ *$/g, '').trim();
  const initialiser = INITIALISERS[typeName(first(types) ?? CHAR)];
  const isRival = objects.byType.has(typeName(first(types) ?? CHAR));
  const made = objects.make(name, types, {
    spelling: types.map(() => alias),
    isBlank: harness.surveys.some(({ func }) => func.name === initialiser),
    isArray: new RegExp(`(?<![>.]) ${name} \\[|_ptr \\( ${name} [,)]`).test(body),
  });
  made.isRival = isRival;
  let { address } = made;
  if (byValue) return `*${address}`;
  const mayBe = (what: string, value: string): void => {
    const flag = harness.flag(`${name} is ${what}`, true, true);
    address = `(${variableOf(flag)} ? ${value} : ${address})`;
    if (value === 'NULL' && harness.surveys.every((survey) => isTested(name, [survey])))
      harness.nullArguments.add(flag);
    harness.guessed = true;
  };
  // Two parameters are one object only if the code asks whether they are.
  for (const { name: other, value, type: its } of others)
    if (typeof value === 'string' && typeName(its) === typeName(type))
      if (harness.mentions(new RegExp(` (${name} [!=]= ${other}|${other} [!=]= ${name}) `)))
        mayBe(other, value);
  if (isTested(name, harness.surveys)) mayBe('NULL', 'NULL');
  return address;
}

export function structArgument(objects: Objects, param: Parameter, others: Parameter[]): Code {
  return (
    contained(objects, param) ??
    (pointee(param)?.kind === 'void' ? untyped(objects, param) : typed(objects, param, others))
  );
}
