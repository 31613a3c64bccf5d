// The CONFIG options that a function needs, and those on which its change depends.

import { withDependencies } from '../../../source/index/kconfig';
import type { Definition } from '../../../source/index/library';
import type { Condition } from '../../../source/index/scan';
import { folderOf, joinPath, type Entry } from '../../../source/index/symbols';
import { tokensOf, type Edit } from '../../change/edits';
import type { ChangeContext, SideOptions } from '../../change/context';
import type { Subject } from './subjects';
import type { Survey } from './survey';

/** How many helpers deep a changed line may be from the option that decides what it does. */
const DEPTH = 3;
/** The primitives stand for what these choose between. */
const MODELLED =
  /^CONFIG_(64BIT|SMP|BLOCK|PREEMPT\w*|\w*(LOCKDEP|DEBUG(?!_FS)|PROVE|SAN|ARCH|GENERIC|TRAC)\w*)$/;

/** The block layer and sbitmap are always there. */
const isChoice = (name: string): boolean => !/_(BLOCK|SBITMAP)$/.test(name);

const optionsIn = (text: string): string[] => text.match(/\bCONFIG_(?!64BIT)\w+/g) ?? [];

/** The options without which a definition is not compiled at all. */
export function optionsFor(condition: Condition | undefined): SideOptions {
  if (!condition) return {};
  const outer = optionsFor(condition.parent);
  const { test, negated } = condition;
  const width = /^\(?\s*BITS_PER_LONG\s*==\s*(32|64)\s*\)?\s*$/.exec(test)?.[1];
  if (width) return { ...outer, bits: (width === '32') === negated ? 64 : 32 };
  const names =
    negated || test.includes('!') ? [] : (test.match(/\b(CONFIG_\w+|__BIG_ENDIAN)\b/g) ?? []);
  return {
    ...outer,
    defines: { ...outer.defines, ...Object.fromEntries(names.map((name) => [name, '1'])) },
  };
}

/** The options that a function's own text tests, on either side. */
export function testedBy(subject: Subject): string[] {
  const tokens = [subject, subject.old ?? subject].flatMap(tokensOf);
  return optionsIn(tokens.map(({ text }) => text).join(' '));
}

function conditionsOf(condition: Condition | undefined): string {
  return condition ? `${condition.test} ${conditionsOf(condition.parent)}` : '';
}

/** The options that changed code tests, or that choose between the helpers it uses and their stubs. */
export function behindChange({ unit }: Survey, edits: Edit[]): string[] {
  const helpers = new Map<string | undefined, Definition>();
  for (const definition of [...unit.used, ...unit.preprocessor.used]) {
    const { item, layer } = definition;
    if (/review|tree/.test(layer) && /function|macro/.test(item.kind))
      helpers.set(item.names[0], definition);
  }
  const used = edits.filter(({ item }) => helpers.get(item.names[0])?.item === item);
  let words = used.flatMap((edit) =>
    tokensOf(edit).flatMap(({ text, line }) => (edit.file.changed?.has(line) ? text : [])),
  );
  const texts: string[] = [];
  for (let depth = 0; depth < DEPTH; depth++) {
    const found = [...new Set(words)].flatMap((word) => helpers.get(word) ?? []);
    const inline = found.filter(({ file }) => file.path.endsWith('.h'));
    words = inline.flatMap((helper) => tokensOf(helper).map(({ text }) => text));
    texts.push(...words, ...found.map(({ item }) => conditionsOf(item.condition)));
  }
  const own = used.flatMap(tokensOf).map(({ text }) => text);
  return [
    ...optionsIn(own.join(' ')),
    ...optionsIn(texts.join(' ')).filter((name) => !MODELLED.test(name)),
  ];
}

/** The options without which the tree's Makefiles do not build these files. */
export function building({ tree }: ChangeContext, paths: string[]): string[] {
  return [...new Set(paths)].flatMap((path) => {
    const makefile = tree.get(joinPath(folderOf(path), 'Makefile'));
    const object = path.replace(/.*\//, '').replace(/\.c$/, '.o');
    const rules = makefile?.text.replaceAll('\\\n', ' ').split('\n') ?? [];
    return optionsIn(rules.find((rule) => rule.split(/\s+/).includes(object)) ?? '').filter(
      isChoice,
    );
  });
}

/** These options with all that they need, less those that the user has set. */
export function enabling(
  { tree, request }: ChangeContext,
  path: string,
  names: string[],
): Record<string, string> {
  const all = withDependencies(names, path, tree).filter(
    (name) => names.includes(name) || isChoice(name),
  );
  return Object.fromEntries(
    all.filter((name) => !(name in (request.config ?? {}))).map((name) => [name, '1']),
  );
}

/** The options without which a function is not in the kernel at all. */
export function optionsNeeded(context: ChangeContext, { file, item }: Entry): SideOptions {
  const { bits, defines = {} } = optionsFor(item.condition);
  const names = [...Object.keys(defines), ...building(context, [file.path])];
  return { bits, defines: enabling(context, file.path, names) };
}
