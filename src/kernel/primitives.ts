// Loads the C that stands for the kernel's primitives, and adds the names that follow a pattern.

import type { SourceFile, Tree } from '../source/model';
import { outlineOf, TreeFiles } from '../source/index/symbols';

const ORDERS = { '': 'FULL', _relaxed: 'ONCE', _acquire: 'ACQUIRE', _release: 'RELEASE' };
/** `first` is an expression that a twin evaluates before its own work. */
const TWINS: [prefix: string, others: string[], first?: string][] = [
  ['atomic_', ['atomic64_', 'atomic_long_']],
  ['spin_', ['raw_spin_']],
  ['this_cpu_', ['raw_cpu_']],
  ['this_cpu_', ['__this_cpu_'], 'cant_migrate()'],
];
const PRINTED = ['', '_once', '_ratelimited'];

export const ALIASES = 'kernel/primitives/aliases.h';

export interface Primitives {
  primitives: SourceFile[];
  fallbacks: SourceFile[];
}

function aliases(files: SourceFile[]): SourceFile {
  const macros = files.flatMap((file) =>
    outlineOf(file).items.flatMap((item) => (item.kind === 'macro' ? item.names : [])),
  );
  const ordered = macros
    .filter((name) => name.startsWith('__ordered_'))
    .flatMap((name) =>
      Object.entries(ORDERS).map(([suffix, order]) => ({
        name: name.slice('__ordered_'.length) + suffix,
        body: `${name}(__SIM_${order}, __VA_ARGS__)`,
      })),
    );
  const printed = macros
    .filter((name) => name.startsWith('__printed_'))
    .flatMap((name) =>
      PRINTED.map((suffix) => ({
        name: name.slice('__printed_'.length) + suffix,
        body: `${name}(__VA_ARGS__)`,
      })),
    );
  const twins = [...macros, ...ordered.map(({ name }) => name)].flatMap((name) =>
    TWINS.flatMap(([prefix, others, first]) =>
      name.startsWith(prefix)
        ? others.map((other) => ({
            name: name.replace(prefix, other),
            body: first ? `(${first}, ${name}(__VA_ARGS__))` : `${name}(__VA_ARGS__)`,
          }))
        : [],
    ),
  );
  return {
    path: ALIASES,
    text: [...ordered, ...printed, ...twins]
      .filter(({ name }) => !macros.includes(name))
      .map(({ name, body }) => `#define ${name}(...) ${body}\n`)
      .join(''),
  };
}

export function loadPrimitives(shipped: Tree): Primitives {
  const files = new TreeFiles(shipped);
  const primitives = files.inFolder('kernel/primitives', /\.[ch]$/);
  return {
    primitives: [...primitives, aliases(primitives)],
    fallbacks: files.inFolder('kernel/fallbacks', /\.[ch]$/),
  };
}

/** Tracepoints are made by macros that are never expanded here. Only their arguments are evaluated. */
export function isTracepoint(name: string): boolean {
  return name.startsWith('trace_');
}
