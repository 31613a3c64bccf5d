// Quotes the code that a reply is about: from the input where it is at hand, else from the run.

import type { Place, Run } from '../engine/trace/steps';
import type { CodeLine, InputDocument } from '../mail/model';
import type { Result } from '../model/report';
import { printable, wrap } from './plain';

const MAX_LINES = 24;
const CONTEXT = 3;
const TRIMMED = '[...]';

function expandTabs(text: string): string {
  return text.split('\t').reduce((line, part) => line.padEnd((line.length | 7) + 1) + part);
}

/** Code that is too wide for the mail gets narrower indents, and is then folded under its mark. */
function quoted(texts: string[], width: number): string[] {
  const lines = texts.map((text) =>
    text === TRIMMED ? text : `> ${printable(text, '\t')}`.trimEnd(),
  );
  if (lines.every((line) => expandTabs(line).length <= width)) return lines;
  return lines.flatMap((line) => {
    const spaced = line.replaceAll('\t', '    ');
    if (spaced.length <= width) return spaced;
    const lead = /^> [-+]? */.exec(spaced)?.[0] ?? '';
    const short = lead.slice(0, width / 2);
    return wrap(spaced.slice(lead.length), width, short, `${short}    `);
  });
}

/** The lines that lead up to `focus`, since a comment goes below what it is about. */
function around(lines: string[], focus: number, from = 0): string[] {
  const end = Math.min(lines.length, Math.max(focus + 5, MAX_LINES));
  const start = Math.max(0, from, end - MAX_LINES);
  return [
    ...(start > 0 ? [TRIMMED] : []),
    ...lines.slice(start, end),
    ...(end < lines.length ? [TRIMMED] : []),
  ];
}

function fromInput(
  { patches, snippets }: InputDocument,
  inputLines: number[],
): string[] | undefined {
  const blocks: { head: string[]; lines: (CodeLine & { mark?: string })[] }[] = [
    ...patches.flatMap(({ files }) =>
      files.flatMap(({ oldPath, newPath, hunks }) =>
        hunks.map(({ oldStart, oldCount, newStart, newCount, heading, lines }) => ({
          head: [
            newPath ? `+++ b/${newPath}` : `--- a/${oldPath}`,
            `@@ -${oldStart},${oldCount} +${newStart},${newCount} @@ ${heading.replace(/\(.*/, '(...)')}`,
          ],
          lines,
        })),
      ),
    ),
    ...snippets.map(({ lines }) => ({ head: [], lines })),
  ];
  const shown = new Map(
    blocks.flatMap((block) =>
      block.lines.map((line, at) => [line.line, { block, at, ...line }] as const),
    ),
  );
  const hits = inputLines.flatMap((line) => shown.get(line) ?? []);
  const hit = hits.find(({ mark }) => mark !== ' ') ?? hits[0];
  if (!hit) return undefined;
  const texts = hit.block.lines.map(({ mark = '', text }) => mark + text);
  const firstChange = hit.block.lines.findIndex(({ mark }) => mark !== ' ');
  return [...hit.block.head, ...around(texts, hit.at, Math.min(firstChange, hit.at) - CONTEXT)];
}

function fromListing({ listings }: Run, place: Place | undefined): string[] {
  for (const { file, lines } of listings) {
    const at = file === place?.file ? lines.findIndex(({ line }) => line === place.line) : -1;
    if (at >= 0)
      return around(
        lines.map(({ text }) => text),
        at,
      );
  }
  return [];
}

/** The hunk with the last changed line that `run` passed, or with no run the result's first. */
export function quoteCode(
  run: Run | undefined,
  { origin: { line }, subject }: Result,
  input: InputDocument | undefined,
  width: number,
): string[] {
  const steps = (run?.trace ?? []).filter(({ zone }) => zone === 'review').reverse();
  const following = Array.from({ length: MAX_LINES }, (_, offset) => line + offset);
  const passed = steps.flatMap(({ place }) => place.inputLine ?? []);
  const lines =
    (input && (fromInput(input, passed) ?? fromInput(input, following))) ??
    (run
      ? fromListing(run, (steps.find((step) => step.function === subject) ?? steps[0])?.place)
      : []);
  return quoted(lines, width);
}
