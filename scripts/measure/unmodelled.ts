// The functions that block code calls and that have neither a body nor a model, by use.
//
//   node scripts/measure/run.mjs unmodelled TREE… [--all]
//
// Each function of block/, lib/sbitmap.c and drivers/block/ is preprocessed as a check would, and
// every call left in it is looked up. What those files define themselves counts as having a body.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { builtin } from '../../src/c/calls/builtins';
import type { Binding } from '../../src/c/emit/context';
import { loadParser } from '../../src/c/parse/syntax';
import { attempt, type Token } from '../../src/c/tokens';
import { functionsOf } from '../../src/checks/change/edits';
import { Compiler } from '../../src/checks/side';
import { nodeHost } from '../../src/host/host';
import { isTracepoint } from '../../src/kernel/primitives';
import { macrosOf } from '../../src/source/index/symbols';
import type { SourceFile } from '../../src/source/model';

const SHOWN = 40;
const KEYWORD =
  /^(if|for|while|switch|return|sizeof|case|else|do|goto|_*(typeof|asm|volatile|attribute|alignof)_*|_[A-Z]\w+|void|char|short|int|long|unsigned|const|__(sim|rt)_\w+|__builtin_types_compatible_p)$/;

function sourcesIn(root: string, compiler: Compiler): SourceFile[] {
  const under = (folder: string): string[] =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.[ch]$/.test(name))
      .map((name) => `${folder}/${name}`);
  const paths = [...under('block'), 'lib/sbitmap.c', ...under('drivers/block')];
  return paths.sort().flatMap((path) => compiler.filesOf({ kind: 'checkout' }).get(path) ?? []);
}

/** The names called in a function's body. One that is also used as a value is a variable. */
function callsIn(tokens: Token[]): string[] {
  const start = tokens.findIndex(({ text }) => text === '{');
  const values = new Set<string>();
  const calls: string[] = [];
  let attributes = 0;
  for (const [at, { kind, text }] of tokens.entries()) {
    if (attributes > 0) attributes += text === '(' ? 1 : text === ')' ? -1 : 0;
    else if (tokens[at - 1]?.text === '__attribute__') attributes = 1;
    else if (kind !== 'name' || /^(->|\.|struct)$/.test(tokens[at - 1]?.text ?? '')) continue;
    else if (tokens[at + 1]?.text !== '(') values.add(text);
    else if (at > start) calls.push(text);
  }
  return calls.filter((name) => !values.has(name) && !KEYWORD.test(name) && !builtin(name));
}

const hasBody = (binding: Binding | undefined): boolean =>
  binding?.kind === 'function' && binding.func.hasBody;

function unmodelled(root: string): Map<string, number> {
  const compiler = new Compiler(nodeHost({ tree: root }));
  const files = sourcesIn(root, compiler);
  const own = new Set([
    ...functionsOf({ files }).map(({ name }) => name),
    ...files.flatMap((file) => [...macrosOf(file)]),
  ]);
  const uses = new Map<string, number>();
  for (const file of files.filter(({ path }) => path.endsWith('.c'))) {
    const unit = compiler.unit({
      revision: { files: [file] },
      tree: { kind: 'checkout' },
      scenario: [],
      bits: 64,
      weak: false,
      defines: { CONFIG_BLOCK: '1', CONFIG_SMP: '1' },
      reviewed: [],
      texts: [],
    });
    const { preprocessor } = unit;
    const known = new Map<string, boolean>();
    for (const { item } of functionsOf({ files: [file] })) {
      const from = { file, item, layer: 'review' } as const;
      const isKnown = (name: string): boolean =>
        own.has(name) ||
        isTracepoint(name) ||
        unit.isTypedef(name, from) ||
        !preprocessor.find(name, from, ({ kind }) => kind === 'function', true).next().done ||
        hasBody(unit.find(name, from));
      for (const name of callsIn(attempt(() => preprocessor.tokensOf(from)) ?? [])) {
        if (!known.has(name)) known.set(name, isKnown(name));
        if (!known.get(name)) uses.set(name, (uses.get(name) ?? 0) + 1);
      }
    }
  }
  return uses;
}

export async function main(args: string[]): Promise<void> {
  await loadParser((name) => nodeHost().wasm(name));
  const trees = args.filter((arg) => arg !== '--all');
  if (trees.length === 0) throw new Error('usage: run.mjs unmodelled TREE… [--all]');
  for (const tree of trees) {
    const uses = [...unmodelled(tree)].sort(([a, m], [b, n]) => n - m || a.localeCompare(b));
    const calls = uses.reduce((sum, [, count]) => sum + count, 0);
    console.log(`${tree}: ${calls} calls to ${uses.length} functions with no body or model`);
    for (const [name, count] of args.includes('--all') ? uses : uses.slice(0, SHOWN))
      console.log(`  ${count} ${name}`);
  }
}
