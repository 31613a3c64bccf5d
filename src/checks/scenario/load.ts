// Loads scenarios, and reads the `#pragma sim` lines that say what each applies to.

import type { SourceFile } from '../../source/model';
import { folderOf, joinPath, outlineOf, TreeFiles } from '../../source/index/symbols';
import { InputError, type Host } from '../request';

const SCENARIO_FOLDERS = ['bitmap', 'sbitmap', 'blk-mq'].map((area) => `kernel/scenarios/${area}`);
/** A shipped header is included by its bare name, whichever of these holds it. */
const HEADER_FOLDERS = [...SCENARIO_FOLDERS, 'kernel/harness'];
const ENDING = '.sim.c';

export interface Scenario {
  name: string;
  /** The scenario, then the headers of its own that it includes. */
  files: SourceFile[];
  isUsers: boolean;
  /** It checks one function at a time: each whose signature, as written, matches. */
  subject?: RegExp;
  /** It is tried on changes to these files. Unset: on any change. */
  paths?: RegExp;
  /** Options to try both off and on, where the changed files mention them. */
  configs: string[];
  /** The memory model that it is written for. */
  memory?: 'sc' | 'weak';
}

function pragmas(file: SourceFile, word: string): string[] {
  const pattern = new RegExp(`^#pragma sim ${word}[ \\t]+(.*\\S)`, 'gm');
  return [...file.text.matchAll(pattern)].map((match) => match[1] ?? '');
}

function globs(list: string[]): RegExp | undefined {
  const escaped = list.map((glob) => glob.replace(/[^\w*/-]/g, '\\$&').replaceAll('*', '[^/]*'));
  return list.length > 0 ? new RegExp(`^(?:${escaped.join('|')})$`) : undefined;
}

function subjectPattern(file: SourceFile): RegExp | undefined {
  const sources = pragmas(file, 'subject');
  try {
    return sources.length > 0 ? new RegExp(sources.join('|')) : undefined;
  } catch {
    throw new InputError(
      `${file.path}: "#pragma sim subject" is not followed by a regular expression`,
    );
  }
}

export function readScenario(file: SourceFile, host: Host, isUsers: boolean): Scenario {
  const [shipped, tree] = [new TreeFiles(host.shipped), new TreeFiles(host.tree)];
  const files = [file];
  for (const { path, text } of files)
    for (const { name, quoted } of outlineOf({ path, text }).includes) {
      const own =
        isUsers && quoted && path.startsWith('.patchsim/')
          ? tree.get(joinPath(folderOf(path), name))
          : undefined;
      const [header = own] =
        quoted && !own ? HEADER_FOLDERS.flatMap((at) => shipped.get(joinPath(at, name)) ?? []) : [];
      if (header && !files.includes(header)) files.push(header);
    }
  const words = (word: string): string[] =>
    pragmas(file, word).flatMap((line) => line.split(/\s+/));
  const [memory] = words('memory');
  if (memory !== undefined && memory !== 'sc' && memory !== 'weak')
    throw new InputError(`${file.path}: "#pragma sim memory" is followed by neither sc nor weak`);
  return {
    name: scenarioName(file.path),
    files,
    isUsers,
    subject: subjectPattern(file),
    paths: globs(words('files')),
    configs: words('config'),
    memory,
  };
}

const baseName = (path: string): string => path.replace(/^.*[\\/]/, '');

export function scenarioName(path: string): string {
  return baseName(path).replace(/(\.sim)?\.c$/, '');
}

/** `NAME.PART.sim.c` is a part of the scenario NAME, and runs whenever that is asked for. */
export function isCalled({ name }: Scenario, wanted: string): boolean {
  return name === wanted || name.startsWith(`${wanted}.`);
}

/** By its text alone, so that it need not be compiled to be put in its turn. */
export function hasThreads({ files }: Scenario): boolean {
  return files[0]?.text.includes('sim_spawn(') ?? false;
}

export function isScenarioFile(path: string): boolean {
  return path.endsWith(ENDING);
}

/** A user's scenario takes the place of a shipped one of the same name. */
export function loadScenarios(host: Host): Scenario[] {
  const files = new TreeFiles(host.shipped);
  const shipped = SCENARIO_FOLDERS.flatMap((folder) => files.inFolder(folder, ENDING)).sort(
    (a, b) => (baseName(a.path) < baseName(b.path) ? -1 : 1),
  );
  const all = [
    ...shipped.map((file) => readScenario(file, host, false)),
    ...host.scenarios.map((file) => readScenario(file, host, true)),
  ];
  return [...new Map(all.map((scenario) => [scenario.name, scenario])).values()];
}
