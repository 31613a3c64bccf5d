// How many functions compile with no trap in their own body.

import { loadParser } from '../../src/c/parse/syntax';
import { CompileError } from '../../src/c/tokens';
import { nodeHost } from '../../src/host/host';
import { optionsFor } from '../../src/checks/compare/subjects/options';
import { survey, trapIn } from '../../src/checks/compare/subjects/survey';
import { ChangeContext } from '../../src/checks/change/context';
import { Compiler } from '../../src/checks/side';
import { sourceChange } from '../../src/source/patch/changes';
import {
  BITMAP_FILES,
  share,
  sourceOf,
  TAG_FILES,
  treeOf,
  versionsIn,
  type Version,
} from './common';
import { functionsOf } from '../../src/checks/change/edits';

/** For each function of a file, what stops it from compiling, if anything does. */
export async function trapsIn(version: Version, path: string): Promise<[string, string?][]> {
  const host = nodeHost({ tree: treeOf(version) });
  await loadParser((name) => host.wasm(name));
  const { text } = sourceOf(version, path);
  const change = sourceChange(path, text);
  const context = new ChangeContext(
    change,
    { name: path, content: text },
    host,
    new Compiler(host),
  );
  return functionsOf(change.after).map((func) => {
    try {
      const trap = trapIn(
        survey(context, change.after, func, optionsFor(func.item.condition)).func,
      );
      return [func.name, trap && `line ${trap.line}: ${trap.text}`];
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      return [func.name, error.message];
    }
  });
}

export async function main(args: string[]): Promise<void> {
  for (const version of versionsIn(args))
    for (const path of [...BITMAP_FILES, ...TAG_FILES]) {
      const all = await trapsIn(version, path);
      const failed = all.filter(([, trap]) => trap);
      console.log(`${version} ${path}: ${share(all.length - failed.length, all.length)}`);
      for (const [name, trap] of failed) console.log(`  ${name}: ${trap}`);
    }
}
