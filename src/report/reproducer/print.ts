// Turns tokens back into text that is laid out as their source was.

import { rawTokens } from '../../c/preprocess';
import { spell, type Token } from '../../c/tokens';
import type { Definition } from '../../source/index/library';
import type { SourceFile } from '../../source/model';

const lineCache = new WeakMap<SourceFile, string[]>();

function sourceLine(file: SourceFile, line: number): string {
  const lines = lineCache.get(file) ?? file.text.split('\n');
  lineCache.set(file, lines);
  return lines[line - 1] ?? '';
}

/** Tokens that a macro brought together must not fuse into one. */
function spaced(tokens: Token[]): Token[] {
  return tokens.map((token, at) => {
    const before = tokens[at - 1];
    const fuses = /^(\w\w|[-+&|<>/*]{2})$/.test(`${before?.text.at(-1)}${token.text[0]}`);
    return fuses && (token.from || before?.from) ? { ...token, space: true } : token;
  });
}

export function oneLine(tokens: Token[]): string {
  return spell(spaced(tokens));
}

/** Keeps lines and indentation, and loses comments. */
export function layOut(tokens: Token[]): string {
  const lines: [Token, ...Token[]][] = [];
  for (const token of tokens) {
    const line = lines.at(-1);
    // The arguments of a macro may come from an earlier line than the token before them.
    if (line && line[0].file === token.file && line[0].line >= token.line) line.push(token);
    else lines.push([token]);
  }
  const texts = lines.map((line, at) => {
    const [{ file, line: number }] = line;
    const gap = at > 0 && sourceLine(file, number - 1).trim() === '' ? '\n' : '';
    return `${gap}${/^[ \t]*/.exec(sourceLine(file, number))?.[0]}${oneLine(line)}`;
  });
  return texts.join('\n');
}

/** The definition's own characters, if `tokens` are still what they spell. */
export function textOf(tokens: Token[], definition: Definition): string {
  const { file, item } = definition;
  const same = spell(rawTokens(definition)) === spell(tokens);
  return same ? file.text.slice(item.start, item.end) : layOut(tokens);
}

/** Text from a patch, made safe to stand in a comment. */
export function commentText(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ').replace(/\*(?=\/)|\/(?=\*)/g, '$& ');
}
