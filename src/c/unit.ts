// Resolves names on demand: finds a definition, preprocesses and parses it, and remembers what
// it declares. Nothing is read that the code being compiled does not name.

import type { Definition, Library } from '../source/index/library';
import type { Item } from '../source/index/scan';
import { ByViewpoint } from '../source/index/viewpoints';
import type { Store } from '../source/store';
import type { CodeAssumption } from './assumptions';
import { Memo } from './cache';
import {
  Context,
  isWide,
  Scope,
  type Binding,
  type Environment,
  type InMemory,
  type UnitOptions,
} from './emit/context';
import { complete, hasGaps, type Text } from './hunks/frames';
import type { Func } from './ir';
import { declare } from './lower/declarations';
import { expression } from './lower/expressions';
import { compileBody, define, signatureOf, type Signature } from './lower/functions';
import { typedefNames } from './parse/simplify';
import { parseItems, type Node } from './parse/syntax';
import { Preprocessor, rawTokens } from './preprocess';
import { GeneratedNames } from './preprocess/generated';
import { attempt, CompileError, type Position, type Token } from './tokens';
import {
  CHAR,
  INT,
  Target,
  UINT,
  unknownType,
  VOID,
  type FunctionType,
  type RecordType,
  type Type,
} from './types';
import { missedBy, query } from './typing/queries';

const NO_PARAMS: FunctionType = { kind: 'function', result: VOID, params: [], variadic: false };
const isCode = ({ kind }: Item): boolean => kind === 'function' || kind === 'declaration';
const isTypeItem = ({ kind }: Item): boolean => kind === 'typedef' || kind === 'declaration';

/** A function that has been read, and is yet to be compiled. */
interface Body {
  node(): Node;
  assumption?: CodeAssumption;
  /** Stands for the node, if what is compiled from it may be stored. */
  id?: string;
}

export class Unit implements Environment {
  readonly expression = expression;
  readonly target: Target;
  readonly preprocessor: Preprocessor;
  readonly undefinedVariables = new Set<Binding>();
  /** What has been read, each after what its declaration needs. */
  readonly used = new Set<Definition>();
  private readonly generated: GeneratedNames;
  private readonly tokens = new Map<Item, Token[]>();
  private readonly scopes = new Map<Item, Scope>();
  private readonly bodies = new Map<Func, Body>();
  private readonly memo: Memo;
  private readonly found = new ByViewpoint<Binding | undefined>();
  private readonly typedefs = new ByViewpoint<Definition | undefined>();
  private readonly unknownTypes = new Map<string, Type>();
  private readonly strings = new Map<string, InMemory>();

  constructor(
    private readonly library: Library,
    readonly options: UnitOptions,
    store?: Store,
  ) {
    this.target = new Target(options.bits);
    const defines = { __SIZEOF_LONG__: String(options.bits / 8), ...options.defines };
    this.preprocessor = new Preprocessor(library, defines, (name, from) => query(this, name, from));
    this.generated = new GeneratedNames(this.preprocessor);
    this.memo = new Memo(this, library, store);
  }

  /** A function, variable or enum constant. With no `from`, static ones are in view too. */
  find(name: string, from: Definition | undefined): Binding | undefined {
    const found = this.found.of(from);
    if (!found.has(name)) found.set(name, this.search(name, from));
    return found.get(name);
  }

  /** What `find` has answered, and where that is declared. Undefined if it was never asked. */
  recall(
    name: string,
    from: Definition,
  ): { binding?: Binding; definition?: Definition } | undefined {
    const found = this.found.of(from);
    if (!found.has(name)) return undefined;
    const binding = found.get(name);
    const declares = ({ item }: Definition): boolean =>
      this.scopes.get(item)?.names.get(name) === binding;
    return binding ? { binding, definition: [...this.used].find(declares) } : {};
  }

  /** A function of the files under review, whatever else a scenario calls by that name. */
  findReviewed(name: string): Binding | undefined {
    for (const found of this.preprocessor.find(name, undefined, ({ kind }) => kind === 'function'))
      if (found.layer === 'review') return this.find(name, found);
    return undefined;
  }

  private search(name: string, from: Definition | undefined): Binding | undefined {
    let weak: Binding | undefined;
    const candidates = this.preprocessor.find(
      name,
      from,
      (item) => isCode(item) || item.enumerators.includes(name),
      !name.startsWith('__rt_'),
    );
    for (const definition of candidates) {
      if (definition.item.kind === 'function') return this.function(name, definition, from);
      const binding = this.declared(definition).names.get(name);
      if (!binding || binding.kind === 'type') continue;
      const declaresOnly =
        binding.kind === 'function' ||
        binding.kind === 'broken' ||
        this.undefinedVariables.has(binding);
      if (!declaresOnly) return binding;
      weak ??= binding;
    }
    if (name.startsWith('__rt_') || this.options.ignored(name)) return weak;
    for (const made of this.generated.find(name, from, 'function', 'declaration')) {
      if (made.item.kind === 'function') return this.function(name, made, from);
      const binding = this.declared(made).names.get(name);
      if (binding?.kind === 'memory' && !this.undefinedVariables.has(binding)) return binding;
    }
    return weak;
  }

