// What the race search saw of a shared field, a state or a line.

import type { Step } from '../../engine/trace/steps';
import type { Result, StateEdge } from '../../model/report';
import { code, table, text } from './markdown';

const MOST_ROWS = 16;

function rowsTable(head: string[], rows: string[][]): string {
  const distinct = [...new Map(rows.map((row) => [row.join(), row])).values()];
  const more = distinct.length > MOST_ROWS ? [[`and ${distinct.length - MOST_ROWS} more`]] : [];
  return table([head, ...distinct.slice(0, MOST_ROWS), ...more]);
}

function hasWord(haystack: string | undefined, word: string): boolean {
  return haystack?.split(/\W+/).includes(word) ?? false;
}

function usesOf(results: Result[], wanted: (field: string) => boolean): string[] {
  const uses = results.flatMap(({ fields = [] }) => fields).filter(({ field }) => wanted(field));
  return [...new Set(uses.map(({ field }) => field))].flatMap((field) => {
    const rows = uses
      .filter((use) => use.field === field)
      .sort((a, b) => b.access.localeCompare(a.access))
      .map((use) => [
        code(use.function),
        `${use.access}s`,
        text(use.protection.join(', ') || 'nothing'),
      ]);
    return [
      `**${code(field)}** is shared`,
      rowsTable(['function', 'access', 'protected by'], rows),
    ];
  });
}

function transitions(edges: StateEdge[]): string[] {
  const changes = { added: 'added by the change', removed: 'removed by the change', kept: '' };
  const rows = edges.map(({ from, to, by, change }) => [
    `${code(from)} → ${code(to)}`,
    code(by),
    changes[change],
  ]);
  return rows.length > 0 ? [rowsTable(['transition', 'made by', ''], rows)] : [];
}

export function sharedHover(all: Result[], name: string, line: number): string | undefined {
  const results = all.filter(({ kind }) => kind === 'schedules');
  const here = (step: Step): boolean => step.place.inputLine === line;
  // Fields that this line changes, for a hover on the call or the constant that changes them.
  const written = results
    .flatMap(({ fields = [] }) => fields)
    .filter(({ place, access }) => place.inputLine === line && access !== 'read');
  // A diagram may shorten MQ_RQ_IDLE to IDLE.
  const isState = (state: string): boolean =>
    hasWord(state, name) || (/^[A-Z_]+$/.test(name) && name.endsWith(`_${state.toUpperCase()}`));
  const edges = results
    .flatMap(({ diagram = [] }) => diagram)
    .filter(({ from, to, by }) => isState(from) || isState(to) || by === name);
  const named = usesOf(results, (field) => field.split('.').at(-1) === name);
  const uses =
    named.length > 0 || edges.length === 0
      ? named
      : usesOf(results, (field) => written.some((use) => use.field === field));
  const passing = results
    .flatMap(({ findings }) => findings)
    .filter(({ trace }) => trace.some(here))
    .map(({ property, status }) => `${code(property)} (${status})`);
  const parts = [...transitions(edges), ...uses];
  if (parts.length > 0 && passing.length > 0)
    parts.push(`Findings that pass through this line: ${[...new Set(passing)].join(', ')}`);
  return parts.join('\n\n') || undefined;
}
