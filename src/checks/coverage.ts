// What the runs of a search reached: changed lines, assumptions, bounds and shared fields.

import type { CodeAssumption } from '../c/assumptions';
import type { Program, Site } from '../c/ir';
import type { Position } from '../c/tokens';
import { MARK } from '../engine/layout';
import { placeOf, zoneOf } from '../engine/places';
import type { Place } from '../engine/trace/steps';
import type { Entry } from '../source/index/symbols';
import type { Edit } from './change/edits';
import type { FieldUse } from '../model/report';

export interface Coverage {
  program: Program;
  marks: Uint8Array;
}

export function reachedSites({ program, marks }: Coverage, kind: Site['kind']): Site[] {
  return program.sites.filter((site) => site.kind === kind && marks[site.id + 1]);
}

export function assumptionsMet(coverage: Coverage): CodeAssumption[] {
  return reachedSites(coverage, 'assumption').flatMap(({ assumption }) => assumption ?? []);
}

export const lineKey = ({ file, line }: Place): string => `${file}:${line}`;

export function reachedLines(coverage: Coverage): Set<string> {
  return new Set(
    reachedSites(coverage, 'cover').flatMap(({ lines = [] }) =>
      lines.map((at) => lineKey(placeOf(at))),
    ),
  );
}

/** Whether a program uses a changed type, constant or variable. Those have no lines to run. */
export function usesChangedData({ definitions }: Program, edits: Edit[]): boolean {
  return edits.some(
    ({ item }) =>
      item.kind !== 'function' &&
      item.kind !== 'macro' &&
      definitions.some((used) => used.item === item),
  );
}

/** Whether a program holds any changed code, reached or not. */
export function holdsChange(program: Pick<Program, 'definitions'>, edits: Entry[]): boolean {
  return edits.some(({ item }) => program.definitions.some((used) => used.item === item));
}

export function unreachedLines(edits: Edit[], reached: ReadonlySet<string>): Place[] {
  const lines: Position[] = edits.flatMap(({ item, lines }) =>
    item.kind === 'function' || item.kind === 'macro' ? lines : [],
  );
  return lines.map(placeOf).filter((place) => !reached.has(lineKey(place)));
}

export function fieldUses({ program, marks }: Coverage): FieldUse[] {
  const uses = new Map<string, FieldUse>();
  const shared = new Set(
    program.sites.flatMap((site) =>
      (marks[site.id + 1] ?? 0) & MARK.SHARED ? (site.field ?? []) : [],
    ),
  );
  for (const func of program.functions)
    for (const instruction of func.blocks.flatMap(({ code }) => code)) {
      const { op } = instruction;
      if (op !== 'load' && op !== 'store' && op !== 'runtime') continue;
      const { field, id } = instruction.site;
      const mark = marks[id + 1] ?? 0;
      if (
        !field ||
        !mark ||
        zoneOf(func) === 'scenario' ||
        !(shared.has(field) || mark & MARK.LOCKED)
      )
        continue;
      const marked =
        op === 'runtime'
          ? 'atomic'
          : 'order' in instruction &&
            instruction.order > 0 &&
            (op === 'load' ? 'READ_ONCE' : 'WRITE_ONCE');
      const locked = mark & MARK.LOCKED && (mark & MARK.UNLOCKED ? 'a lock, sometimes' : 'a lock');
      const protection = [marked, locked, mark & MARK.IN_SECTION && 'RCU'].filter(
        (text) => typeof text === 'string',
      );
      const access = op === 'load' ? 'read' : op === 'store' ? 'write' : 'update';
      const place = placeOf(instruction.site);
      uses.set(`${field} ${access} ${lineKey(place)}`, {
        field,
        function: func.name,
        access,
        place,
        protection,
      });
    }
  return [...uses.values()];
}
