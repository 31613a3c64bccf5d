// Reviews block-layer patches that were mailed from 2021 to 2023 and merged. How many are blamed?
// The evidence of a merge is that every hunk applies in reverse, without fuzz, to 6.12 or else 6.1.
// An id is that version and the mail's commit in the archive.
//
// Arguments: the repository, a folder for the inputs and reports, and the options of batch.ts.

import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { editsOf } from '../../src/checks/change/edits';
import { nodeHost } from '../../src/host/host';
import { readInput, type FileDiff, type InputDocument } from '../../src/mail';
import type { Tree } from '../../src/source/model';
import { findChanges } from '../../src/source/patch/changes';
import { isReply, topic } from '../../src/source/patch/series';
import { isBlamed, OPTIONS, optionsOf, printList, reviewAll, shuffled, writeWhole } from './batch';
import type { Input, Range } from './batch';
import { share, treeOf, type Version } from './common';
import { mails } from './inbox';

const YEARS = [2021, 2022, 2023];
const SLICES: Record<'tuning' | 'measured', Range> = { tuning: [0, 50], measured: [50, 200] };
const PATH =
  /(?:(?:drivers\/)?block\/\S+\.[ch]|lib\/sbitmap\.c|include\/linux\/(?:blk[\w-]*|bio[\w-]*|bvec|sbitmap)\.h)/;
const HAS_DIFF = new RegExp(`^\\+\\+\\+ b/${PATH.source}`, 'm');
const IN_SCOPE = new RegExp(`^${PATH.source}$`);

interface Candidate {
  id: string;
  version: Version;
  commit: string;
  subject: string;
}

/** Whether the file holds one side of each hunk, line for line and in order. */
function holdsSide({ oldPath, newPath, hunks }: FileDiff, side: '+' | '-', tree: Tree): boolean {
  const path = side === '+' ? newPath : oldPath;
  if (path === undefined) return tree.read(oldPath ?? newPath ?? '') === undefined;
  const text = `\n${tree.read(path) ?? ''}`;
  let at = 0;
  return hunks.every(({ lines }) => {
    const shown = lines.filter(({ mark }) => mark === ' ' || mark === side);
    at = text.indexOf(`\n${shown.map((line) => `${line.text}\n`).join('')}`, at);
    return at++ >= 0;
  });
}

function mergedIn(document: InputDocument, version: Version): boolean {
  const { tree } = nodeHost({ tree: treeOf(version) });
  const [patch, ...others] = document.patches;
  if (!tree || !patch?.complete || patch.depth > 0 || others.length > 0) return false;
  const holds = (side: '+' | '-'): boolean =>
    patch.files.every((file) => holdsSide(file, side, tree));
  // A patch that applies both ways shows nothing.
  if (!holds('+') || holds('-')) return false;
  return findChanges(document, tree)
    .changes.filter(({ origin }) => origin.kind === 'patch')
    .flatMap(({ before, after }) => [...editsOf(before), ...editsOf(after)])
    .some(({ file }) => IN_SCOPE.test(file.path));
}

/** For each subject, the last version that applies. */
async function findCandidates(repository: string): Promise<Candidate[]> {
  const bySubject = new Map<string, Candidate>();
  for (const { id: commit, bytes } of mails(repository, (year) => YEARS.includes(year))) {
    if (!HAS_DIFF.test(bytes.toString('latin1'))) continue;
    const document = await readInput(bytes);
    const [message] = document.messages;
    if (!message || isReply(message)) continue;
    const version = (['6.12', '6.1'] as const).find((each) => mergedIn(document, each));
    if (!version) continue;
    const subject = topic(message).replace(/^(\[[^\]]*\]\s*)+/, '');
    const id = `${version}-${commit.slice(0, 12)}`;
    bySubject.set(subject.toLowerCase().replace(/\W/g, ''), { id, version, commit, subject });
  }
  return [...bySubject.values()];
}

async function candidatesIn(repository: string, folder: string): Promise<Candidate[]> {
  const cache = join(folder, 'candidates.jsonl');
  if (!existsSync(cache)) {
    const found = await findCandidates(repository);
    mkdirSync(folder, { recursive: true });
    writeWhole(cache, found.map((each) => `${JSON.stringify(each)}\n`).join(''));
  }
  const lines = readFileSync(cache, 'utf8').match(/.+/g) ?? [];
  return lines.map((line) => JSON.parse(line) as Candidate);
}

export async function main(args: string[]): Promise<void> {
  const options = optionsOf(args);
  const [repository, folder, ...rest] = options.positionals;
  if (!repository || !folder || rest.length > 0)
    throw new Error(`usage: merged REPOSITORY FOLDER [options]${OPTIONS}`);
  const all = shuffled(await candidatesIn(repository, folder), options.seed);
  const range = typeof options.slice === 'string' ? SLICES[options.slice] : options.slice;
  const chosen = all.slice(...range).filter(({ id }) => options.match.test(id));
  const inputs = chosen.map(({ id, version, commit }): Input => {
    const content = (): Buffer => execFileSync('git', ['-C', repository, 'show', `${commit}:m`]);
    return { id, version, extension: 'eml', content };
  });
  const outcomes = await reviewAll(inputs, folder, options);

  const tuned = chosen.filter((each) => all.indexOf(each) < SLICES.tuning[1]).length;
  console.log(
    `${all.length} merged patches apply; ${chosen.length} chosen, ${tuned} of them in the tuning slice`,
  );
  console.log(`${inputs.length} inputs in ${folder}, ${outcomes.size} reviewed`);
  if (outcomes.size === 0) return;
  const blamed = chosen.filter(({ id }) => isBlamed(outcomes.get(id)));
  const crashed = chosen.filter(({ id }) => typeof outcomes.get(id) === 'string');
  const titleOf = ({ id, subject }: Candidate): string => `${id} ${subject}`;
  console.log(`blamed: ${share(blamed.length, outcomes.size)}; crashes: ${crashed.length}`);
  printList('blamed', blamed.map(titleOf));
  printList('crashed', crashed.map(titleOf));
}
