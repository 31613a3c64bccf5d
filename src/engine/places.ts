// From positions in compiled code to the lines that a reader sees.

import type { Func } from '../c/ir';
import type { Position } from '../c/tokens';
import type { SourceFile } from '../source/model';
import type { Listing, Place, Step } from './trace/steps';

const MAX_LISTING = 400;
const lines = new WeakMap<SourceFile, string[]>();

export function placeOf({ file, line }: Position): Place {
  const inputLine = file.inputLines?.get(line);
  const place = { file: file.path, line: file.fileLines?.[line - 1] ?? line };
  return inputLine === undefined ? place : { ...place, inputLine };
}

export function textOf({ file, line }: Position): string {
  const all = lines.get(file) ?? (file.shown ?? file.text).split(/\r?\n/);
  lines.set(file, all);
  return all[line - 1] ?? '';
}

export function zoneOf({ definition }: Func): Step['zone'] {
  const { layer } = definition;
  return layer === 'review' || layer === 'tree' ? layer : 'scenario';
}

export function listingOf({ name, definition: { file, item } }: Func): Listing {
  const length = Math.min(item.endLine - item.line + 1, MAX_LISTING);
  const shown = Array.from({ length }, (_, index) => {
    const at = { file, line: item.line + index };
    const { line, inputLine } = placeOf(at);
    const text = textOf(at).replace(/__sim_hole\(\);|__sim_unseen/g, '/* unseen */');
    return inputLine === undefined ? { line, text } : { line, text, inputLine };
  });
  return { file: file.path, function: name, lines: shown };
}
