// Tells whether a body is really in the transfer encoding that its header names. b4, and anything
// else that takes a mail apart and writes it out again, may decode the one and keep the other.

/** What an encoder of quoted-printable leaves in text and code: escapes, and soft breaks in full lines. */
const ESCAPED = /=(?:3D|09|0[AD]|20\s*$|[C-F][0-9A-F]=[89AB][0-9A-F])|^.{70,75}=\s*$/;
/** What it never leaves: a bare `=`, a blank line of context, bytes over 127, an overlong line. */
const UNESCAPED = /=(?![0-9A-Fa-f]{2}|\s*$)|^ $|[^\t -~]|^.{81}/;

function isBase64(body: string[]): boolean {
  const lines = body.map((line) => line.trim()).filter((line) => line !== '');
  const end = lines.findIndex((line) => !/^[A-Za-z0-9+/]+={0,2}$/.test(line));
  // A list may add a plain footer. Plain text may start with one word, but not with so long a one.
  return end < 0 || (end > 0 && (lines[0]?.length ?? 0) >= 48);
}

function isQuotedPrintable(body: string[]): boolean {
  const count = (sign: RegExp): number => body.filter((line) => sign.test(line)).length;
  // Some mailers escape too little, and a list may add a plain footer: one sign does not settle it.
  return count(ESCAPED) >= count(UNESCAPED);
}

export function isDecoded(encoding: string, body: string[]): boolean {
  return !(/base64/i.test(encoding) ? isBase64(body) : isQuotedPrintable(body));
}
