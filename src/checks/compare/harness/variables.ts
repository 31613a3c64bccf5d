// Global variables as inputs: other code may have left anything in them.

import type { Global } from '../../../c/ir';
import { spell } from '../../../c/tokens';
import { tokensOf } from '../../change/edits';
import { first } from './members';
import type { ObjectBuilder } from './parts';
import type { Survey } from '../subjects/survey';

/** C for a variable, unless it keeps its first value. One that the patch edits does. */
function placeOf({ unit }: Survey, { name, type }: Global, isRenamed: boolean): string | undefined {
  const definition = [...unit.used].find(
    ({ item, layer }) =>
      item.kind === 'declaration' && item.names.includes(name) && /review|tree/.test(layer),
  );
  if (!definition) return undefined;
  const { file, item } = definition;
  const tokens = tokensOf(definition);
  const text = spell(tokens);
  const hasValue = text.includes('=');
  const isEdited = hasValue && !isRenamed && tokens.some(({ line }) => file.changed?.has(line));
  // A struct or a table with an initialiser is most often fixed, const or not.
  if (
    /\bconst\b/.test(text) ||
    isEdited ||
    (hasValue && type.kind !== 'int' && !text.includes('atomic'))
  )
    return undefined;
  if (text.includes('_PER_CPU')) return type.kind === 'array' ? `(&${name})` : name;
  const rest = file.text.slice(0, item.start) + file.text.slice(item.end);
  const set = `&${name}\\b|(\\+\\+|--)${name}\\b|\\b${name}\\s*([-+|&]?=[^=]|\\+\\+|--)|(module_param\\w*|WRITE_ONCE)\\([^;]*\\b${name}\\b`;
  return !item.isStatic || type.kind !== 'int' || new RegExp(set).test(rest) ? name : undefined;
}

function globalsIn({ functions }: Survey): Global[] {
  return functions
    .flatMap(({ blocks }) => blocks.flatMap(({ code }) => code))
    .map((each) => ('base' in each ? each.base : 'of' in each ? each.of : undefined))
    .filter((target) => target?.kind === 'global');
}

export function addVariables(objects: ObjectBuilder): void {
  const { harness } = objects;
  const used = harness.surveys.map(
    (survey, side) =>
      new Map(globalsIn(survey).map((global) => [harness.nameOf(global.name, side), global])),
  );
  for (const name of new Set(used.flatMap((globals) => [...globals.keys()]))) {
    const globals = used.map((each) => each.get(name));
    const isRenamed = [...harness.renames.values()].includes(name);
    const places = harness.surveys.map(
      (survey, side) => globals[side] && placeOf(survey, globals[side], isRenamed),
    );
    if (globals.some((global, side) => global && !places[side])) continue;
    // A side that has the variable gets the same value, whether or not it uses it.
    const all = harness.surveys.map(({ unit, func }, side) => {
      const binding = places[side] ? undefined : unit.find(name, func.definition);
      return places[side] ?? (binding?.kind === 'memory' ? first(places) : undefined);
    });
    const types = harness.surveys.map(({ unit, func }, side) => {
      const binding = all[side]
        ? unit.find(globals[side]?.name ?? name, func.definition)
        : undefined;
      return binding?.kind === 'memory' && 'type' in binding.base ? binding.base.type : undefined;
    });
    if (first(types)?.kind === 'pointer') harness.guessed = true;
    objects.fill({
      name,
      member: name,
      places: all.map((place, side) => types[side] && place),
      types,
    });
  }
}
