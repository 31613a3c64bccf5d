// All that a compiled program holds, as text that two programs can be compared by.

import type { Program } from '../../src/c/ir';
import { attempt } from '../../src/c/tokens';

export function dump(program: Program): string[] {
  const numbers = new Map<object, number>();
  const numberOf = (object: object) =>
    numbers.get(object) ?? numbers.set(object, numbers.size).size - 1;
  const records = new Set<{ name: string; layout(): object }>();
  const shown = (key: string, value) => {
    if (typeof value === 'bigint') return `${value}`;
    if (value instanceof Set || value instanceof Map) return [...value];
    if (value instanceof Error) return value.message;
    if (key === 'file') return value.path;
    if (key === 'at') return value?.line;
    if (key === 'targets') return value.map(numberOf);
    if (key === '' || !value?.kind) return value;
    if (value.kind === 'record') records.add(value);
    const isNamed = value.definition || /^(record|global)$/.test(value.kind);
    if (isNamed) return `${value.name}#${numberOf(value)}`;
    return value.kind === 'slot' ? [value.size, value.tracked, numberOf(value)] : value;
  };
  const text = (value: object) => JSON.stringify(value, shown);
  return [
    ...program.definitions.map(({ file, item, layer }) => `${file.path}:${item.line} ${layer}`),
    ...program.globals.map(text),
    ...program.functions.flatMap(({ definition: _, blocks, ...func }) => [
      text(func),
      ...blocks.map((block) => `${func.name} ${numberOf(block)} ${text(block)}`),
    ]),
    ...[...records].map((record) => `${record.name} ${text(attempt(() => record.layout()) ?? {})}`),
  ];
}
