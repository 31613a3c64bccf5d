import { InputError } from './errors';
import type { FileDiff, InputDocument, Mark, Message } from './model';

export { InputError };
export type * from './model';

/** A cheap test for text that is worth reading. */
export function mayHoldCode(text: string): boolean {
  return /@@ -\d+(?:,\d+)? \+\d+/.test(text);
}

export async function readInput(content: Uint8Array | string): Promise<InputDocument> {
  const text = typeof content === 'string' ? content : new TextDecoder().decode(content);
  if (text.trim() === '') throw new InputError('The input is empty.');
  const lines = text.split(/\r?\n/);
  const subject = /^Subject: (.*)/m.exec(text)?.[1];
  const message: Message = { first: 1, last: lines.length, references: [], subject };
  const files: FileDiff[] = [];
  const path = (line: string): string | undefined => /^... [ab]\/(\S+)/.exec(line)?.[1];
  let last = 0;
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? '';
    const next = lines[at + 1] ?? '';
    if (line.startsWith('--- ') && next.startsWith('+++ ')) {
      const index = /^index (\w+)\.\.(\w+)/.exec(lines[at - 1] ?? '');
      const blobs = { oldBlob: index?.[1], newBlob: index?.[2] };
      const first = index ? at - 1 : at + 1;
      files.push({ oldPath: path(line), newPath: path(next), ...blobs, line: first, hunks: [] });
    }
    const header = /^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@ ?(.*)/.exec(line);
    if (!header) continue;
    const [oldCount, newCount] = [Number(header[2] ?? 1), Number(header[4] ?? 1)];
    const first = at + 1;
    const body = [];
    for (let [a, b] = [oldCount, newCount]; (a > 0 || b > 0) && at + 1 < lines.length;) {
      const row = lines[++at] ?? '';
      const mark = (row[0] === '+' || row[0] === '-' ? row[0] : ' ') as Mark;
      if (mark !== '+') a--;
      if (mark !== '-') b--;
      body.push({ mark, text: row.slice(1), line: at + 1 });
    }
    last = at + 1;
    const starts = { oldStart: Number(header[1]), newStart: Number(header[3]) };
    const rest = { heading: header[5] ?? '', lines: body, complete: true, first, last };
    files.at(-1)?.hunks.push({ ...starts, oldCount, newCount, ...rest });
  }
  const patches = files[0]
    ? [{ message, depth: 0, files, complete: true, first: files[0].line, last }]
    : [];
  return { text, messages: [message], patches, snippets: [], fragments: [], repairs: [] };
}
