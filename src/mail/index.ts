// Reads a patch, a mail, an mbox or a saved archive page.

import { checkSize, decodeBytes, gunzip, isBinary, isGzip, normalise } from './decode/text';
import { readDiffs } from './diff/patches';
import { InputError } from './errors';
import { htmlToText, isHtml } from './decode/html';
import { splitMessages } from './decode/messages';
import { decodeMime } from './decode/mime';
import type { InputDocument, Patch, Repair } from './model';
import { appendNotes, takeNotes } from './reflow/notes';
import { QuotedLines } from './diff/quotes';
import { readFragments, readSnippets } from './diff/snippets';
import { unflatten } from './reflow';

export { InputError };
export type * from './model';

/** A mail attached to a mail, attached to a mail… */
const MAX_MIME_LAYERS = 8;

/** A cheap test for text that is worth reading: it holds a hunk, a mail, or code in a reply. */
export function mayHoldCode(text: string): boolean {
  if (/@@ -\d+(?:,\d+)? \+\d|^content-transfer-encoding: *base64/im.test(text)) return true;
  const mail = /wrote:|\[(?:RFC )?PATCH|^Subject: |^> ?[>+-]/m.test(text);
  return mail && /(?:\b(?:if|for|while) ?|for_each\w{0,40})\(|\w\);/.test(text);
}

/** Bytes as text, with `\n` for line ends. For C files too. */
export function decodeText(content: Uint8Array | string, repairs: Repair[] = []): string {
  checkSize(content);
  const text = typeof content === 'string' ? content : decodeBytes(content, repairs);
  if (isBinary(text)) throw new InputError('The input is a binary file, not a patch or a mail.');
  return text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
}

/** The readable text, or undefined if `text` is that already. */
async function rebuild(
  text: string,
  unpacked: boolean,
  guesses: Repair[],
): Promise<string | undefined> {
  const notes = guesses.map((guess) => ({ ...guess, line: 1 }));
  const note = (kind: string, message: string): void => void notes.push({ line: 1, kind, message });
  if (unpacked) note('gzip', 'The input was unpacked with gzip.');
  if (isHtml(text)) {
    text = htmlToText(text);
    note('html', 'The text was taken out of an HTML page.');
  }
  for (let layer = 0, plain; (plain = await decodeMime(text)) !== undefined; layer++) {
    if (layer === MAX_MIME_LAYERS)
      throw new InputError(`The input nests mails more than ${MAX_MIME_LAYERS} deep.`);
    if (layer === 0) note('mime', 'MIME encodings were decoded, and attached patches opened.');
    text = decodeText(plain);
  }
  const mended = normalise(text);
  const lines = unflatten(mended.text);
  if (lines) {
    for (const { kind, message } of mended.repairs) note(kind, message);
    return appendNotes(lines.text, notes.concat(lines.repairs));
  }
  return notes.length > guesses.length ? appendNotes(text, notes) : undefined;
}

function markDoubts(patches: Patch[], repairs: Repair[]): void {
  const doubts = new Map(
    repairs.flatMap((it) =>
      it.kind === 'ambiguous' || it.kind === 'second-reading' ? [[it.line, it]] : [],
    ),
  );
  if (doubts.size === 0) return;
  for (const patch of patches)
    for (const { first, last } of patch.files.flatMap((file) => file.hunks))
      for (let line = first; line <= last; line++) {
        const doubt = doubts.get(line);
        if (doubt?.kind === 'ambiguous') patch.ambiguous ??= `Line ${line}: ${doubt.message}`;
        else if (doubt) (patch.secondReadings ??= []).push(line);
      }
}

function parse(readable: string, guesses: Repair[]): Omit<InputDocument, 'text'> {
  const { text, repairs } = normalise(readable);
  const raw = text.split('\n');
  const notes = takeNotes(raw);
  const lines = new QuotedLines(raw);
  const found = splitMessages(lines.raw).map(({ message, start }) => {
    const { patches, fragments } = readDiffs(lines, message, start, repairs);
    const loose = readFragments(lines, message, start);
    for (const patch of patches)
      if (patch.depth > 0 && loose.some(({ first }) => lines.depth(first - 1) === patch.depth))
        patch.complete = false;
    const snippets = readSnippets(lines, message, start);
    return { message, patches, fragments: fragments.concat(loose), snippets };
  });
  const patches = found.flatMap((part) => part.patches);
  if (notes.some(({ kind }) => kind === 'flattened'))
    for (const { hunks } of patches.flatMap(({ files }) => files))
      for (const hunk of hunks) hunk.reindented = true;
  const all = notes.concat(guesses, repairs).sort((a, b) => a.line - b.line);
  markDoubts(patches, all);
  return {
    messages: found.map((part) => part.message),
    patches,
    snippets: found.flatMap((part) => part.snippets),
    fragments: found.flatMap((part) => part.fragments).sort((a, b) => a.first - b.first),
    repairs: all,
  };
}

/** Throws `InputError` for what is not text, or is past a limit. */
export async function readInput(content: Uint8Array | string): Promise<InputDocument> {
  checkSize(content);
  const packed = typeof content !== 'string' && isGzip(content);
  const guesses: Repair[] = [];
  const text = decodeText(packed ? await gunzip(content) : content, guesses);
  if (!/\S/.test(text)) throw new InputError('The input is empty.');
  const rebuilt = await rebuild(text, packed, guesses);
  return rebuilt === undefined
    ? { text, ...parse(text, guesses) }
    : { text, rebuilt, ...parse(rebuilt, []) };
}
