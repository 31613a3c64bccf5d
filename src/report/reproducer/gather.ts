// Follows names from the entry points, and orders what it finds so that gcc can read it top down.

import type { Func } from '../../c/ir';
import type { Token } from '../../c/tokens';
import type { Unit } from '../../c/unit';
import type { Definition } from '../../source/index/library';
import { functionPiece, hooksOf, type FunctionPiece } from './functions';
import { plainPiece, type Piece } from './macros';
import { Outside } from './outside';
import { recordPiece } from './records';

const isMember = (tokens: Token[], at: number): boolean =>
  /^(\.|->)$/.test(tokens[at - 1]?.text ?? '');

/** As in `struct x *pointer, whole;`. */
const declaresMore = (tokens: Token[], at: number): boolean =>
  tokens[at + 3]?.text === ',' && /^[;,[]$/.test(tokens[at + 5]?.text ?? '');

export class Gathering {
  /** Each after those that it needs. */
  readonly types: Piece[] = [];
  readonly variables: Piece[] = [];
  readonly functions: FunctionPiece[] = [];
  readonly tags = new Set<string>();
  readonly outside: Outside;
  /** The `__sim_*` and `__rt_*` names that the engine itself provides. */
  readonly intrinsics = new Set<string>();
  private readonly seen = new Set<Definition | Func | string>();
  private readonly later: (() => void)[] = [];
  /** For each name, everything that bears it: two files may each have a static of their own. */
  private readonly bearers = new Map<string, Definition[]>();

  constructor(
    private readonly unit: Unit,
    entries: Func[],
  ) {
    this.outside = new Outside(unit);
    for (const func of [...entries, unit.hook('__sim_callback') ?? []].flat())
      this.addFunction(func);
    for (const step of this.later) step();
  }

  private isNew(key: Definition | Func | string): boolean {
    return !this.seen.has(key) && Boolean(this.seen.add(key));
  }

  private addFunction(func: Func): void {
    if (!this.isNew(func)) return;
    const piece = functionPiece(this.unit, func);
    for (const part of [piece, piece.prototype]) this.claim(func.name, func.definition, part);
    this.follow(piece, func.name);
    if (func.blocks.length > 0)
      for (const hook of hooksOf(this.unit, func)) if (hook) this.addFunction(hook);
    this.functions.push(piece);
  }

  /** Gives `user` a macro for `name`, if it is taken by another definition or by the C library. */
  private claim(name: string, definition: Definition, user: Piece): void {
    const bearers = this.bearers.get(name) ?? [];
    this.bearers.set(name, bearers);
    if (!bearers.includes(definition)) bearers.push(definition);
    const rank =
      bearers.indexOf(definition) +
      Number(/^(mem|str)[a-z]+$|^(main|signal|alarm|printf)$/.test(name));
    if (rank > 0 && !user.defines.has(name))
      user.defines.set(name, `#define ${name} ${name}_${rank}`);
  }

  private follow(piece: Piece, ownName?: string): void {
    const { expanded: tokens, definition: from } = piece;
    const isAlias = from.item.kind === 'typedef' && !tokens.some(({ text }) => text === '{');
    const aliased: (() => void)[] = [];
    for (const [at, { kind, text }] of tokens.entries()) {
      if (kind !== 'name' || text === ownName || isMember(tokens, at)) continue;
      const before = tokens[at - 1]?.text ?? '';
      if (!/^(struct|union|enum)$/.test(before)) this.followName(piece, at);
      else if (tokens[at + 1]?.text !== '{') {
        const add = (): void => this.addTag(`${before} ${text}`, from);
        if (before !== 'enum') this.tags.add(`${before} ${text}`);
        // Neither a pointer nor another name for a struct needs its members yet.
        if (before === 'enum') add();
        else if (tokens[at + 1]?.text === '*' && !declaresMore(tokens, at)) this.later.push(add);
        else if (isAlias && tokens[at - 2]?.text !== '(') aliased.push(add);
        else add();
      }
    }
    if (isAlias) this.types.push(piece);
    for (const add of aliased) add();
  }

  private followName(piece: Piece, at: number): void {
    const { unit } = this;
    const { expanded: tokens, definition: from } = piece;
    const name = tokens[at]?.text ?? '';
    // gcc also reads the branch of a `__builtin_choose_expr` that the engine passed over.
    const [helper] =
      tokens[at + 1]?.text === '('
        ? unit.preprocessor.find(name, from, ({ kind }) => kind === 'function')
        : [];
    if (helper) unit.find(name, from);
    const found = unit.recall(name, from);
    const definition = found?.definition;
    const binding = (tokens[at]?.isGiven && unit.findReviewed(name)) || found?.binding;
    const func = binding?.kind === 'function' ? binding.func : undefined;
    if (func?.hasBody && !unit.options.observed?.leavesOut(func)) {
      this.addFunction(func);
      this.claim(name, func.definition, piece);
    } else if (definition && binding?.kind === 'constant') this.addType(definition);
    else if (definition && binding?.kind === 'memory') {
      this.claim(name, definition, piece);
      this.addVariable(name, definition);
    } else if (/^__(sim|rt)_/.test(name)) {
      if (tokens[at + 1]?.text === '(') this.intrinsics.add(name);
    } else if (unit.isTypedef(name, from)) this.addType(unit.typedefItem(name, from));
    else if (func || (found && !binding && tokens[at + 1]?.text === '(')) {
      const hook = this.outside.use(tokens, at, func);
      if (hook) this.addFunction(hook);
    }
  }

  private addVariable(name: string, definition: Definition): void {
    if (!this.isNew(definition)) return;
    const piece = plainPiece(this.unit, definition);
    this.claim(name, definition, piece);
    piece.text = piece.text.replace(/^extern\s+/, '');
    this.follow(piece);
    this.variables.push(piece);
  }

  private addType(definition: Definition | undefined, make = plainPiece): void {
    if (!definition || !this.isNew(definition)) return;
    const piece = make(this.unit, definition);
    piece.text = piece.text.replace(/__sim_unseen,/g, '');
    this.follow(piece);
    if (!this.types.includes(piece)) this.types.push(piece);
  }

  private addTag(tag: string, from: Definition): void {
    const { unit } = this;
    const definition = [from, undefined]
      .flatMap((asker) => [...unit.preprocessor.find(tag, asker, () => true)])
      .find((candidate) => unit.used.has(candidate));
    if (!definition || !this.isNew(tag)) return;
    this.addType(
      definition,
      tag.startsWith('enum') ? plainPiece : () => recordPiece(unit, tag, definition),
    );
  }
}
