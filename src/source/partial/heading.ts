// What a hunk's `@@` heading says, and where in the hunk the definition that it names ends.

import { isLoopWord, isName, lex, skipGroup, type Token } from '../../mail/lex';
import type { Piece } from './piece';

export type DefinitionKind = 'function' | 'record' | 'enum';

export interface Head {
  kind: DefinitionKind;
  name: string;
  /** The definition's start as well-formed C, without its `{`. */
  text: string;
  /** A function's parameter list is not closed in the heading. */
  cut?: boolean;
}

const ANNOTATION = /^__(?:attribute(?:__)?|printf|scanf|aligned|section|alloc_size)$/;
const STATEMENT = /^(?:return|else|goto|case|if|switch|sizeof|do|break|continue)$/;
const TOP_WORD =
  /^(?:static|extern|typedef|EXPORT_\w+|MODULE_\w+|module_(?:init|exit|param\w*|\w+_driver)|\w+_initcall)$/;

/** The definition that `tokens` start, up to its `{` or as far as they go. */
export function headOf(tokens: Token[], text: string): Head | undefined {
  const words = tokens.map((token) => token.text);
  if (words.includes('=') || words.includes(';')) return undefined;
  const open = words.findIndex((word, at) => word === '(' && !ANNOTATION.test(words[at - 1] ?? ''));
  const name = words[open - 1];
  if (open < 0) {
    const tag = words.findIndex((word) => /^(?:struct|union|enum)$/.test(word));
    const rest = words.slice(tag + 1).filter((word) => word !== '{');
    if (tag < 0 || rest.includes('*') || (rest.length > 1 && !words.includes('{')))
      return undefined;
    const start = `${words[tag]} ${rest[0] ?? ''}`.trim();
    return { kind: words[tag] === 'enum' ? 'enum' : 'record', name: start, text: start };
  }
  if (
    !isName(name) ||
    STATEMENT.test(name) ||
    /^(?:for|while)$/.test(name) ||
    (open === 1 && /^[A-Z_\d]+$/.test(name) && !name.includes('SYSCALL'))
  )
    return undefined;
  // The return type may stand on a line of its own, above the heading.
  const type = open === 1 && !name.includes('SYSCALL') ? 'long ' : '';
  const upTo = (at: number): string => type + text.slice(0, (tokens[at]?.column ?? 0) + 1);
  const close = skipGroup(tokens, open);
  if (close > 0) return { kind: 'function', name, text: upTo(close - 1) };
  let last = open;
  for (let at = open + 1; at > 0 && at < words.length;) {
    if (words[at] === ',') last = at;
    at = words[at] === '(' ? skipGroup(tokens, at) : at + 1;
  }
  const cut = `${upTo(last)}${last === open ? '' : ' '}__sim_unseen)`;
  return { kind: 'function', name, text: cut, cut: true };
}

export function readHeading(heading: string): Head | undefined {
  return headOf(lex(heading), heading);
}

/** Whether the token `at`, which starts a statement, can only stand outside a definition. */
function isTopLevel(piece: Piece, at: number, inRecord: boolean): boolean {
  const word = piece.word(at);
  if (!isName(word) || piece.word(at + 1) === ':' || STATEMENT.test(word)) return false;
  if (piece.indented) return piece.level(at) === 0;
  if (TOP_WORD.test(word)) return true;
  let end = at;
  while (isName(piece.word(end)) || piece.word(end) === '*') end++;
  if (piece.word(end) === '{') return !inRecord && /^(?:struct|union|enum)$/.test(word);
  const typed = end > at + 1 && isName(piece.word(end - 1)) && !isLoopWord(word);
  return typed && piece.word(end) === '(' && piece.word(end + 1) !== '*' && !inRecord;
}

/** The leading tokens of a piece that belong to a definition which starts before it. */
export interface Tail {
  /** How many there are, not counting the definition's closing brace. */
  length: number;
  closed: boolean;
  /** The indexes of the closing braces that the piece does not open. */
  closers: number[];
}

export function findTail(piece: Piece, head: Head | undefined): Tail | undefined {
  const { tokens, segment } = piece;
  if (segment.oldStart <= 1 || tokens.length === 0) return undefined;
  const closers: number[] = [];
  const closedAtLast = (): Tail | undefined => {
    const length = closers.at(-1);
    return length === undefined ? undefined : { length, closed: true, closers };
  };
  const inRecord = (): boolean => head?.kind === 'record' && closers.length === 0;
  for (let [at, depth] = [0, 0]; at < tokens.length; at++) {
    const word = piece.word(at);
    const starts = piece.startsLine(at) && (piece.indented || /^[;})]?$/.test(piece.word(at - 1)));
    if (starts && depth === 0 && isTopLevel(piece, at, inRecord())) return closedAtLast();
    if (word === '{') depth++;
    if (word !== '}') continue;
    if (depth > 0) depth--;
    else {
      closers.push(at);
      if (piece.indented && piece.level(at) === 0) return closedAtLast();
    }
  }
  const last = closers.at(-1) ?? -2;
  const ends = head?.kind === 'function' ? documents(piece, last) : piece.word(last + 1) === ';';
  if (segment.atEnd || (!piece.indented && last >= 0 && ends)) return closedAtLast();
  const body = head !== undefined || closers.length > 0 || piece.indented;
  const statements = tokens.some(({ text }) => STATEMENT.test(text) || text === '->');
  return body || statements ? { length: tokens.length, closed: false, closers } : undefined;
}

/** Whether nothing follows the token `at` but a kernel-doc comment, which precedes a definition. */
function documents(piece: Piece, at: number): boolean {
  const rows = piece.rows.slice((piece.tokens[at]?.row ?? 0) + 1);
  return at === piece.tokens.length - 1 && rows.some(({ text }) => text.trim() === '/**');
}

/** The index of the last `)` or `]`, before any brace, that the tokens do not open; or -1. */
export function unopenedBracket(piece: Piece, from: number, to: number): number {
  let found = -1;
  for (let [at, depth] = [from, 0]; at < to && !/^[{}]/.test(piece.word(at)); at++) {
    if (/^[([]/.test(piece.word(at))) depth++;
    else if (/^[)\]]/.test(piece.word(at)) && --depth < 0) [found, depth] = [at, 0];
  }
  return found;
}
