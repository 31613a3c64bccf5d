// Where Patchsim's own files are: beside the bundle, or in the checkout when run from source.

import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Viewer } from '../report';
import { hash } from '../source/store';

const bundled = existsSync(join(__dirname, 'tree-sitter-c.wasm'));

/** The folder that holds `kernel/` and `engine/runtime/`. */
export const shippedRoot = bundled ? __dirname : join(__dirname, '..');

/** The path of a file that the build writes. */
export function builtFile(name: string): string {
  return join(bundled ? __dirname : join(__dirname, '../../dist'), name);
}

/** Holds the runtime, as the build compiled it. */
export const precompiledFolder = bundled ? builtFile('engine/precompiled') : undefined;

let id: string | undefined;

/** Differs between any two builds whose compilers might. Run from source, it is never the same. */
export function buildId(): string {
  const parts = ['worker.js', 'tree-sitter-c.wasm'];
  return (id ??= bundled
    ? parts.map((name) => hash(readFileSync(builtFile(name)))).join()
    : randomUUID());
}

export function readWasm(name: string): Uint8Array {
  const inPackage = join(__dirname, '../../node_modules', name.replace('.wasm', ''), name);
  return readFileSync(bundled ? builtFile(name) : inPackage);
}

/** The panel's script and style sheet, for a report that stands alone. */
export function readViewer(): Viewer {
  const read = (name: string): string => readFileSync(builtFile(name), 'utf8');
  return { script: read('webview.js'), style: read('webview.css') };
}
