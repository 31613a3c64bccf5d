// Changes each name that the shipped scenarios ask about, one at a time, and compiles them against
// the tree that results. Read each that is "not named": the scenario then takes another way.
//
//   node scripts/measure/run.mjs renames TREE [SCENARIO…]

import { loadParser } from '../../src/c/parse/syntax';
import { leftOutOf, missingIn } from '../../src/checks/scenario/fit';
import { loadScenarios, type Scenario } from '../../src/checks/scenario/load';
import { Compiler, Side } from '../../src/checks/side';
import { nodeHost } from '../../src/host/host';
import type { Tree } from '../../src/source/model';
import { blockLayerWords, renamedTree } from '../../test/kernel/scenarios/renamed';

const QUERY = /\bsim_(?:(?:defined|arity|parameter_is)\((?:struct )?|has_member\([^,]*, )(\w+)/g;

function probedNames({ files }: Scenario): Set<string> {
  return new Set(files.flatMap(({ text }) => [...text.matchAll(QUERY)].map((it) => it[1] ?? '')));
}

/** All that the scenario has to say of what it did not find, and the functions that it compiled. */
function compile({ files }: Scenario, tree: Tree | undefined): { said: string; code: string } {
  const side = new Side(new Compiler({ ...nodeHost(), tree }), {
    revision: { files: [] },
    scenario: files,
    bits: 64,
    weak: false,
    defines: {},
    reviewed: [],
    texts: [],
  });
  const unmet = side.unmet();
  if (unmet) return { said: unmet.join(' '), code: '' };
  const { sites, functions } = side.program;
  const traps = sites.filter(({ kind, file }) => kind === 'trap' && files.includes(file));
  const own = functions.filter(({ definition }) => files.includes(definition.file));
  return {
    said: [...missingIn(leftOutOf(side)), ...traps.map(({ text }) => text)].join(' '),
    code: own.map(({ name, blocks }) => `${name} ${blocks.flatMap((it) => it.code).length}`).join(),
  };
}

export async function main([root, ...wanted]: string[]): Promise<void> {
  if (root === undefined) throw new Error('usage: run.mjs renames TREE [SCENARIO…]');
  const host = nodeHost({ tree: root });
  await loadParser((name) => host.wasm(name));
  const words = blockLayerWords(root);
  for (const scenario of loadScenarios(host)) {
    if (scenario.subject || (wanted.length > 0 && !wanted.includes(scenario.name))) continue;
    const unchanged = compile(scenario, host.tree);
    const found = {
      named: [] as string[],
      'not needed': [] as string[],
      'not named': [] as string[],
    };
    for (const name of [...probedNames(scenario)].filter((it) => words.has(it))) {
      const { said, code } = compile(scenario, renamedTree(root, name));
      const isNamed = new RegExp(`\\b${name}\\b`).test(said);
      found[isNamed ? 'named' : code === unchanged.code ? 'not needed' : 'not named'].push(name);
    }
    console.log(scenario.name);
    for (const [outcome, names] of Object.entries(found))
      if (names.length > 0) console.log(`  ${outcome} (${names.length}): ${names.join(' ')}`);
  }
}
