// Rewrites the encoded messages of a mail or an mbox as plain ones.

import PostalMime, { type Attachment } from 'postal-mime';
import { decodeBytes, isBinary, plainCharacters } from './text';
import { InputError } from '../errors';
import { htmlToText } from './html';
import { isDecoded } from './transfer';
import { FORMAT_PATCH, isSeparator, readHeader, type Header } from './messages';

const KEPT = ['From', 'Date', 'Subject', 'Message-ID', 'In-Reply-To', 'References'];

const TRANSFER_ENCODING = 'content-transfer-encoding';

function claimsEncoding({ fields }: Header): boolean {
  return /quoted-printable|base64/i.test(fields.get(TRANSFER_ENCODING) ?? '');
}

/** Plain `format=flowed` is left alone: its soft breaks are mended like any other wrapping. */
function hasStructure({ fields }: Header): boolean {
  return /^(?:multipart\/|message\/|text\/html)|delsp="?yes/i.test(
    fields.get('content-type') ?? '',
  );
}

function attachedText({ content, filename, mimeType }: Attachment): string[] {
  if (/pgp|pkcs/.test(mimeType)) return [];
  const text = typeof content === 'string' ? content : decodeBytes(new Uint8Array(content));
  if (isBinary(text) || !/^@@ -\d/m.test(text)) return [];
  return [`[Attached: ${(filename ?? mimeType).replace(/\s/g, ' ')}]`, '', text];
}

async function decodeMessage(lines: string[], header: Header, line: number): Promise<string> {
  const separator = isSeparator(lines, 0) ? lines.slice(0, 1) : [];
  let raw = lines.slice(separator.length).join('\n');
  // To a flowed reader a blank context line is a soft break, which would corrupt the hunk.
  if (!/delsp="?yes/i.test(raw))
    raw = raw.replace(/([;\s]format="?)flowed(?="?(?:;|$))/gim, '$1fixed');
  const mail = await PostalMime.parse(raw).catch((error: unknown) => {
    const cause = error instanceof Error ? error.message : String(error);
    throw new InputError(`The mail at line ${line} cannot be decoded: ${cause}`);
  });
  const fields = KEPT.flatMap((name) => {
    const value = header.fields.get(name.toLowerCase());
    return value === undefined ? [] : [`${name}: ${value}`];
  });
  const body = mail.text ?? htmlToText(mail.html ?? '');
  return [...separator, ...fields, '', body, ...mail.attachments.flatMap(attachedText)].join('\n');
}

/** `head` and `body` as they are to be decoded, or undefined if they are plain. */
function encodedForm(header: Header, head: string[], body: string[]): string[] | undefined {
  const encoding = header.fields.get(TRANSFER_ENCODING) ?? '';
  if (claimsEncoding(header) && !isDecoded(encoding, body))
    // Spaces after a soft break are padding that was added on the way.
    return head.concat(body.map((line) => (line.trimEnd().endsWith('=') ? line.trimEnd() : line)));
  if (!hasStructure(header)) return undefined;
  return head.map((line) => line.replace(/^(?=content-transfer-)/i, 'X-')).concat(body);
}

/** Undefined when no message is encoded. */
export async function decodeMime(text: string): Promise<string | undefined> {
  const plain = plainCharacters(text);
  if (!/^content-t(?:ransfer-encoding:\s*[qb]|ype:)/im.test(plain)) return undefined;
  // Headers are read from the mended lines. Bodies are mended later, with a note.
  const [given, lines] = [text.split('\n'), plain.split('\n')];
  const parts: string[] = [];
  let decoded = false;
  for (let start = 0, end = 0; start < lines.length; start = end) {
    if (lines[start] === '') {
      parts.push('');
      end++;
      continue;
    }
    const header = readHeader(lines, start);
    // An attached `git format-patch` file starts like a message, but is still inside this one.
    const encloses =
      (claimsEncoding(header) || hasStructure(header)) && !FORMAT_PATCH.test(lines[start] ?? '');
    const ends = (at: number): boolean =>
      isSeparator(lines, at) && !(encloses && FORMAT_PATCH.test(lines[at] ?? ''));
    for (end = Math.max(header.end, start + 1); end < lines.length && !ends(end);) end++;
    const encoded = encodedForm(
      header,
      lines.slice(start, header.end),
      given.slice(header.end, end),
    );
    parts.push(
      encoded
        ? await decodeMessage(encoded, header, start + 1)
        : given.slice(start, end).join('\n'),
    );
    decoded ||= encoded !== undefined;
  }
  return decoded ? parts.join('\n') : undefined;
}
