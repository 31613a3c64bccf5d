// Runs C through the whole engine, with the primitives, and with no tree unless one is given.

import { loadParser } from '../../src/c/parse/syntax';
import { searchInputs } from '../../src/engine/search/inputs';
import { searchSchedules } from '../../src/engine/search/schedules';
import { nodeHost } from '../../src/host/host';
import { Side, Compiler } from '../../src/checks/side';

const host = nodeHost();
const compiler = new Compiler(host);

/** Compiles a scenario that needs nothing else. */
export async function build(text, { bits = 64, weak = false, defines = {}, tree = '' } = {}) {
  await loadParser((name) => host.wasm(name));
  const scenario = [{ path: 'test.sim.c', text }];
  const spec = {
    revision: { files: [] },
    tree: { kind: 'checkout' } as const,
    scenario,
    bits,
    weak,
    defines,
    reviewed: [],
    texts: [],
  };
  return new Side(tree ? new Compiler(nodeHost({ tree })) : compiler, spec).executable;
}

/** Searches a scenario to its end. */
export async function search(text, options = {}) {
  const executable = await build(text, options);
  const all = { deadline: performance.now() + 60_000, ...options };
  const outcome = (executable.threaded ? searchSchedules : searchInputs)(executable, all);
  return { executable, ...outcome };
}

/** The value of `unsigned long long test(void)`, or the property that it breaks. */
export async function evaluate(source, options = {}) {
  const { violations, gaps, outcomes, stopped } = await search(
    `${source}\nvoid sim_main(void) { sim_outcome(test()); }`,
    options,
  );
  if (gaps.length > 0) return `unsupported: ${gaps[0].message}`;
  return violations[0]?.property ?? stopped ?? [...outcomes][0];
}
