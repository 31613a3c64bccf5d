// Compiles the runtime's C for one kind of build, once.

import type { Program } from '../../c/ir';
import { compileProgram } from '../../c/program';
import { Unit } from '../../c/unit';
import { Library } from '../../source/index/library';
import type { Tree } from '../../source/model';
import { outlineOf, TreeFiles } from '../../source/index/symbols';
import type { Store } from '../../source/store';
import { ACCESS, LAYOUT, MARK, REASON, STATUS, THREAD } from '../layout';

export interface Build {
  bits: 32 | 64;
  threaded: boolean;
  tracing: boolean;
  weak: boolean;
}

export interface Toolkit {
  /** Holds `engine/runtime/`. */
  shipped: Tree;
  store?: Store;
}

const compiled = new Map<string, Program>();

export function runtimeFor(build: Build, toolkit: Toolkit): Program {
  const key = JSON.stringify([build.bits, build.threaded, build.tracing, build.weak]);
  const program = compiled.get(key) ?? compile(build, toolkit);
  compiled.set(key, program);
  return program;
}

function compile({ bits, threaded, tracing, weak }: Build, { shipped, store }: Toolkit): Program {
  const scenario = new TreeFiles(shipped).inFolder('engine/runtime', /\.[ch]$/);
  const flags = { PROGRAM_BITS: bits, THREADED: +threaded, TRACING: +tracing, WEAK: +weak };
  const numbers = { ...LAYOUT, ...STATUS, ...REASON, ...THREAD, ...MARK, ...ACCESS, ...flags };
  const library = new Library({
    tree: new TreeFiles(undefined),
    revision: { files: [] },
    scenario,
    primitives: [],
    fallbacks: [],
    reviewed: new Set(),
  });
  const options = {
    bits: 32 as const,
    defines: Object.fromEntries(Object.entries(numbers).map(([name, n]) => [name, String(n)])),
    ignored: () => false,
    changed: () => false,
    mentions: () => false,
  };
  const unit = new Unit(library, options, store);
  const names = scenario.flatMap((file) =>
    outlineOf(file).items.flatMap((item) => (item.kind === 'function' ? item.names : [])),
  );
  const program = compileProgram(
    unit,
    names.filter((name) => name.startsWith('rt_')),
  );
  const broken = program.sites.find(({ kind }) => kind === 'trap' || kind === 'assumption');
  if (broken)
    throw new Error(
      `${broken.file.path}:${broken.line}: ${broken.text ?? JSON.stringify(broken.assumption)}`,
    );
  return program;
}
