// Resolves names on demand: finds a definition, preprocesses and parses it, and remembers what
// it declares. Nothing is read that the code being compiled does not name.

import type { Definition, Library } from '../source/index/library';
import type { Item } from '../source/index/scan';
import type { CodeAssumption } from './assumptions';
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
import { compileBody, define } from './lower/functions';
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
import { query } from './typing/queries';
import { declarator, specifiedType } from './typing/specifiers';

const NO_PARAMS: FunctionType = { kind: 'function', result: VOID, params: [], variadic: false };
const isCode = ({ kind }: Item): boolean => kind === 'function' || kind === 'declaration';
const isTypeItem = ({ kind }: Item): boolean => kind === 'typedef' || kind === 'declaration';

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
  private readonly bodies = new Map<Func, { node: Node; assumption?: CodeAssumption }>();
  private readonly found = new Map<string, Binding | undefined>();
  private readonly typedefs = new Map<string, Definition | undefined>();
  private readonly unknownTags = new Map<string, Type>();
  private readonly strings = new Map<string, InMemory>();

  constructor(
    private readonly library: Library,
    readonly options: UnitOptions,
  ) {
    this.target = new Target(options.bits);
    const defines = { __SIZEOF_LONG__: String(options.bits / 8), ...options.defines };
    this.preprocessor = new Preprocessor(library, defines, (name, from) => query(this, name, from));
    this.generated = new GeneratedNames(this.preprocessor);
  }

  /** A function, variable or enum constant. With no `from`, static ones are in view too. */
  find(name: string, from: Definition | undefined): Binding | undefined {
    const key = keyOf(name, from);
    if (!this.found.has(key)) this.found.set(key, this.search(name, from));
    return this.found.get(key);
  }

  /** What `find` has answered, and where that is declared. Undefined if it was never asked. */
  recall(
    name: string,
    from: Definition,
  ): { binding?: Binding; definition?: Definition } | undefined {
    const key = keyOf(name, from);
    if (!this.found.has(key)) return undefined;
    const binding = this.found.get(key);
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

  isTypedef(name: string, from: Definition): boolean {
    return this.typedefItem(name, from) !== undefined;
  }

  typedef(name: string, from: Definition): Type {
    const definition = this.typedefItem(name, from);
    const binding = definition && this.declared(definition).names.get(name);
    if (binding?.kind === 'type') return binding.type;
    const what = `the type ${name} is not known`;
    return unknownType(name, binding?.kind === 'broken' ? binding.error.within(what) : undefined);
  }

  typedefItem(name: string, from: Definition): Definition | undefined {
    const key = `${keyOf(name, from)} ${this.library.generation}`;
    if (this.typedefs.has(key)) return this.typedefs.get(key);
    let result: Definition | undefined;
    for (const definition of this.preprocessor.find(name, from, ({ kind }) => kind === 'typedef')) {
      const names = attempt(() => typedefNames(this.tokensOf(definition))) ?? [];
      if (!names.some(({ text }) => text === name)) continue;
      result = definition;
      break;
    }
    // Every name in the code is asked about, so only a likely one is looked for further.
    if (name.endsWith('_t')) result ??= this.generated.find(name, from, 'typedef')[0];
    this.typedefs.set(key, result);
    return result;
  }

  /** `struct x`, `union x` or `enum x`. */
  tag(name: string, from: Definition): Type {
    for (const definition of this.preprocessor.find(name, from, isTypeItem)) {
      const binding = this.declared(definition).names.get(name);
      if (binding?.kind === 'type') return binding.type;
    }
    const type = name.startsWith('enum') ? { ...UINT, name } : this.lateRecord(name, from);
    if (!this.unknownTags.has(name)) this.unknownTags.set(name, type);
    return this.unknownTags.get(name) ?? INT;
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
    const { file, item } = func.definition;
    define(this, func, { file, line: item.line }, (context) => {
      if (!body) throw new CompileError(`${func.name}() has no body in reach`);
      compileBody(context, body.node, body.assumption);
    });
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
        if (node.type === 'function_definition') this.functionFrom(context, node);
        else if (node.type !== 'expression_statement') declare(context, node, true);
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
        const text = this.textOf(name, definition, from);
        const context = this.context(text.definition);
        const [node] = parseItems(context.simplify(text.tokens));
        if (node?.type !== 'function_definition')
          throw new CompileError('it is not a function', text.tokens[0]);
        const func = this.functionFrom(context, node, text.assumption);
        func.inline = text.tokens.slice(0, 6).some((token) => token.text.includes('inline'));
        scope.names.set(name, { kind: 'function', func });
        this.used.add(text.definition);
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
        scope.names.set(name, { kind: 'broken', error });
      }
    }
    return scope.names.get(name);
  }

  /** The text of a function, which for hunks may be pieced together from two definitions. */
  textOf(
    name: string,
    definition: Definition,
    from: Definition | undefined,
    tokensOf = (source: Definition): Token[] => this.tokensOf(source),
  ): Text {
    const read = (source: Definition): Text => {
      const { layer: kind } = source;
      return {
        definition: source,
        tokens: tokensOf(source),
        assumption: kind === 'stand-in' || kind === 'override' ? { kind, name } : undefined,
      };
    };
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

  private functionFrom(context: Context, node: Node, assumption?: CodeAssumption): Func {
    const base = specifiedType(context, node.get('type').token);
    const { name, type } = declarator(context, node.get('declarator'), base);
    if (!name || type.kind !== 'function') throw node.error('cannot read this signature');
    const func = this.newFunction(name.text, type, context.definition);
    func.hasBody = true;
    this.bodies.set(func, { node, assumption });
    context.scope.names.set(name.text, { kind: 'function', func });
    return func;
  }
}

/** Look-ups differ only by the asking source file and its layer. */
function keyOf(name: string, from: Definition | undefined): string {
  return `${name} ${from?.layer} ${from?.file.path.endsWith('.c') ? from.file.path : ''}`;
}
