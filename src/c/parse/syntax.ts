// Parses simplified tokens with tree-sitter, into plain nodes that point at those tokens.
//
// The parser sees only the shape of the code: each name is `x` and each literal `0`. So equal
// shapes share one parse, and words that the grammar reserves (`bool`, `NULL`) cannot interfere.

import { Language, Parser } from 'web-tree-sitter';
import { CompileError, limitError, spell, type Token } from '../tokens';
import { KEYWORDS } from './simplify';

const MAX_DEPTH = 600;
const MAX_SHAPES = 20_000;

interface Shape {
  type: string;
  field: string | null;
  named: boolean;
  first: number;
  last: number;
  children: Shape[];
}

export class Node {
  private built: Node[] | undefined;
  private named: Node[] | undefined;
  private span: Token[] | undefined;

  constructor(
    private readonly shape: Shape,
    private readonly all: readonly Token[],
  ) {}

  get type(): string {
    return this.shape.type;
  }

  /** The first token, which gives the node its position. */
  get token(): Token {
    const token = this.all[this.shape.first];
    if (!token) throw new CompileError('the code ends early', this.all.at(-1));
    return token;
  }

  get tokens(): Token[] {
    return (this.span ??= this.all.slice(this.shape.first, this.shape.last + 1));
  }

  /** Named children, without punctuation. */
  get children(): Node[] {
    return (this.named ??= this.parts.filter((part) => part.shape.named));
  }

  optional(field: string): Node | undefined {
    for (const part of this.parts) if (part.shape.field === field) return part;
    return undefined;
  }

  get(field: string): Node {
    const node = this.optional(field);
    if (!node) throw this.error(`cannot read this ${this.type.replaceAll('_', ' ')}`);
    return node;
  }

  list(field: string): Node[] {
    return this.parts.filter((part) => part.shape.field === field);
  }

  child(index: number): Node {
    const node = this.children.at(index);
    if (!node) throw this.error(`cannot read this ${this.type.replaceAll('_', ' ')}`);
    return node;
  }

  error(message: string): CompileError {
    return new CompileError(message, this.token);
  }

  limit(message: string): CompileError {
    return limitError(message, this.token);
  }

  private get parts(): Node[] {
    return (this.built ??= this.shape.children.map((shape) => new Node(shape, this.all)));
  }
}

let loading: Promise<void> | undefined;
let parser: Parser | undefined;
const shapes = new Map<string, Shape>();

export function loadParser(
  read: (name: 'web-tree-sitter.wasm' | 'tree-sitter-c.wasm') => Uint8Array,
): Promise<void> {
  return (loading ??= (async (): Promise<void> => {
    await Parser.init({ wasmBinary: read('web-tree-sitter.wasm') });
    const language = await Language.load(read('tree-sitter-c.wasm'));
    parser = new Parser().setLanguage(language);
  })());
}

function shown(tokens: readonly Token[]): string[] {
  let [inCase, inTypedef] = [false, false];
  return tokens.map((token, at) => {
    const { kind, text } = token;
    const next = tokens[at + 1]?.text ?? '';
    if (kind === 'type') return 'int';
    if (kind === 'string') return '""';
    if (kind === 'name' && KEYWORDS.has(text)) {
      inCase ||= text === 'case';
      inTypedef ||= text === 'typedef';
      return text;
    }
    // The name that a typedef declares may stand in brackets, as in `typedef int *(name)(void)`.
    if (kind === 'name' && inTypedef && next === ')' && tokens[at + 2]?.text === '(') return 'x';
    if (text === ';') inTypedef = false;
    if (kind === 'name') {
      // After `(`, a name could be taken for a type. A number cannot.
      const bracketed = tokens[at - 1]?.text === '(' && tokens[at - 2]?.kind !== 'type';
      // In a parameter list or a cast, `name *` may be a pointer to an unknown type.
      const opener = tokens[at - 2];
      const isList =
        opener?.text === ')' || (opener?.kind === 'name' && !KEYWORDS.has(opener.text));
      const isFor = opener?.text === 'for';
      const multiplies =
        next === '*' && !isList && !isFor && !/^[)*]$/.test(tokens[at + 2]?.text ?? '');
      return bracketed && (multiplies || [')', '(', '['].includes(next)) ? '0' : 'x';
    }
    if (kind !== 'punct') return '0';
    if (text === '...' && inCase) return '||';
    if (text === ':') inCase = false;
    // The grammar wants a statement after a label.
    return text === ':' && next === '}' ? ':;' : text;
  });
}

function parseShape(
  words: string[],
  before: string,
  after: string,
  tokens: readonly Token[],
): Shape {
  const text = `${before} ${words.join(' ')} ${after}`;
  const known = shapes.get(text);
  if (known) return known;
  const tree = parser?.parse(text);
  if (!tree) throw new Error('the C parser is not loaded');
  const indexAt = new Int32Array(text.length + 1);
  let offset = before.length + 1;
  words.forEach((word, index) => indexAt.fill(index, offset, (offset += word.length + 1)));
  indexAt.fill(words.length - 1, offset);
  const cursor = tree.walk();
  const broken = tree.rootNode.hasError;

  const read = (depth: number): Shape => {
    const first = indexAt[cursor.startIndex] ?? 0;
    if (depth > MAX_DEPTH)
      throw limitError(`the code nests deeper than ${MAX_DEPTH}`, tokens[first]);
    const type = cursor.nodeType;
    const named = cursor.nodeIsNamed;
    const shape = { type, field: cursor.currentFieldName, named, first, last: first, children: [] };
    const children: Shape[] = shape.children;
    if (named && cursor.gotoFirstChild()) {
      do children.push(read(depth + 1));
      while (cursor.gotoNextSibling());
      cursor.gotoParent();
      shape.last = children.at(-1)?.last ?? first;
    }
    if (broken && (type === 'ERROR' || cursor.nodeIsMissing)) {
      const near = spell(tokens.slice(Math.max(0, first - 1), first + 4));
      throw new CompileError(`cannot parse the code near "${near}"`, tokens[first]);
    }
    return shape;
  };

  try {
    const shape = read(0);
    if (broken) throw new CompileError('cannot parse this code', tokens[0]);
    if (shapes.size > MAX_SHAPES) shapes.clear();
    shapes.set(text, shape);
    return shape;
  } finally {
    cursor.delete();
    tree.delete();
  }
}

function parse(tokens: readonly Token[], before: string, after: string): Node {
  return new Node(parseShape(shown(tokens), before, after, tokens), tokens);
}

/** The declarations and functions of a file. */
export function parseItems(tokens: readonly Token[]): Node[] {
  return tokens.length > 0 ? parse(tokens, '', '').children : [];
}

/** One member declaration of a struct, without its semicolon. */
export function parseMember(tokens: readonly Token[]): Node {
  return parse(tokens, 'struct x {', '; };').child(0).get('body').child(0);
}

export function parseExpression(tokens: readonly Token[]): Node {
  const body = parse(tokens, 'void x(void) { return', '; }').child(0).get('body');
  return body.child(0).child(0);
}

/** A type name, as in a cast. */
export function parseTypeName(tokens: readonly Token[]): Node {
  const body = parse(tokens, 'void x(void) { return (', ') 0; }').child(0).get('body');
  return body.child(0).child(0).get('type');
}
