// Describes what a look-up found, so that two answers read the same only if code that is compiled
// against one is right for the other.
//
// A struct, an enum, a function or a variable is known by its identity, so each gets a name that
// no other in this unit has. Stored code refers to it by that name.

import type { Definition } from '../../source/index/library';
import type { Item } from '../../source/index/scan';
import { outlineOf } from '../../source/index/symbols';
import { hash } from '../../source/store';
import type { Macro } from '../preprocess/expand';
import { CompileError, spell } from '../tokens';
import { BOOL, CHAR, INT, LLONG, UINT, ULLONG, VOID, type RecordType, type Target } from '../types';

const MAX_PLAIN = 48;
/** What compiling fills in or notes down, and a variable's place. Other code reads none of them. */
const FILLED_IN = new Set(['blocks', 'registers', 'named', 'initialiser', 'at']);

const itemSets = new WeakMap<Item[], Set<Item>>();
const texts = new WeakMap<Item, string>();

/** A definition's text and standing. A file under review compiles as it does in the tree. */
export function sourceOf({ file, item, layer, lastResort }: Definition): string {
  const text = texts.get(item) ?? hash(file.text.slice(item.start, item.end));
  texts.set(item, text);
  return `${layer === 'review' ? 'tree' : layer}${lastResort ? '?' : ' '}${text}`;
}

/** Whether it compiles as its text alone says: it is in its file, with no hole or changed line. */
export function isPlain({ file, item }: Definition): boolean {
  for (const line of file.changed ?? [])
    if (line >= item.line && line <= item.endLine) return false;
  const { items } = outlineOf(file);
  const written = itemSets.get(items) ?? new Set(items);
  itemSets.set(items, written);
  return !file.partial && written.has(item);
}

export class Fingerprints {
  private readonly names = new Map<object, string>();
  private readonly objects = new Map<string, object>();
  private readonly described = new Map<object, string | undefined>();

  /** `onRecord` hears of each struct, once. Its layout is a look-up of its own. */
  constructor(
    target: Target,
    private readonly onRecord: (record: RecordType, name: string) => void,
  ) {
    this.name(VOID, 'void');
    for (const type of [BOOL, CHAR, INT, UINT, LLONG, ULLONG, target.long, target.ulong])
      this.name(type, type.name);
  }

  nameOf(object: object): string | undefined {
    return this.names.get(object);
  }

  named(name: string): object {
    const object = this.objects.get(name);
    if (!object) throw new Error(`stored code refers to ${name}, which it never looked up`);
    return object;
  }

  /** Undefined for a macro whose own lines show in the code that uses it. */
  ofMacro(macro: Macro): string | undefined {
    if (this.described.has(macro)) return this.described.get(macro);
    const { definition, keepsPosition } = macro;
    const text = !definition
      ? `(${macro.params?.join()})${spell(macro.body)}`
      : isPlain(definition) && !keepsPosition
        ? sourceOf(definition) + definition.file.path
        : undefined;
    this.described.set(macro, text);
    return text;
  }

  /** `hint` names a struct that has no tag. */
  of(value: unknown, hint: string): string {
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value !== 'object' || value === null) return String(value);
    if (value instanceof CompileError)
      return `error ${value.isLimit} ${!value.at} ${value.message}`;
    let text = this.described.get(value);
    if (text === undefined) {
      text = this.describe(value, hint);
      if (text.length > MAX_PLAIN) text = hash(text);
      // A variable's type changes once its initialiser has given it a length.
      if (!('base' in value) && !('kind' in value && value.kind === 'global'))
        this.described.set(value, text);
    }
    return text;
  }

  private describe(value: object, hint: string): string {
    if (Array.isArray(value) || value instanceof Map || value instanceof Set)
      return `[${Array.from(value, (part) => this.of(part, hint)).join()}]`;
    const { kind, name, layout, definition, constants } = value as Record<string, unknown>;
    const own = typeof name === 'string' ? name : '';
    if (layout) {
      const unique = this.name(value, own.includes(' ') ? own : `${own} in ${hint}`);
      this.onRecord(value as RecordType, unique);
      return unique;
    }
    const isUnique = definition ?? constants ?? kind === 'global';
    let text = isUnique
      ? this.name(value, own === 'enum' || kind === 'global' ? `${own} ${hint}` : own)
      : '';
    for (const [key, part] of Object.entries(value)) {
      if (FILLED_IN.has(key) || (definition && key === 'broken')) continue;
      const inner = own && !isUnique ? `${hint}.${own}` : hint;
      text += ` ${key}:${key === 'definition' ? standing(part as Definition) : this.of(part, inner)}`;
    }
    return `{${text}}`;
  }

  private name(object: object, wanted: string): string {
    let name = this.names.get(object);
    if (name !== undefined) return name;
    for (name = wanted; this.objects.has(name);) name += "'";
    this.names.set(object, name);
    this.objects.set(name, object);
    return name;
  }
}

/** What a caller may know of where a function comes from. */
function standing({ file, layer, lastResort }: Definition): string {
  return `${layer === 'review' ? 'tree' : layer} ${lastResort} ${file.path}`;
}
