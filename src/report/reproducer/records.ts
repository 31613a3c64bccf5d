// Cuts a large struct down to the members that the code names, and so spares gcc their types.

import { typedefNames } from '../../c/parse/simplify';
import { attempt, closing, split, type Token } from '../../c/tokens';
import type { Unit } from '../../c/unit';
import type { Definition } from '../../source/index/library';
import { plainPiece, type Piece } from './macros';
import { layOut } from './print';

/** Up to this many members, a struct that the engine could lay out is kept as it is. */
const SMALL = 8;
const UNSEEN = '__sim_unseen';

/** Each with its semicolon. */
function membersOf(tokens: Token[]): Token[][] {
  const open = tokens.findIndex(({ text }) => text === '{');
  const body = tokens.slice(open + 1, closing(tokens, open));
  let end = 0;
  return split(body, ';')
    .map((member) => body.slice(end, (end += member.length + 1)))
    .filter((member) => member.length > 1);
}

function namesIn(member: Token[]): string[] {
  const inner = member.some(({ text }) => text === '{') ? membersOf(member).flatMap(namesIn) : [];
  const plain = member.filter((_, at) => member[at - 1]?.text !== ':');
  return [...inner, ...typedefNames(plain).map(({ text }) => text)];
}

/** The members that hunks do not show come from the next definition, as they do in the engine. */
function unseenMembers(unit: Unit, tag: string, shown: Definition): Token[][] {
  const others = unit.preprocessor.find(tag, shown, (item) => item !== shown.item);
  const other = [...others].find((definition) => unit.used.has(definition));
  return other ? membersOf(unit.preprocessor.tokensOf(other)) : [];
}

export function recordPiece(unit: Unit, tag: string, definition: Definition): Piece {
  const piece = plainPiece(unit, definition);
  const { expanded: tokens } = piece;
  const members = membersOf(tokens);
  const shown = members.filter(([first]) => first?.text !== UNSEEN);
  const type = unit.tag(tag, definition);
  const layout = type.kind === 'record' ? attempt(() => type.layout()) : undefined;
  const usable = (name: string): boolean =>
    !layout?.broken.has(name) || layout.members.some((member) => member.name === name);
  const named = new Set([...(layout?.named ?? [])].filter(usable));
  const whole = layout?.broken.size === 0 && shown.length === members.length;
  const fromKernel = definition.layer === 'tree' || definition.layer === 'review';
  if (whole && (!fromKernel || (members.length <= SMALL && named.size > 0))) return piece;

  const known = new Set(shown.flatMap(namesIn));
  const unseen = shown.length < members.length ? unseenMembers(unit, tag, definition) : [];
  const kept = [
    ...shown,
    ...unseen.filter((member) => !namesIn(member).some((name) => known.has(name))),
  ]
    // Dropping a bit-field would move its neighbours.
    .filter(
      (member) => namesIn(member).some((name) => named.has(name)) || member.at(-3)?.text === ':',
    );
  const open = tokens.findIndex(({ text }) => text === '{');
  const parts = [tokens.slice(0, open + 1), ...kept, tokens.slice(closing(tokens, open))];
  const lines = parts
    .map(layOut)
    .toSpliced(1, 0, kept.length > 0 ? '\t/* Other members are left out. */' : '\tlong unused;');
  const text = lines.join('\n');
  return { definition, text, defines: new Map(), expanded: parts.flat() };
}
