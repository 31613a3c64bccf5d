// Rebuilds the lines of flattened prose and quotations.
//
// Every quoted line starts with its marks, so a run of `>` words is a line break, unless it is an
// operator. A blank quoted line leaves only its marks, which add to the next line's: the depths
// are chosen, by dynamic programming, to change as seldom as they can.

import { lex, skipStatement } from '../lex';
import { isProse } from '../diff/prose';

const WIDTH = 72;
const MAX_DEPTH = 12;
/** The most words that a piece of code in prose is followed for. */
const MAX_CODE_WORDS = 1500;
const CODE_START =
  /^(?:(?:if|for|while|switch) \(|do \{|\w*for_each\w*\(|[\w.>[\]-]+ [-+|&]?= |\w+_\w+\()/;
const TAG = /^(?:[A-Z][a-z]+(?:-[a-z]+)*-by:|Cc:|Fixes:|Link:|Subject:|From:|Date:|To:|---?)$/;

interface Quoted {
  /** The depth of each word of marks before the text. */
  marks: number[];
  words: string[];
}

function isMarks(word: string | undefined): boolean {
  return /^>+$/.test(word ?? '');
}

/** `a > b` and `a >> b`, in a statement that is not finished. */
function isOperator(line: string[], words: readonly string[], at: number): boolean {
  const [previous = '', next = ''] = [line.at(-1), words[at + 1]];
  if (
    (words[at]?.length ?? 0) > 2 ||
    !/[\w)\]]$/.test(previous) ||
    !/^(?:[\w(~!]|[*-]\w)/.test(next)
  )
    return false;
  const text = line.slice(-24).join(' ');
  if (/^[+-]? ?\*|\/\*/.test(text) || isProse(`${text} ${next}`.replace(/^[+-]/, ''))) return false;
  const open = text.split('(').length > text.split(')').length;
  if (open) return true;
  if (/^[+-]? ?(?:\} )?(?:else )?(?:if|for|while|@@|\w*for_each)/.test(text)) return false;
  // The rest of a statement that began on the line above shows itself by how it ends.
  const ahead = words.slice(at + 1, at + 8);
  const rest = ahead.slice(0, ahead.findIndex(isMarks) >>> 0).join(' ');
  return (
    /[;)]|&&|\|\|/.test(rest) &&
    !/ [-+|&]?= |^(?:if|return|for|while)\b/.test(rest) &&
    !/^\w[\w *]* \*?\w+\(.*\)$/.test(text.replace(/^[+-]/, '').replace(/^return /, '= '))
  );
}

function splitAtMarks(words: readonly string[]): Quoted[] {
  const lines: Quoted[] = [{ marks: [], words: [] }];
  words.forEach((word, at) => {
    const line = lines.at(-1) ?? { marks: [], words: [] };
    if (!isMarks(word) || isOperator(line.words, words, at)) line.words.push(word);
    else if (line.words.length === 0 && line.marks.length > 0) line.marks.push(word.length);
    else lines.push({ marks: [word.length], words: [] });
  });
  return lines;
}

function isCode(words: string[]): boolean {
  const end = words.findIndex((word) => /[;{}]$/.test(word));
  const text = words.slice(0, end < 0 || end > 11 ? 12 : end + 1).join(' ');
  return (
    /^[+*-]|^\/\*|^@@|^diff |^index |[;{}(=]|^\w+:$/.test(text) &&
    (/^[+*/@-]/.test(text) || !isProse(text))
  );
}

function chooseDepths(lines: Quoted[]): number[] {
  interface Path {
    cost: number;
    depth: number;
    previous?: Path;
  }
  let paths: Path[] = [{ cost: 0, depth: 0 }];
  lines.forEach(({ marks, words }, at) => {
    const total = marks.reduce((sum, count) => sum + count, 0);
    const above = lines[at - 1]?.words ?? [];
    const [code, codeAbove] = [isCode(words), isCode(above)];
    const change =
      code && codeAbove ? 3 : code !== codeAbove || above.at(-1) === 'wrote:' ? 0.4 : 1;
    const next: Path[] = [];
    for (
      let [n, depth] = [marks.length - 1, 0];
      n >= 0 && (depth < MAX_DEPTH || next.length === 0);
      n--
    ) {
      depth += marks[n] ?? 0;
      const blanks =
        total === depth
          ? 0
          : (total - depth) % depth === 0
            ? 0.2 + (0.3 * (total - depth)) / depth
            : 0.9;
      const priced = paths.map((previous) => ({
        cost:
          previous.cost +
          blanks +
          (previous.depth === depth ? 0 : change + 0.1 * Math.abs(previous.depth - depth)),
        depth,
        previous,
      }));
      next.push(priced.reduce((a, b) => (a.cost <= b.cost ? a : b)));
    }
    paths = next.length > 0 ? next : [{ cost: 0, depth: 0, previous: paths[0] }];
  });
  const depths: number[] = [];
  let path: Path | undefined = paths.reduce((a, b) => (a.cost <= b.cost ? a : b));
  for (; path?.previous; path = path.previous) depths.push(path.depth);
  return depths.reverse();
}

/** How many words belong to a quoted line. The rest are the reply, which has no marks. */
function quotedLength(words: string[]): number {
  const code = isCode(words);
  const long = words.join(' ').length > (code ? 100 : 85);
  let [columns, comment] = [0, /^[+-]?\*/.test(words[0] ?? '') || words[1] === '*'];
  let sentence = 0;
  for (const [at, word] of words.entries()) {
    const rest = words.slice(at + 1, at + 7);
    columns += word.length + 1;
    comment = word.includes('/*') || (comment && !word.endsWith('*/'));
    const ended = code && !comment && /(?:[;{}]|\*\/)$/.test(word);
    if (ended && (/^[A-Z][a-z']*[,.?!]?$/.test(rest[0] ?? '') || isProse(rest.join(' '))))
      return at + 1;
    if (long && columns > (code ? 100 : 80)) return sentence || at;
    if (/[.?!:)]$/.test(word) && /^[A-Z]/.test(rest[0] ?? '')) sentence = at + 1;
  }
  return long && sentence ? sentence : words.length;
}

/** The words of the statement at `at`, as lines; undefined if it is not C. */
function codeAt(
  words: readonly string[],
  at: number,
): { lines: string[]; length: number } | undefined {
  if (!CODE_START.test(words.slice(at, at + 3).join(' '))) return undefined;
  const simple = !/^(?:if|for|while|switch|do)$|for_each/.test(words[at] ?? '');
  const tokens = lex(words.slice(at, at + (simple ? 30 : MAX_CODE_WORDS)).join('\n'));
  const last = tokens[skipStatement(tokens, 0) - 1];
  if (!last) return undefined;
  const lines = [''];
  let open = 0;
  for (const [n, word] of words.slice(at, at + last.row + 1).entries()) {
    const line = `${lines.pop() ?? ''} ${word}`.trim();
    const next = words[at + n + 1] ?? '';
    open += word.split('(').length - word.split(')').length;
    const head =
      /^(?:\} )?(?:else )?(?:if|for|while)\b.*\)$|else$/.test(line) &&
      next !== '{' &&
      next !== 'if';
    const ends =
      /[;{]$|\*\/$|^\w+:$/.test(line) || head || (word === '}' && !/^(?:else|while)$/.test(next));
    lines.push(line, ...(ends && open === 0 ? [''] : []));
  }
  return lines.some(isProse) ? undefined : { lines: lines.filter(Boolean), length: last.row + 1 };
}

/** Unquoted text, wrapped, with any code in it on lines of its own. */
export function layOutProse(words: readonly string[]): string[] {
  const lines: string[] = [];
  let line = '';
  const flush = (): void => {
    if (line !== '') lines.push(line);
    line = '';
  };
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? '';
    const code = codeAt(words, at);
    if (code) {
      flush();
      lines.push('', ...code.lines.map((text) => `\t${text}`), '');
      at += code.length - 1;
      continue;
    }
    const diffstat =
      words[at + 1] === '|' || /^\d+ files? changed/.test(words.slice(at, at + 3).join(' '));
    // A line must not start with what would read as a quote mark or a diff's mark.
    if (
      diffstat ||
      (TAG.test(word) && !line.includes(' | ')) ||
      (line.length + word.length >= WIDTH && !/^[>+-]/.test(word))
    )
      flush();
    line += line === '' ? word : ` ${word}`;
    if (word === 'wrote:') flush();
  }
  flush();
  return lines;
}

export function layOutMail(words: readonly string[]): string[] {
  const quoted = splitAtMarks(words);
  const depths = chooseDepths(quoted);
  return quoted.flatMap(({ marks, words: own }, at) => {
    const depth = depths[at] ?? 0;
    if (depth === 0) return layOutProse(own);
    const spare = marks.reduce((sum, count) => sum + count, 0) - depth;
    const blanks = Array.from(
      { length: Math.ceil(spare / depth) },
      (_, n) => (n === 0 && spare % depth) || depth,
    );
    const length = quotedLength(own);
    const reply = layOutProse(own.slice(length));
    // Context lines lost their space too. It is put back so that they are not taken for wrapped ones.
    const text = own.slice(0, length).join(' ');
    const context = isCode(own) && !/^(?:[+-]|@@|diff |index |(?:new|deleted) file)/.test(text);
    return [
      ...blanks.map((count) => '> '.repeat(count).trimEnd()),
      '> '.repeat(depth) + (context ? ' ' : '') + text,
      ...(reply.length > 0 ? ['', ...reply, ''] : []),
    ];
  });
}
