// The text that a debugger shows for each file of a run.
//
// The file on disk is often not the one that ran, since the patch is not applied. It is shown only
// if it agrees with the run's listings; otherwise the listings are, each line at its own number.

import { basename, join, relative } from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Place, Run } from '../../engine/trace/steps';
import { diskTree } from '../../host/tree';

export interface Whereabouts {
  /** The root of the source tree. */
  tree?: string;
  /** The path of the patch or mail, in which breakpoints may be set too. */
  input?: string;
}

interface File {
  name: string;
  lines: Map<number, string>;
  source: DebugProtocol.Source;
}

const MAX_LINE = 1_000_000;

function samePath(a: string | undefined, b: string | undefined): boolean {
  return a !== undefined && b !== undefined && relative(a, b) === '';
}

function knownLines({ trace, listings }: Run): Map<string, Map<number, string>> {
  const files = new Map<string, Map<number, string>>();
  const note = (file: string, line: number, text: string): void => {
    const lines = files.get(file) ?? new Map<number, string>();
    files.set(file, lines);
    if (line > 0 && line <= MAX_LINE) lines.set(line, text);
  };
  for (const { place, code } of trace) note(place.file, place.line, code);
  for (const { file, lines } of listings)
    for (const { line, text } of lines) note(file, line, text);
  return files;
}

export class Sources {
  private readonly files: File[];

  constructor(
    run: Run,
    private readonly where: Whereabouts,
  ) {
    const { tree: root } = where;
    const tree = root === undefined ? undefined : diskTree(root);
    this.files = [...knownLines(run)].map(([name, lines], at) => {
      const onDisk = tree?.read(name)?.split('\n');
      const agrees =
        onDisk && [...lines].every(([line, text]) => onDisk[line - 1]?.trim() === text.trim());
      const found =
        root && agrees
          ? { path: join(root, name) }
          : { path: name, sourceReference: at + 1, origin: 'as simulated' };
      return { name, lines, source: { name: basename(name), ...found } };
    });
  }

  sourceOf({ file }: Place): DebugProtocol.Source | undefined {
    return this.files.find(({ name }) => name === file)?.source;
  }

  text(reference: number): string | undefined {
    const lines = this.files[reference - 1]?.lines;
    if (!lines) return undefined;
    const length = [...lines.keys()].reduce((a, b) => Math.max(a, b), 0);
    return Array.from({ length }, (_, at) => lines.get(at + 1) ?? '').join('\n');
  }

  /** The line of `source` that shows `place`, if any does. */
  lineIn(source: DebugProtocol.Source, place: Place): number | undefined {
    const own = this.sourceOf(place);
    const same = own?.sourceReference
      ? own.name === source.name && own.sourceReference === source.sourceReference
      : samePath(own?.path, source.path);
    if (same) return place.line;
    return samePath(source.path, this.where.input) ? place.inputLine : undefined;
  }
}
