// Where Patchsim's own files are: beside the bundle, or in the checkout when run from source.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Viewer } from '../report';

const bundled = existsSync(join(__dirname, 'tree-sitter-c.wasm'));

/** The folder that holds `kernel/` and `engine/runtime/`. */
export const shippedRoot = bundled ? __dirname : join(__dirname, '..');

/** The path of a file that the build writes. */
export function builtFile(name: string): string {
  return join(bundled ? __dirname : join(__dirname, '../../dist'), name);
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