  /** A scenario's hook of this name, without a search through the tree. */
  hook(name: string): Func | undefined {
    const [definition] = this.preprocessor.find(name, undefined, isCode);
    const binding = definition && this.find(name, undefined);
    if (binding?.kind === 'broken') throw binding.error;
    return binding?.kind === 'function' ? binding.func : undefined;
  }

  missedBy(condition: string, from: Definition): string[] {
    return missedBy(this, condition, from);
  }

  isTypedef(name: string, from: Definition): boolean {
    return this.typedefItem(name, from) !== undefined;
  }

  typedef(name: string, from: Definition): Type {
    const definition = this.typedefItem(name, from);
    const binding = definition && this.declared(definition).names.get(name);
    if (binding?.kind === 'type') return binding.type;
    const what = `the type ${name} is not known`;
    const why = binding?.kind === 'broken' ? binding.error.within(what) : undefined;
    const key = why?.message ?? what;
    const type = this.unknownTypes.get(key) ?? unknownType(name, why);
    this.unknownTypes.set(key, type);
    return type;
  }

  typedefItem(name: string, from: Definition): Definition | undefined {
    const known = this.typedefs.of(from, this.library.generation);
    if (known.has(name)) return known.get(name);
    let result: Definition | undefined;
    for (const definition of this.preprocessor.find(name, from, ({ kind }) => kind === 'typedef')) {
      const names = attempt(() => typedefNames(this.tokensOf(definition))) ?? [];
      if (!names.some(({ text }) => text === name)) continue;
      result = definition;
      break;
    }
    // Every name in the code is asked about, so only a likely one is looked for further.
    if (name.endsWith('_t')) result ??= this.generated.find(name, from, 'typedef')[0];
    known.set(name, result);
    return result;
  }

  /** `struct x`, `union x` or `enum x`. */
  tag(name: string, from: Definition): Type {
    for (const definition of this.preprocessor.find(name, from, isTypeItem)) {
      const binding = this.declared(definition).names.get(name);
      if (binding?.kind === 'type') return binding.type;
    }
    const type = name.startsWith('enum') ? { ...UINT, name } : this.lateRecord(name, from);
    if (!this.unknownTypes.has(name)) this.unknownTypes.set(name, type);
    return this.unknownTypes.get(name) ?? INT;
  }

  /** A struct that is only pointed at here may come into view once another file is entered. */
  private lateRecord(name: string, from: Definition): RecordType {
    const layout: RecordType['layout'] = () => {
      const type = this.otherRecord(name, undefined);
      if (!type)
        throw new CompileError(`${name} has no definition in reach`, {
          file: from.file,
          line: from.item.line,
        });
      return type.layout();
    };
    return { kind: 'record', name, union: name.startsWith('union'), layout };
  }

  /** The best definition of a struct other than `except`. */
  otherRecord(name: string, except: Definition | undefined): RecordType | undefined {
    for (const definition of this.preprocessor.find(name, except, isTypeItem)) {
      if (definition.item === except?.item) continue;
      const binding = this.declared(definition).names.get(name);
      if (binding?.kind === 'type' && binding.type.kind === 'record') return binding.type;
    }
    return undefined;
  }

  string(bytes: number[]): InMemory {
    const key = bytes.join();
    let place = this.strings.get(key);
    if (!place) {
      const type: Type = { kind: 'array', element: CHAR, length: bytes.length + 1 };
      const base = { kind: 'global', name: 'a string', type, bytes } as const;
      this.strings.set(key, (place = { kind: 'memory', type, base, offset: 0 }));
    }
    return place;
  }

  newFunction(name: string, type: FunctionType, definition: Definition): Func {
    const pointer = this.target.bits === 64;
    const widths = type.params.map((param) =>
      param.type.kind === 'record' ? pointer : isWide(param.type),
    );
    if (type.result.kind === 'record') widths.unshift(pointer);
    const none = type.result.kind === 'record' || type.result.kind === 'void';
    const result = none ? 'none' : isWide(type.result) ? 'wide' : 'narrow';
    const params = widths.map((wide, id) => ({ id, wide }));
    return {
      kind: 'function',
      name,
      type,
      definition,
      inline: false,
      hasBody: false,
      params,
      result,
      blocks: [],
      registers: 0,
    };
  }

  synthesize(
    name: string,
    definition: Definition,
    at: Position,
    body: (context: Context) => void,
  ): Func {
    const func = this.newFunction(name, NO_PARAMS, definition);
    define(this, func, at, body);
    return func;
  }

