// Encodes raw IR as a WebAssembly module.

import type { Func } from '../../c/ir';
import { LAYOUT } from '../layout';
import { Bytes, valueType } from './bytes';
import type { Image } from './image';
import { Assembler } from './instructions';
import { Body, planUnwinding } from './unwind';

function signature(params: readonly { wide: boolean }[], result: boolean | undefined): string {
  const types = params.map(({ wide }) => valueType(wide));
  return [
    0x60,
    types.length,
    ...types,
    ...(result === undefined ? [0] : [1, valueType(result)]),
  ].join();
}

/** Memory is exported as `memory`, and `host` calls are imported from `host`. */
export function encode(functions: Func[], exported: Func[], image: Image): Uint8Array<ArrayBuffer> {
  const imports = new Map<string, string>();
  for (const { blocks } of functions)
    for (const { code } of blocks)
      for (const i of code)
        if (i.op === 'host') imports.set(i.name, signature(i.args, i.dst?.wide));
  const own = functions.map(({ params, result }) =>
    signature(params, result === 'none' ? undefined : result === 'wide'),
  );
  const types = [...new Set([...imports.values(), ...own])];
  const numbers = new Map([...imports.keys(), ...functions].map((key, index) => [key, index]));

  const module = new Bytes();
  module.bytes(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
  module.section(1, types, (out, type) => out.bytes(...type.split(',').map(Number)));
  module.section(2, [...imports], (out, [name, type]) => {
    out.sized('host');
    out.sized(name);
    out.bytes(0);
    out.unsigned(types.indexOf(type));
  });
  module.section(3, own, (out, type) => out.unsigned(types.indexOf(type)));
  module.section(5, [LAYOUT.END >> 16], (out, pages) => {
    out.bytes(0);
    out.unsigned(pages);
  });
  module.section(7, [undefined, ...exported], (out, func) => {
    out.sized(func?.name ?? 'memory');
    out.bytes(func ? 0 : 2);
    out.unsigned(func ? (numbers.get(func) ?? 0) : 0);
  });
  const unwinding = planUnwinding(functions, image);
  const code = new Assembler(numbers);
  module.section(10, functions, (out, func) => {
    code.length = 0;
    new Body(func, code, unwinding).write();
    out.sized(code);
  });
  return module.data;
}
