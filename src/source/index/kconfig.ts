// What the tree's Kconfig files say that an option cannot be set without.

import { folderOf, joinPath, type TreeFiles } from './symbols';

/** These are defined under init/, which a partial tree often lacks. */
const KNOWN: Record<string, string[]> = { BLK_CGROUP: ['CGROUPS'] };

/** By option, without its prefix: those that it depends on or selects, with no alternative. */
function needsIn(text: string): Map<string, string[]> {
  const needs = new Map<string, string[]>();
  const required = (condition: string): string[] =>
    condition.includes('||')
      ? []
      : (condition.match(/(?<![!\w])[A-Z][A-Z0-9_]+\b(?!\s*!?=)/g) ?? []);
  const enclosing: string[][] = [];
  let own: string[] = [];
  for (const [, word, rest = ''] of text.matchAll(
    /^[ \t]{0,8}(?:menu)?(config|if|endif|depends on|select)\b *(.*)$/gm,
  ))
    if (word === 'config') needs.set(rest.trim(), (own = enclosing.flat()));
    else if (word === 'if') enclosing.push(required(rest));
    else if (word === 'endif') enclosing.pop();
    else if (!/\bif\b/.test(rest)) own.push(...required(rest));
  return needs;
}

/** These options, and all that the Kconfig files beside `path` or in block/ make follow from them. */
export function withDependencies(options: string[], path: string, tree: TreeFiles): string[] {
  if (options.length === 0) return [];
  const files = [...new Set([folderOf(path), 'block'])].flatMap((folder) => [
    tree.get(joinPath(folder, 'Kconfig')) ?? [],
    tree.get(joinPath(folder, 'Kconfig.iosched')) ?? [],
  ]);
  const needs = needsIn(
    files
      .flat()
      .map(({ text }) => text)
      .join('\n'),
  );
  const all = new Set(options);
  for (const option of all) {
    const name = option.replace('CONFIG_', '');
    // An option of some other subsystem would bring in code that has no bearing on this file.
    const near = (needs.get(name) ?? []).filter((each) => needs.has(each) || each in KNOWN);
    for (const each of [...near, ...(KNOWN[name] ?? [])]) all.add(`CONFIG_${each}`);
  }
  return [...all];
}
