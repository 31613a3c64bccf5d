// Reviews a batch of inputs in a folder, each report beside its input. What is there is not made
// again, so a run can be stopped and taken up, and several processes can share a folder.

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Report } from '../../src/model/report';
import { blames, check, type Version } from './common';

export const OPTIONS = `
  --slice tuning|measured|FROM:TO  which part of the seeded order (default measured; 0:4 is the first four)
  --seed N                         the order (default 0)
  --match REGEXP                   only the inputs of that slice whose id matches
  --only CHECK                     one check, such as compare, instead of the whole review
  --timeout SECONDS                for each check (default 120)
  --stop-after SECONDS             start no review after that long; 0 only sums up what is there
  --inputs-only                    write the inputs and review nothing`;

export type Range = [from: number, to: number];

export interface Options {
  positionals: string[];
  slice: 'tuning' | 'measured' | Range;
  seed: number;
  match: RegExp;
  only?: string;
  timeout: number;
  stopAfter: number;
  inputsOnly: boolean;
}

export interface Input {
  id: string;
  extension: 'patch' | 'eml';
  version: Version;
  content(): string | Buffer;
}

/** The report, or the stack of a crash. */
export type Outcome = Report | string;

function numberOf(option: string, text: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`--${option} takes a whole number, not "${text}".`);
  return Number(text);
}

function sliceOf(text: string): Options['slice'] {
  if (text === 'tuning' || text === 'measured') return text;
  const [, from, to] = /^(\d+):(\d+)$/.exec(text) ?? [];
  if (!to) throw new Error(`--slice takes tuning, measured or FROM:TO, not "${text}".`);
  return [Number(from), Number(to)];
}

export function optionsOf(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      slice: { type: 'string', default: 'measured' },
      seed: { type: 'string', default: '0' },
      match: { type: 'string', default: '' },
      only: { type: 'string' },
      // Twice the product's default, so that a busy machine gives the same verdicts.
      timeout: { type: 'string', default: '120' },
      'stop-after': { type: 'string' },
      'inputs-only': { type: 'boolean', default: false },
    },
  });
  const stop = values['stop-after'];
  return {
    positionals,
    slice: sliceOf(values.slice),
    seed: numberOf('seed', values.seed),
    match: new RegExp(values.match),
    only: values.only,
    timeout: numberOf('timeout', values.timeout),
    stopAfter: stop === undefined ? Infinity : numberOf('stop-after', stop),
    inputsOnly: values['inputs-only'],
  };
}

/** Ordered by a hash of each id, so that one more item does not reorder the others. */
export function shuffled<T extends { id: string }>(items: T[], seed: number): T[] {
  return items
    .map((item) => ({ item, key: createHash('sha256').update(`${seed} ${item.id}`).digest() }))
    .sort((a, b) => a.key.compare(b.key))
    .map(({ item }) => item);
}

/** Another process sees all of the file or none of it. */
export function writeWhole(path: string, content: string | Buffer): void {
  const draft = `${path}.${process.pid}.draft`;
  writeFileSync(draft, content);
  renameSync(draft, path);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Takes the lock, unless a process that still runs has it. */
function claim(lock: string): boolean {
  try {
    if (existsSync(lock) && !isRunning(Number(readFileSync(lock, 'utf8')) || process.pid))
      rmSync(lock);
    writeFileSync(lock, String(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if (/EEXIST|ENOENT/.test((error as NodeJS.ErrnoException).code ?? '')) return false;
    throw error;
  }
}

export function isBlamed(outcome: Outcome | undefined): boolean {
  return typeof outcome === 'object' && blames(outcome);
}

function describe(outcome: Outcome): string {
  if (typeof outcome === 'string') return `CRASH ${outcome.split('\n')[0]}`;
  const blamed = outcome.results.flatMap(({ subject, findings }) =>
    findings
      .filter(({ status }) => status === 'introduced' || status === 'present')
      .map(({ property }) => `${property} in ${subject}`),
  );
  if (blamed.length > 0) return `BLAMED ${[...new Set(blamed)].join(', ')}`;
  const verdicts = outcome.results.map(({ check, verdict }) => `${check} ${verdict}`);
  return [...new Set(verdicts)].join(', ') || 'nothing was checked';
}

/** The outcomes by id. An input that has not been reviewed, here or elsewhere, has none. */
export async function reviewAll(
  inputs: Input[],
  folder: string,
  { only, timeout, stopAfter, inputsOnly }: Options,
): Promise<Map<string, Outcome>> {
  const inputPath = ({ id, extension }: Input): string => join(folder, `${id}.${extension}`);
  const reportPath = ({ id }: Input): string => join(folder, `${id}${only ? `.${only}` : ''}.json`);
  mkdirSync(folder, { recursive: true });
  for (const input of inputs)
    if (!existsSync(inputPath(input))) writeWhole(inputPath(input), input.content());
  const outcomes = new Map<string, Outcome>();
  if (inputsOnly) return outcomes;

  const deadline = Date.now() + 1000 * stopAfter;
  for (const input of inputs) {
    const lock = `${reportPath(input)}.lock`;
    if (Date.now() >= deadline || !claim(lock)) continue;
    if (!existsSync(reportPath(input))) {
      const name = `${input.id}.${input.extension}`;
      const request = { name, content: readFileSync(inputPath(input)), scenario: only, timeout };
      const start = process.cpuUsage();
      const outcome = await check(input.version, request).catch(
        (error: unknown) => (error as Error).stack ?? String(error),
      );
      const { user, system } = process.cpuUsage(start);
      writeWhole(reportPath(input), JSON.stringify(outcome));
      outcomes.set(input.id, outcome);
      console.log(`${input.id}  ${((user + system) / 1e6).toFixed(1)} s  ${describe(outcome)}`);
    }
    rmSync(lock, { force: true });
  }
  for (const input of inputs) {
    if (outcomes.has(input.id) || !existsSync(reportPath(input))) continue;
    const outcome = JSON.parse(readFileSync(reportPath(input), 'utf8')) as Outcome;
    outcomes.set(input.id, outcome);
    console.log(`${input.id}  saved  ${describe(outcome)}`);
  }
  return outcomes;
}

export function printList(title: string, items: string[]): void {
  if (items.length > 0) console.log([`  ${title}: ${items.length}`, ...items].join('\n    '));
}
