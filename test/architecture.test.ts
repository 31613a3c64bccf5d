// The rules of docs/architecture.md that a lint rule on one file cannot see.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';

const SRC = join(__dirname, '../src');
const sources = new Map(
  readdirSync(SRC, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.tsx?$/.test(path))
    .map((path) => [path, readFileSync(join(SRC, path), 'utf8')]),
);

function importsOf(path: string): string[] {
  return [...sources.get(path).matchAll(/from '(\.[^']*)'/g)].flatMap(([, name]) =>
    ['.ts', '.tsx', '/index.ts']
      .map((ending) => join(SRC, dirname(path), name + ending))
      .filter((file) => existsSync(file))
      .map((file) => relative(SRC, file)),
  );
}

test('no file imports itself by way of others, even for a type', () => {
  const done = new Set<string>();
  const cycles: string[] = [];
  const visit = (path: string, trail: string[]) => {
    if (trail.includes(path)) cycles.push([...trail.slice(trail.indexOf(path)), path].join(' > '));
    else if (!done.has(path)) for (const next of importsOf(path)) visit(next, [...trail, path]);
    done.add(path);
  };
  for (const path of sources.keys()) visit(path, []);
  expect(sources.size).toBeGreaterThan(100);
  expect(cycles).toEqual([]);
});

test('one module sets a verdict', () => {
  const sets = /verdict: [^;,}<\n]*'(holds|violated|differs|inconclusive)'|\.verdict = /;
  const setters = [...sources].filter(([, text]) => sets.test(text)).map(([path]) => path);
  expect(setters).toEqual([join('review', 'verdict.ts')]);
});
