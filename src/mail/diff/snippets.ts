// Finds the code that is left in a message once its diffs are taken: fragments of diffs that have
// lost their headers, and C that a reviewer wrote into the prose.

import { isName, lex, skipGroup, skipStatement, startsLoop, type Token } from '../lex';
import type { CodeLine, Fragment, HunkLine, Message, Snippet } from '../model';
import { endsInComment, isElision, isProse } from './prose';
import type { QuotedLines } from './quotes';

const DIFF_LINE = /^[+-](?![+-]{2})(?:\t|.*(?:[;{}]|\*\/)\s*$|\s*(?:if \(|\/\*|#[a-z]))/;
const CODE_START =
  /^\s*(?:(?:if|for|while|switch) ?\(|do\s*(?:\{|$)|(?:return|goto|break|continue)\b[^;]*;|(?:static|struct|unsigned|const|void|int|long|bool|char|enum|[us]\d+|\w+_t) [\w *]+(?:[=;,([]|$)|[*(]*[A-Za-z_][\w.>[\])-]*(?:\(|\+\+|--| ?(?:[-+*/|&^]|<<|>>)?= ))/;
const TYPE_WORD =
  /^(?:struct|union|enum|unsigned|signed|int|long|short|char|void|bool|const|volatile|static|inline|else|return|goto|case|sizeof|do|__\w+)$/;

function readFragment(lines: QuotedLines, message: Message, seed: number, floor: number): Fragment {
  const depth = lines.depth(seed);
  const belongs = (at: number): boolean => {
    if (at < floor || at >= message.last || lines.taken[at] || lines.depth(at) !== depth)
      return false;
    const text = lines.text(at);
    if (/^-- ?$/.test(text) || isElision(text)) return false;
    return /^[+\t-]|^ \s/.test(text) || (text.trim() === '' ? depth > 0 : !isProse(text));
  };
  let [first, end] = [seed, seed + 1];
  while (belongs(first - 1)) first--;
  while (belongs(end)) end++;
  while (lines.text(first).trim() === '') first++;
  while (lines.text(end - 1).trim() === '') end--;
  const body: HunkLine[] = [];
  for (let at = first; at < end; at++) {
    const text = lines.text(at);
    const mark = text[0] === '+' || text[0] === '-' ? text[0] : ' ';
    body.push({ mark, text: text.replace(/^[ +-]/, ''), line: at + 1 });
  }
  lines.taken.fill(1, first, end);
  return { message, first: first + 1, last: end, lines: body };
}

export function readFragments(lines: QuotedLines, message: Message, start: number): Fragment[] {
  const fragments: Fragment[] = [];
  for (let at = start; at < message.last; at++) {
    const text = lines.taken[at] ? '' : lines.text(at).slice(0, 400);
    if (DIFF_LINE.test(text) && !isProse(text.slice(1)))
      fragments.push(readFragment(lines, message, at, start));
  }
  return fragments;
}

/** Lines of code from `first` on. While a brace is open, replies in between are passed over. */
function gather(lines: QuotedLines, first: number, end: number): CodeLine[] {
  const depth = lines.depth(first);
  const run: CodeLine[] = [];
  let [braces, comment] = [0, false];
  for (let at = first; at < end; at++) {
    if (lines.depth(at) < depth && braces > 0) continue;
    if (lines.depth(at) !== depth || lines.taken[at]) break;
    const text = lines.text(at);
    if (text.trim() === '' && braces <= 0) {
      if (!CODE_START.test(lines.text(at + 1).slice(0, 200))) break;
    } else if (!comment && (isProse(text) || /^-- ?$/.test(text))) break;
    if (!comment) braces += text.split('{').length - text.split('}').length;
    comment = endsInComment(text, comment);
    run.push({ text, line: at + 1 });
  }
  return run;
}

/** Words side by side, as in `x = y you do`, or an elision: not something that could compile. */
function readsAsC(tokens: Token[]): boolean {
  const plain = (at: number): boolean =>
    isName(tokens[at]?.text) && !TYPE_WORD.test(tokens[at]?.text ?? '');
  return tokens.every(({ text, row }, at) => {
    if (text === '.' && tokens[at + 1]?.text === '.') return false;
    if (/^[^\w"'#!%&(-/:-?[\]^{-~]/.test(text)) return false;
    if (plain(at) && tokens[at + 1]?.text === 'do') return false;
    if (!plain(at) || !plain(at + 1)) return true;
    return tokens[at + 1]?.row === row && !plain(at + 2) && !/=$/.test(tokens[at - 1]?.text ?? '');
  });
}

/** The index after the function definition that starts at `at`, or -1. */
function skipFunction(tokens: Token[], at: number): number {
  let open = at;
  while (open < at + 12 && (isName(tokens[open]?.text) || tokens[open]?.text === '*')) open++;
  if (open < at + 2 || tokens[open]?.text !== '(' || tokens[at]?.text === 'else') return -1;
  const body = skipGroup(tokens, open);
  return tokens[body]?.text === '{' ? skipGroup(tokens, body) : -1;
}

/** Whether `text` is one function definition and nothing else. */
export function isFunction(text: string): boolean {
  const tokens = lex(text);
  return skipFunction(tokens, 0) === tokens.length && readsAsC(tokens);
}

function dedent(lines: CodeLine[]): CodeLine[] {
  const indent = /^\s*/.exec(lines[0]?.text ?? '')?.[0] ?? '';
  return lines.map(({ text, line }) => ({
    text: (text.startsWith(indent) ? text.slice(indent.length) : text).trimEnd(),
    line,
  }));
}

interface Part {
  kind: Snippet['kind'];
  from: number;
  to: number;
}

/** Splits a run into whole functions, and sequences of whole statements. */
function parts(tokens: Token[]): Part[] {
  const found: Part[] = [];
  for (let at = 0, failures = 0; at < tokens.length && failures < 20;) {
    const defined = skipFunction(tokens, at);
    const label = isName(tokens[at]?.text) && tokens[at + 1]?.text === ':' && found.length > 0;
    const end = defined > 0 ? defined : skipStatement(tokens, label ? at + 2 : at);
    const last = found.at(-1);
    if (end > 0 && readsAsC(tokens.slice(at, end))) {
      const hasBody = startsLoop(tokens, at) && tokens[skipGroup(tokens, at + 1)]?.text !== ';';
      const kind = defined > 0 ? 'function' : hasBody ? 'loop' : 'statements';
      if (last?.to === at && (last.kind === 'function') === (kind === 'function'))
        Object.assign(last, { to: end, kind: kind === 'function' ? kind : 'statements' });
      else found.push({ kind, from: at, to: end });
      at = end;
      continue;
    }
    const brace = tokens.findIndex((token, n) => n >= at && token.text === '{');
    if (brace >= 0 && (tokens[brace]?.row ?? 0) - (tokens[at]?.row ?? 0) < 3) {
      // What follows is inside a block that is cut short or elided: not a proposal by itself.
      found.push({ kind: 'cut', from: at, to: tokens.length });
      break;
    }
    for (const row = tokens[at]?.row; at < tokens.length && tokens[at]?.row === row;) at++;
    failures++;
  }
  return found;
}

export function readSnippets(lines: QuotedLines, message: Message, start: number): Snippet[] {
  const snippets: Snippet[] = [];
  for (let at = start; at < message.last; at++) {
    if (lines.taken[at] || !CODE_START.test(lines.text(at).slice(0, 200))) continue;
    const run = gather(lines, at, message.last);
    for (const { line } of run) lines.taken[line - 1] = 1;
    const tokens = lex(run.map(({ text }) => text).join('\n'));
    for (const { kind, from, to } of parts(tokens)) {
      const [top, bottom] = [tokens[from]?.row ?? 0, tokens[to - 1]?.row ?? 0];
      if (tokens[from - 1]?.row === top || tokens[to]?.row === bottom) continue;
      const code = dedent(run.slice(top, bottom + 1));
      const span = { first: code[0]?.line ?? 0, last: code.at(-1)?.line ?? 0 };
      snippets.push({ kind, message, depth: lines.depth(at), lines: code, ...span });
    }
  }
  return snippets;
}
