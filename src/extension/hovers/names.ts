// What a helper or a macro does, and what this use of it expands to.

import type { Explanation } from '../../checks/request';
import { block, prose, text } from './markdown';

const MOST_LINES = 24;

function shortened(source: string): string {
  const lines = source.split('\n');
  return lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES), '/* … */'].join('\n') : source;
}

export function nameHover({ summary, definition, expansion, file, line }: Explanation): string {
  return [
    definition && block(shortened(definition)),
    // A kernel-doc comment has a paragraph for each argument.
    summary
      ?.split(/\n(?=@|\n)/)
      .map((paragraph) => prose(paragraph.trim()))
      .join('\n\n'),
    expansion && `Expands here to:\n\n${block(shortened(expansion))}`,
    file && `*${text(line === undefined ? file : `${file}:${line}`)}*`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/**
 * The name that `lines` start with, and its arguments if it is called. In a patch, the lines
 * after the first lose their marks, and those of the other side are passed over.
 */
export function callText([first = '', ...rest]: string[], mark?: string): string {
  const other = mark === '-' ? /^[> ]*\+/ : /^[> ]*-(?!>)/;
  const more =
    mark === undefined
      ? rest
      : rest.filter((line) => !other.test(line)).map((line) => line.replace(/^[> ]*[-+]?/, ''));
  const source = [first, ...more].join('\n');
  const [opening = '', name = '', bracket] = /^(\w+)(\s*\()?/.exec(source) ?? [];
  if (!bracket) return name;
  for (let at = opening.length, depth = 1; at < source.length; at++) {
    if (source[at] === '(') depth++;
    if (source[at] === ')' && --depth === 0) return source.slice(0, at + 1);
  }
  return name;
}
