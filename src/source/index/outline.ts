// The functions of a file, with their outermost loops and their barriers.

import { lex, skipStatement, startsLoop, type Token } from '../../mail/lex';
import { scan } from './scan';

export interface Lines {
  line: number;
  endLine: number;
}

export interface FunctionOutline extends Lines {
  name: string;
  loops: Lines[];
  barriers: number[];
}

const BARRIER =
  /^(?:smp_(?:[rw]?mb|mb__\w+|store_mb)|(?:smp_(?:load|store)|atomic\w+|test_bit|\w*xchg)_(?:acquire|release)|test_and_set_bit_lock|clear_bit_unlock)$/;
const WORTH_READING = /\b(?:while|for|smp_\w+)\b|for_?each|_(?:acquire|release|bit_(?:un)?lock)\b/;

/** `do { … } while (0)` runs once. */
function runsOnce(tokens: Token[], at: number, end: number): boolean {
  const tail = tokens.slice(end - 4, end - 1).map((token) => token.text);
  return tokens[at]?.text === 'do' && /^\((?:0|false)\)$/.test(tail.join(''));
}

function outlineBody(text: string, outline: FunctionOutline): void {
  const tokens = lex(text);
  const lineAt = (at: number): number => outline.line + (tokens[at]?.row ?? 0);
  let loopEnd = 0;
  let ignored = -1;
  for (let at = tokens.findIndex((token) => token.text === '{') + 1; at < tokens.length; at++) {
    if (BARRIER.test(tokens[at]?.text ?? '') && tokens[at + 1]?.text === '(')
      outline.barriers.push(lineAt(at));
    if (at < loopEnd || at === ignored || !startsLoop(tokens, at)) continue;
    if (tokens[at + 2]?.text === '__sim_unseen') continue;
    const end = skipStatement(tokens, at);
    if (end > 0 && runsOnce(tokens, at, end)) {
      ignored = end - 5;
      continue;
    }
    loopEnd = end < 0 ? tokens.length : end;
    outline.loops.push({ line: lineAt(at), endLine: lineAt(loopEnd - 1) });
  }
}

export function outlineFunctions(text: string): FunctionOutline[] {
  return scan(text)
    .items.filter((item) => item.kind === 'function')
    .map(({ names, line, endLine, start, end }) => {
      const outline = { name: names[0] ?? '', line, endLine, loops: [], barriers: [] };
      const body = text.slice(start, end);
      if (WORTH_READING.test(body)) outlineBody(body, outline);
      return outline;
    });
}
