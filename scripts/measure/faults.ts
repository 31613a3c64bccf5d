// Seeded faults in block/*.c of 6.12, of the kinds in faults/edits.ts. How many of the real ones
// does a review blame? An id is kind.file.function.ordinal, and its input is a patch against 6.12.
//
// Arguments: a folder for the inputs and reports, and the options of batch.ts.

import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { diffOf } from '../../test/system/trees/trees';
import { isBlamed, OPTIONS, optionsOf, printList, reviewAll, shuffled } from './batch';
import type { Input, Options, Outcome, Range } from './batch';
import { functionsIn, share, treeOf } from './common';
import { edited, RULES } from './faults/edits';
import { parseBody } from './faults/statements';

const VERSION = '6.12';
const TUNING = 4;
const MEASURED = 20;
const HARMLESS = join(__dirname, '../../scripts/measure/faults/harmless.tsv');
/** The sites that were read to make that table: the first of each kind in this order. */
const LABELLED = { seed: 0, count: TUNING + MEASURED };

interface Fault extends Input {
  kind: string;
}

function faultsIn(path: string): Fault[] {
  const counts = new Map<string, number>();
  return functionsIn(VERSION, path).flatMap(({ name, item, file: { text } }) => {
    const body = parseBody(text, item.start, item.end);
    return Object.entries(RULES).flatMap(([kind, rule]) =>
      rule(body, text).map((replacements): Fault => {
        // A function may be defined twice, under `#if` and `#else`.
        const stem = `${kind}.${basename(path, '.c')}.${name}`;
        const ordinal = (counts.get(stem) ?? 0) + 1;
        counts.set(stem, ordinal);
        const content = (): string => diffOf(path, text, edited(text, replacements));
        return { id: `${stem}.${ordinal}`, kind, extension: 'patch', version: VERSION, content };
      }),
    );
  });
}

/** Where sites are few, the measured slice reaches back into the tuning slice. */
function rangeOf(slice: Options['slice'], sites: number): Range {
  if (slice === 'tuning') return [0, TUNING];
  if (slice !== 'measured') return slice;
  const from = Math.max(0, Math.min(TUNING, sites - MEASURED));
  return [from, from + MEASURED];
}

function harmlessReasons(): Map<string, string> {
  const rows = readFileSync(HARMLESS, 'utf8').matchAll(/^([^#\s]+)\t(.+)$/gm);
  return new Map([...rows].map(([, id = '', reason = '']) => [id, reason]));
}

/** Prints one kind's part of the summary, and returns the real faults that were reviewed. */
function summarise(ids: string[], sites: Fault[], outcomes: Map<string, Outcome>): string[] {
  const reasons = harmlessReasons();
  const read = shuffled(sites, LABELLED.seed).slice(0, LABELLED.count);
  const reviewed = ids.filter((id) => outcomes.has(id));
  const real = reviewed.filter((id) => !reasons.has(id));
  const blamed = (id: string): boolean => isBlamed(outcomes.get(id));
  const missed = real.filter((id) => !blamed(id));
  console.log(
    `  ${reviewed.length} reviewed, ${real.length} real, ${real.length - missed.length} of those blamed`,
  );
  printList('missed', missed);
  printList(
    'crashed',
    reviewed.filter((id) => typeof outcomes.get(id) === 'string'),
  );
  printList(
    'harmless (model-labelled)',
    reviewed
      .filter((id) => reasons.has(id))
      .map((id) => `${id}${blamed(id) ? ' BLAMED' : ''}: ${reasons.get(id)}`),
  );
  printList(
    'not labelled, and counted as real',
    real.filter((id) => !read.some((site) => site.id === id)),
  );
  return real;
}

export async function main(args: string[]): Promise<void> {
  const options = optionsOf(args);
  const [folder, ...rest] = options.positionals;
  if (!folder || rest.length > 0) throw new Error(`usage: faults FOLDER [options]${OPTIONS}`);
  const all = readdirSync(join(treeOf(VERSION), 'block'))
    .filter((name) => name.endsWith('.c'))
    .flatMap((name) => faultsIn(`block/${name}`));
  const kinds = Object.keys(RULES).map((kind) => {
    const sites = shuffled(
      all.filter((fault) => fault.kind === kind),
      options.seed,
    );
    const slice = sites.slice(...rangeOf(options.slice, sites.length));
    return { kind, sites, chosen: slice.filter(({ id }) => options.match.test(id)) };
  });
  const inputs = kinds.flatMap(({ chosen }) => chosen);
  const outcomes = await reviewAll(inputs, folder, options);

  const real: string[] = [];
  for (const { kind, sites, chosen } of kinds.filter(({ chosen }) => chosen.length > 0)) {
    const few = sites.length < MEASURED ? 'only ' : '';
    const tuned = chosen.filter((fault) => sites.indexOf(fault) < TUNING).length;
    console.log(
      `${kind}: the tree has ${few}${sites.length} sites; ${chosen.length} chosen, ${tuned} of them in the tuning slice`,
    );
    const ids = chosen.map(({ id }) => id);
    if (!options.inputsOnly) real.push(...summarise(ids, sites, outcomes));
  }
  const blamed = real.filter((id) => isBlamed(outcomes.get(id)));
  console.log(`${inputs.length} inputs in ${folder}, ${outcomes.size} reviewed`);
  if (real.length > 0) console.log(`real faults blamed: ${share(blamed.length, real.length)}`);
}
