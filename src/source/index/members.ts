// Which members a struct has, as far as the files of a change and the tree's headers say.

import { isName, lex } from '../../mail/lex';
import type { Tree } from '../model';
import { isSafePath } from '../patch/place';

export interface Members {
  names: Set<string>;
  /** False when some are unseen. */
  whole: boolean;
}

const MAX_HEADERS = 300;

function membersIn(text: string, tag: string): Members | undefined {
  const start = text.search(new RegExp(`\\b(?:struct|union) ${tag}\\s*\\{`));
  if (start < 0) return undefined;
  const tokens = lex(text.slice(start, start + 100_000));
  const names = new Set<string>();
  for (let [at, depth] = [2, 0]; at < tokens.length; at++) {
    const word = tokens[at]?.text;
    if (word === '{') depth++;
    if (word === '}' && --depth === 0) break;
    if (isName(word) && /^(?:[;,[:)]|__\w+)$/.test(tokens[at + 1]?.text ?? '')) names.add(word);
  }
  return { names, whole: !names.has('__sim_unseen') };
}

/** Looks in `text`, then in the tree's copy of `path` and what that includes, nearest first. */
export function findMembers(
  tag: string,
  text: string,
  path: string,
  tree?: Tree,
): Members | undefined {
  const own = membersIn(text, tag);
  if (own?.whole || !tree) return own;
  const queue = new Set([path]);
  for (const file of queue) {
    const source = tree.read(file) ?? '';
    const found = membersIn(source, tag);
    // The patch may add members that the tree lacks.
    if (found) return { names: new Set([...found.names, ...(own?.names ?? [])]), whole: true };
    for (const [, quote, name = ''] of source.matchAll(/^#\s*include ([<"])([\w./-]+)/gm)) {
      const header = quote === '"' ? file.replace(/[^/]*$/, name) : `include/${name}`;
      if (queue.size < MAX_HEADERS && isSafePath(header)) queue.add(header);
    }
  }
  return own;
}
