// Rewrites the encoded messages of a mail or an mbox as plain ones.

import PostalMime, { type Attachment } from 'postal-mime';
import { decodeBytes, isBinary } from './text';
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

/** Undefined when no message is encoded. */
export async function decodeMime(text: string): Promise<string | undefined> {
  if (!/^content-t(?:ransfer-encoding:\s*[qb]|ype:)/im.test(text)) return undefined;
  const lines = text.split('\n');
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
    const [head, body] = [lines.slice(start, header.end), lines.slice(header.end, end)];
    const stale =
      claimsEncoding(header) && isDecoded(header.fields.get(TRANSFER_ENCODING) ?? '', body);
    const encoded = hasStructure(header) || (claimsEncoding(header) && !stale);
    const kept = stale ? head.map((line) => line.replace(/^(?=content-transfer-)/i, 'X-')) : head;
    parts.push(
      encoded
        ? await decodeMessage(kept.concat(body), header, start + 1)
        : head.concat(body).join('\n'),
    );
    decoded ||= encoded;
  }
  return decoded ? parts.join('\n') : undefined;
}
