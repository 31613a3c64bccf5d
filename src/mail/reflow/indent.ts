// Indents a rebuilt hunk by its brackets, for the eye only.

import type { ReadLine } from './blanks';

const FIRST_COLUMN = /^(?:static |EXPORT_|\/\*\*|#include|(?!return|else)(?:\w+ )+\**\w+\()/;

function count(text: string, characters: RegExp): number {
  return text.split(characters).length - 1;
}

/** Each line with its mark. */
export function indentLines(lines: ReadLine[]): string[] {
  const start = (): { braces: number; parens: number; heads: number } => ({
    braces: 0,
    parens: 0,
    heads: 0,
  });
  const sides = { '-': start(), '+': start() };
  const placed = lines.map(({ mark, text, flush }) => {
    const side = sides[mark === '-' ? '-' : '+'];
    const code = /^(?:\* |\*\/|\*$|#)/.test(text) ? '' : text.replace(/".*"|\/[*/].*/g, '').trim();
    const depth = side.braces - (/^(?:\}|case |default:)/.test(code) ? 1 : 0);
    const extra = side.parens > 0 ? 2 : side.heads;
    const top = side.parens === 0 && !/^#|:$/.test(text) && (flush ?? FIRST_COLUMN.test(text));
    for (const state of mark === ' ' ? Object.values(sides) : [side]) {
      state.braces += count(code, /\{/) - count(code, /\}/);
      state.parens = Math.max(0, state.parens + count(code, /\(/) - count(code, /\)/));
      if (/^(?:if|else|for|while|\w*for_each\w*)\b/.test(code)) state.heads++;
      if (/[;{}]$/.test(code)) state.heads = 0;
    }
    return { mark, text, depth, extra, top: top && text !== '' };
  });
  const lowest = placed.reduce((least, { depth }) => Math.min(least, depth), 0);
  const base = -(placed.find(({ top }) => top)?.depth ?? lowest - 1);
  return placed.map(({ mark, text, depth, extra }) => {
    const level =
      text === '' || /^#|^(?!default)\w+:$/.test(text) ? 0 : Math.max(0, depth + base + extra);
    return mark + '\t'.repeat(Math.min(level, 12)) + (/^\*(?: |\/|$)/.test(text) ? ' ' : '') + text;
  });
}