  /** Gives a function its code, if it has none yet. */
  compile(func: Func): void {
    if (func.blocks.length > 0) return;
    const body = this.bodies.get(func);
    this.bodies.delete(func);
    const { definition, params } = func;
    const key = body?.id && `${body.id} ${this.memo.prints.of(func, func.name)}`;
    const done = this.memo.run({ definition, key, given: params }, (unit) => {
      define(unit, func, { file: definition.file, line: definition.item.line }, (context) => {
        if (!body) throw new CompileError(`${func.name}() has no body in reach`);
        compileBody(context, body.node(), body.assumption);
      });
      const { blocks, registers, broken } = func;
      return { value: { blocks, registers, broken }, rest: undefined };
    });
    Object.assign(func, done.value);
  }

  /** A context for working out types and constants outside any function. */
  context(definition: Definition): Context {
    return new Context(this, definition, this.newFunction('', NO_PARAMS, definition));
  }

  private tokensOf(definition: Definition): Token[] {
    const tokens = this.tokens.get(definition.item) ?? this.preprocessor.tokensOf(definition);
    this.tokens.set(definition.item, tokens);
    return tokens;
  }

  private declared(definition: Definition): Scope {
    let scope = this.scopes.get(definition.item);
    if (scope) return scope;
    const context = this.context(definition);
    this.scopes.set(definition.item, (scope = context.scope));
    try {
      for (const node of parseItems(context.simplify(this.tokensOf(definition))))
        if (node.type === 'function_definition') {
          const func = this.withBody(signatureOf(context, node), definition, { node: () => node });
          scope.names.set(func.name, { kind: 'function', func });
        } else if (node.type !== 'expression_statement') declare(context, node, true);
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      for (const name of [...definition.item.names, ...definition.item.enumerators])
        if (!scope.names.has(name)) scope.names.set(name, { kind: 'broken', error });
    }
    this.used.add(definition);
    return scope;
  }

  private function(
    name: string,
    definition: Definition,
    from: Definition | undefined,
  ): Binding | undefined {
    let scope = this.scopes.get(definition.item);
    if (!scope) {
      this.scopes.set(definition.item, (scope = new Scope()));
      try {
        const func = this.read(name, definition, from);
        scope.names.set(name, { kind: 'function', func });
        this.used.add(func.definition);
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
        scope.names.set(name, { kind: 'broken', error });
      }
    }
    return scope.names.get(name);
  }

  private read(name: string, found: Definition, from: Definition | undefined): Func {
    const pieced = found.file.partial ? this.textOf(name, found, from) : undefined;
    const definition = pieced?.definition ?? found;
    const done = this.memo.run({ definition, key: pieced ? undefined : 'read' }, (unit, macros) => {
      const tokens = pieced?.tokens ?? this.preprocessor.tokensOf(definition, macros);
      const context = new Context(unit, definition, this.newFunction('', NO_PARAMS, definition));
      const [node] = parseItems(context.simplify(tokens));
      if (node?.type !== 'function_definition')
        throw new CompileError('it is not a function', tokens[0]);
      const inline = tokens.slice(0, 6).some(({ text }) => text.includes('inline'));
      return { value: { ...signatureOf(context, node), inline }, rest: node };
    });
    const assumption = pieced ? pieced.assumption : assumptionOf(name, definition);
    const func = this.withBody(done.value, definition, {
      node: done.rest,
      id: done.id,
      assumption,
    });
    func.inline = done.value.inline;
    return func;
  }

  /** The text of a function, which for hunks may be pieced together from two definitions. */
  textOf(
    name: string,
    definition: Definition,
    from: Definition | undefined,
    tokensOf = (source: Definition): Token[] => this.tokensOf(source),
  ): Text {
    const read = (source: Definition): Text => ({
      definition: source,
      tokens: tokensOf(source),
      assumption: assumptionOf(name, source),
    });
    const text = read(definition);
    if (!definition.file.partial || !hasGaps(rawTokens(definition))) return text;
    const others = [
      ...this.preprocessor.find(name, from && definition, ({ kind }) => kind === 'function'),
    ];
    const other = others.find(({ item }) => item !== definition.item);
    return complete(
      name,
      text,
      other && read(other),
      this.options.changed(name),
      this.options.stretches?.(name) ?? [],
    );
  }

  private withBody({ name, type }: Signature, definition: Definition, body: Body): Func {
    const func = this.newFunction(name, type, definition);
    func.hasBody = true;
    this.bodies.set(func, body);
    return func;
  }
}

function assumptionOf(name: string, { layer: kind }: Definition): CodeAssumption | undefined {
  return kind === 'stand-in' || kind === 'override' ? { kind, name } : undefined;
}
