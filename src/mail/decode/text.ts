// Bytes to text: gzip, byte-order marks, character sets, line ends and look-alike spaces.

import { InputError } from '../errors';
import type { Repair } from '../model';

export const MAX_INPUT_BYTES = 64 * 1024 * 1024;

function tooLarge(what: string): InputError {
  return new InputError(`${what} is larger than the limit of 64 MB. Split it into smaller files.`);
}

export function checkSize(content: Uint8Array | string): void {
  if (content.length > MAX_INPUT_BYTES) throw tooLarge('The input');
}

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

export async function gunzip(bytes: Uint8Array): Promise<Uint8Array> {
  const packed = new Blob([bytes as Uint8Array<ArrayBuffer>]).stream();
  const reader = packed.pipeThrough(new DecompressionStream('gzip')).getReader();
  const damaged = (): never => {
    throw new InputError('The input is a gzip file that is damaged or cut short.');
  };
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  for (let size = 0; ;) {
    const { done, value } = await reader.read().catch(damaged);
    if (done) return new Uint8Array(await new Blob(chunks).arrayBuffer());
    size += value.length;
    if (size > MAX_INPUT_BYTES) {
      await reader.cancel();
      throw tooLarge('The unpacked input');
    }
    chunks.push(value);
  }
}

/** Mail and C are mostly ASCII, so UTF-16 shows as a zero in every other byte. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  const start = bytes.subarray(0, 4).join();
  if (start === '255,254,0,0' || start === '0,0,254,255')
    throw new InputError('The input is in UTF-32. Save it as UTF-8.');
  if (start.startsWith('255,254')) return 'utf-16le';
  if (start.startsWith('254,255')) return 'utf-16be';
  const head = bytes.subarray(0, 512);
  const zeros = (parity: number): number =>
    head.filter((byte, at) => byte === 0 && at % 2 === parity).length / head.length;
  if (zeros(1) > 0.3 && zeros(0) < 0.05) return 'utf-16le';
  return zeros(0) > 0.3 && zeros(1) < 0.05 ? 'utf-16be' : undefined;
}

function decoderFor(label: string | undefined): TextDecoder {
  try {
    const decoder = new TextDecoder(label ?? 'windows-1252');
    if (!decoder.encoding.startsWith('utf')) return decoder;
  } catch {
    // An unknown label says nothing.
  }
  return new TextDecoder('windows-1252');
}

/** An mbox mixes character sets: a line that is not UTF-8 is in the one declared last. */
function decodeMixed(bytes: Uint8Array, repairs: Repair[]): string {
  const utf8 = new TextDecoder();
  let legacy = decoderFor(undefined);
  let guessed = true;
  const lines: string[] = [];
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(10, start) + 1 || bytes.length;
    const piece = bytes.subarray(start, end);
    const line = utf8.decode(piece);
    const declared = /^(?:content-type:|\s|<meta).{0,80}charset="?([\w-]+)/i.exec(line);
    if (declared) [legacy, guessed] = [decoderFor(declared[1]), false];
    // One stray byte among good UTF-8 is not another character set.
    const bad = line.split('\ufffd').length - 1;
    const stray = bad === 1 && /[\u00a0-\u017f]/.test(line);
    lines.push(bad === 0 || stray ? line : legacy.decode(piece));
    if (bad > 0 && !stray && guessed && repairs.length === 0) {
      const message = 'Text that is not UTF-8, here and below, was read as Windows-1252.';
      repairs.push({ line: lines.length, kind: 'charset', message });
    }
    start = end;
  }
  return lines.join('');
}

export function decodeBytes(bytes: Uint8Array, repairs: Repair[] = []): string {
  const wide = wideEncoding(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  const text = new TextDecoder().decode(bytes);
  return text.includes('\ufffd') && !isBinary(text) ? decodeMixed(bytes, repairs) : text;
}

/** A stray zero byte, as a terminal or a broken export leaves, does not make a file binary. */
export function isBinary(text: string): boolean {
  const head = text.slice(0, 4096);
  // eslint-disable-next-line no-control-regex -- control characters are what is counted
  const odd = head.match(/[\0-\x08\x0e-\x1a\ufffd]/g)?.length ?? 0;
  return head.includes('\0') && odd > head.length / 100;
}

const ODD_SPACE = /[\u00a0\u2000-\u200a\u2028\u2029\u202f\u3000]/g;
const INVISIBLE = /[\0\u00ad\u200b\u2060\ufeff]/g;
// eslint-disable-next-line no-control-regex -- the colour codes of `git diff --color`
const COLOUR = /\x1b\[[\d;]{0,20}[mK]/g;

/** What a word processor makes of quotes and minus signs, on a line that ends like C. */
const TYPESET_CODE = /[‘’“”‐‑–—−](?=[^\n]{0,80}(?:;(?: |$)|\w\) ?\{?$|,$(?=\n[> +-]*\t)))/m;

/** Text without the characters that only look like spaces, or like nothing. */
export function plainCharacters(text: string): string {
  return text.replace(ODD_SPACE, ' ').replace(INVISIBLE, '').replace(COLOUR, '');
}

function lineOf(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** Mends characters, and leaves every line on its number. */
export function normalise(input: string): { text: string; repairs: Repair[] } {
  let text = input.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  const repairs: Repair[] = [];
  const mend = (pattern: RegExp, by: string, kind: string, message: string): void => {
    const at = text.search(pattern);
    if (at < 0) return;
    repairs.push({ line: lineOf(text, at), kind, message });
    text = text.replace(pattern, by);
  };
  mend(ODD_SPACE, ' ', 'spaces', 'No-break spaces, here and below, were read as spaces.');
  mend(INVISIBLE, '', 'spaces', 'Invisible characters, here and below, were left out.');
  mend(COLOUR, '', 'colour', 'Terminal colour codes were left out.');
  const typeset = text.search(TYPESET_CODE);
  if (typeset >= 0) {
    const message = 'Curly quotes and dashes, here and below, were read as the plain ones of C.';
    repairs.push({ line: lineOf(text, typeset), kind: 'punctuation', message });
    text = text
      .replace(/[‘’]/g, "'")
      .replace(/[“”]/g, '"')
      .replace(/[‐‑–—−]/g, '-');
  }
  if (text.includes('-&gt;') && !text.includes('->') && !/<\/\w+>/.test(text)) {
    mend(/&gt;/g, '>', 'entity', '`&gt;`, `&lt;`, `&quot;` and `&amp;` were read as characters.');
    text = text.replaceAll('&lt;', '<').replaceAll('&quot;', '"').replaceAll('&amp;', '&');
  }
  return { text, repairs };
}
