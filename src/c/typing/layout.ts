// Lays out structs and unions as gcc does, when one is first used by value.
//
// A member whose type cannot be worked out is left out, and only its use is an error. So a
// struct of an unconfigured tree is usable although most of what it embeds is not.

import type { Context } from '../emit/context';
import { constantTokens, constantValue } from '../emit/evaluate';
import { parseMember, type Node } from '../parse/syntax';
import { attribute, CompileError, split, type Token } from '../tokens';
import { sizeOf, type Layout, type RecordType, type Type } from '../types';

const MAX_SIZE = 1 << 24;

interface Field {
  name: string;
  type: Type;
  width?: number;
  align: number;
  packed: boolean;
}

export interface Declared {
  name: Token | undefined;
  type: Type;
}

/** Reads the type of a member, which may be a struct in turn. */
interface TypeReader {
  specifiedType(context: Context, token: Token): Type;
  declarator(context: Context, node: Node, type: Type): Declared;
}

const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

export function recordType(
  context: Context,
  name: string,
  body: Token[],
  token: Token,
  reader: TypeReader,
): RecordType {
  const { scope } = context;
  let layout: Layout | 'busy' | undefined;
  const type: RecordType = {
    kind: 'record',
    name,
    union: token.text === 'union',
    layout() {
      if (layout === 'busy') throw new CompileError(`${name} contains itself`, token);
      if (layout) return layout;
      const outer = context.scope;
      context.scope = scope;
      layout = 'busy';
      try {
        return (layout = layOut(context, type, body, token, reader));
      } finally {
        context.scope = outer;
        if (layout === 'busy') layout = undefined;
      }
    },
  };
  return type;
}

function alignment(context: Context, tokens: Token[]): number {
  const asked = tokens.flatMap((token) => {
    const args = attribute(token, 'aligned');
    return args ? [args.length > 0 ? Number(constantTokens(context, args)) : 16] : [];
  });
  return Math.max(1, ...asked);
}

function fieldsOf(
  context: Context,
  raw: Token[],
  packedRecord: boolean,
  reader: TypeReader,
): Field[] {
  // The grammar needs a name on every bit-field.
  const tokens = context.simplify(raw).flatMap((token, at, all) => {
    const unnamed =
      token.text === ':' && (all[at - 1]?.kind === 'type' || all[at - 1]?.text === ',');
    return unnamed ? [{ ...token, kind: 'name' as const, text: '' }, token] : [token];
  });
  const node = parseMember(tokens);
  const base = reader.specifiedType(context, node.get('type').token);
  const own = tokens.filter((token) => !token.inner?.some(({ text }) => text === '{'));
  const packed = packedRecord || own.some((token) => attribute(token, 'packed'));
  const field = (name: string, type: Type): Field => {
    const natural = context.target.alignOf(type);
    if (sizeOf(type) > MAX_SIZE) throw node.limit('it is too large');
    return { name, type, packed, align: Math.max(packed ? 1 : natural, alignment(context, own)) };
  };
  const fields: Field[] = [];
  for (const child of node.children.slice(1)) {
    const last = fields.at(-1);
    if (child.type === 'bitfield_clause' && last)
      last.width = Number(constantValue(context, child.child(0)));
    else if (child.token.kind !== 'type') {
      const declared = reader.declarator(context, child, base);
      fields.push(field(declared.name?.text ?? '', declared.type));
    }
  }
  return fields.length === 0 && base.kind === 'record' ? [field('', base)] : fields;
}

function layOut(
  context: Context,
  record: RecordType,
  body: Token[],
  token: Token,
  reader: TypeReader,
): Layout {
  const layout: Layout = {
    size: 0,
    align: alignment(context, [token]),
    members: [],
    broken: new Map(),
  };
  const packed = attribute(token, 'packed') !== undefined;
  const fields: Field[] = [];
  let unseen = false;
  for (const member of split(body, ';')) {
    if (member[0]?.text === '__sim_unseen') unseen = true;
    else if (member.length > 0 && member[0]?.text !== '_Static_assert')
      try {
        fields.push(...fieldsOf(context, member, packed, reader));
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
        for (const { text } of member) layout.broken.set(text, error);
      }
  }
  // Members that hunks do not show come from the next definition: the tree's, or a stand-in.
  const rest = unseen ? context.unit.otherRecord(record.name, context.definition) : undefined;
  // One that only the other side shows is added or removed by the patch, so this side has none.
  const shown = rest && context.unit.options.shownMembers?.(record.name);
  for (const { name, type, bits } of rest?.layout().members ?? [])
    if (name === '' || !(shown?.has(name) || fields.some((field) => field.name === name)))
      fields.push({ name, type, width: bits?.width, packed, align: context.target.alignOf(type) });

  let end = 0;
  for (const field of fields) {
    const { name, type, width } = field;
    const size = sizeOf(type);
    let bit = record.union ? 0 : end;
    if (width === undefined) {
      bit = roundUp(bit, field.align * 8);
      layout.members.push({ name, type, offset: bit / 8 });
    } else {
      const unit = (field.packed && width > 0 ? 1 : context.target.alignOf(type)) * 8;
      if (width === 0 || (!field.packed && (bit % unit) + width > size * 8))
        bit = roundUp(bit, unit);
      const bits = { shift: bit % unit, width };
      if (bits.shift + width > size * 8)
        layout.broken.set(name, new CompileError('it straddles its storage unit'));
      else if (name !== '')
        layout.members.push({ name, type, offset: (bit - bits.shift) / 8, bits });
    }
    end = Math.max(end, bit + (width ?? size * 8));
    if (width === undefined || name !== '') layout.align = Math.max(layout.align, field.align);
  }
  layout.size = roundUp(Math.ceil(end / 8), layout.align);
  return layout;
}
