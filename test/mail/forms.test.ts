import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { InputError, mayHoldCode, readInput } from '../../src/mail';
import { DIFF, diffOf, flatten, mail, quote, sides } from './samples';

const SUBJECT = '[PATCH] ring: stop at the end';
const PLAIN = mail(SUBJECT, `Stop early.\n---\n${DIFF}-- \n2.40.0`);
const expected = sides(await readInput(DIFF));

const base64 = (text: string) => Buffer.from(text).toString('base64').replace(/.{76}/g, '$&\n');
const printable = (text: string) =>
  text
    .replace(/[=\t]| $|[^\0-~]/gm, (c) =>
      Buffer.from(c).toString('hex').toUpperCase().replace(/../g, '=$&'),
    )
    .replace(/^(.{30}[^=]{3})(?=.)/gm, '$1=\n');
const escaped = (text: string) =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
const encoded = (name: string, body: string) =>
  mail(SUBJECT, body, [`Content-Transfer-Encoding: ${name}`]);
const attached = (fields: string, content: string) =>
  mail(
    SUBJECT,
    `--cut\nContent-Type: text/plain\n\nSee the attachment.\n--cut\n${fields}\n\n${content}\n--cut--`,
    ['Content-Type: multipart/mixed; boundary="cut"'],
  );

const inPlace: Record<string, string | Uint8Array> = {
  'a mail': PLAIN,
  'git show': `commit 0123456789abcdef\nAuthor: Author <author@example.org>\nDate:   today\n\n    ring: stop\n\n${DIFF}`,
  'diff -u of two trees': DIFF.replace(/^diff.*\n/, '')
    .replace(/^--- a\/(.*)/, '--- old/$1\t2020-01-01 10:00:00 +0000')
    .replace(/^\+\+\+ b\/(.*)/m, '+++ new/$1\t2020-01-02 10:00:00 +0000'),
  CRLF: PLAIN.replaceAll('\n', '\r\n'),
  'CR alone': PLAIN.replaceAll('\n', '\r'),
  'a byte-order mark': Buffer.from(`\ufeff${DIFF}`),
  'UTF-16': Buffer.from(`\ufeff${PLAIN}`, 'utf16le'),
  'UTF-16, big-endian, with no mark': Buffer.from(PLAIN, 'utf16le').swap16(),
  'Latin-1': Buffer.from(PLAIN, 'latin1'),
  'no-break spaces': PLAIN.replaceAll('\t', '\u00a0'.repeat(8)).replace(/^ /gm, '\u00a0'),
  'a stray zero byte': PLAIN.replace('Stop early.', '$&\0'),
  'typeset dashes': DIFF.replace(' - 1', ' – 1'),
  'colour codes': DIFF.replace(/^[+@-].*/gm, '\x1b[32m$&\x1b[m'),
  'escaped text': escaped(PLAIN),
  'an indented diff': DIFF.replace(/^(?=.)/gm, '    '),
  'a quotation': quote(DIFF, '>>> '),
  'a body that is no longer in base64': encoded('base64', `Hi\n\n${DIFF}`),
  'a body that is no longer quoted-printable': encoded('quoted-printable', DIFF),
  'format=flowed': mail(SUBJECT, DIFF.replace(/^ /gm, '  ').replace('i < end; ', '$&\n'), [
    'Content-Type: text/plain; format=flowed',
  ]),
};

const rebuilt: Record<string, string | Uint8Array> = {
  gzip: gzipSync(PLAIN),
  base64: encoded('base64', base64(DIFF)),
  'quoted-printable': encoded('quoted-printable', printable(DIFF)),
  'quoted-printable with a plain footer': encoded(
    'quoted-printable',
    `${printable(DIFF)}-- \nSee ?list=block`,
  ),
  'padded quoted-printable': encoded('quoted-printable', printable(DIFF).replace(/$/gm, ' ')),
  'base64 under a header from a web page': encoded('base64', base64(DIFF)).replaceAll(
    ' ',
    '\u00a0',
  ),
  'flowed with delsp': mail(
    SUBJECT,
    DIFF.replace(/^ $/gm, '').replace(/^ /gm, '  ').replace('count_bits', 'count_ \nbits'),
    ['Content-Type: text/plain; format=flowed; delsp=yes'],
  ),
  'an attached patch': attached(
    'Content-Type: application/octet-stream\nContent-Transfer-Encoding: base64',
    base64(DIFF),
  ),
  'an attached mail': attached(
    'Content-Type: text/x-patch',
    PLAIN.replace(/.*/, `From ${'a'.repeat(40)} Mon Sep 17 00:00:00 2001`),
  ),
  'an HTML page': `<!DOCTYPE html><title>x</title><script>a < b</script><h1>${SUBJECT}</h1><pre>${escaped(DIFF).replace(/^\+.*/gm, '<span>$&</span>')}</pre>`,
  'an HTML mail': mail(
    SUBJECT,
    `<div>${escaped(DIFF).replace(/^ /gm, '&nbsp;').replaceAll('\n', '<br>\n')}</div>`,
    ['Content-Type: text/html'],
  ),
  'a flattened mail': flatten(`Stop early. --- ${DIFF} -- 2.40.0`),
};

describe('the same hunks come out of', () => {
  test.each(Object.entries(inPlace))('%s', async (_, content) => {
    const doc = await readInput(content);
    expect(sides(doc)).toEqual(expected);
    expect(doc.rebuilt).toBeUndefined();
  });

  test.each(Object.entries(rebuilt))('%s, and its rebuilt text', async (_, content) => {
    const { text, rebuilt, ...found } = await readInput(content);
    expect(sides({ text, ...found })).toEqual(expected);
    expect(found.repairs).not.toEqual([]);
    expect(await readInput(rebuilt!)).toEqual({ text: rebuilt, ...found });
  });
});

test('code that looks quoted-printable is not decoded a second time', async () => {
  const diff = diffOf('lib/a.c', 'int a = 1;\n', 'int a=10, b =\n\t2, c = 3;\n');
  expect(sides(await readInput(encoded('quoted-printable', diff)))[0]!.new).toBe(
    'inta=10,b=2,c=3;',
  );
});

test('a clean diff is read as it stands', async () => {
  const doc = await readInput(DIFF);
  const lines = DIFF.split('\n');
  const [hunk] = doc.patches[0]!.files[0]!.hunks;
  expect(hunk!.lines.filter(({ mark }) => mark === '+')).toHaveLength(3);
  for (const { mark, text, line } of hunk!.lines) expect(lines[line - 1]).toBe(mark + text);
  expect(doc.repairs).toEqual([]);
});

test('a character set is guessed aloud, and a declared one is used', async () => {
  expect((await readInput(Buffer.from('Fine.\nnaïve\n', 'latin1'))).repairs).toMatchObject([
    { line: 2, kind: 'charset' },
  ]);
  const declared = await readInput(
    Buffer.from('Content-Type: text/plain; charset=koi8-r\n\n\xc4\xc1\n', 'latin1'),
  );
  expect(declared).toMatchObject({ text: expect.stringContaining('да'), repairs: [] });
});

test('an mbox is split into messages', async () => {
  const first = mail('=?UTF-8?q?=5BPATCH=5D_na=C3=AFve?=', DIFF, ['Message-ID: <1@example.org>']);
  const reply = mail('Re: long\n subject', 'From what I see, fine.', [
    'In-Reply-To: <1@example.org>',
  ]);
  const { messages } = await readInput(first + reply);
  expect(messages).toMatchObject([
    {
      subject: '[PATCH] naïve',
      author: 'Author <author@example.org>',
      messageId: '<1@example.org>',
      first: 1,
    },
    {
      subject: 'Re: long subject',
      references: ['<1@example.org>'],
      first: first.split('\n').length,
    },
  ]);
});

test('file headers say what is new, gone, moved and binary', async () => {
  const { patches } = await readInput(
    [
      'diff --git a/a.c b/a.c\nnew file mode 100644\nindex 0000000..1111111\n--- /dev/null\n+++ b/a.c\n@@ -0,0 +1 @@\n+int a;',
      'diff --git a/b.c b/b.c\ndeleted file mode 100644\n--- a/b.c\n+++ /dev/null\n@@ -1 +0,0 @@\n-int b;\n\\ No newline at end of file',
      'diff --git a/c.c b/d e.c\nsimilarity index 100%\nrename from c.c\nrename to d e.c',
      'diff --git "a/\\303\\251.png" "b/\\303\\251.png"\nBinary files differ',
    ].join('\n'),
  );
  expect(patches).toHaveLength(1);
  expect(patches[0]!.files).toMatchObject([
    { oldPath: undefined, newPath: 'a.c', oldBlob: undefined, newBlob: '1111111' },
    { oldPath: 'b.c', newPath: undefined },
    { oldPath: 'c.c', newPath: 'd e.c' },
    { newPath: 'é.png', binary: true },
  ]);
});

test.each([
  ['nothing', ' \n', /empty/],
  ['a binary file', new Uint8Array([0x7f, 0x45, 0, 0, 0, 0, 1, 2, 3, 4, 5, 6]), /binary/],
  ['half a gzip file', gzipSync(PLAIN).subarray(0, 60), /gzip.*cut short/],
  ['too much', new Uint8Array((64 << 20) + 1), /64 MB/],
  ['too much, once unpacked', gzipSync(new Uint8Array(65 << 20), { level: 1 }), /unpacked.*64 MB/],
  ['too deep a page', `<html>${'<div>'.repeat(3000)}`, /2000 deep/],
  ['too long a flattened mail', `Someone wrote: ${'> a(); '.repeat(90_000)}`, /512 KB/],
])('%s is refused with its cause', async (_, content, message) => {
  const error = await readInput(content).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('only text that looks like a patch or a review is worth reading', () => {
  expect(mayHoldCode(flatten(DIFF))).toBe(true);
  expect(mayHoldCode('Author wrote:\n> while (n) {\n> }')).toBe(true);
  expect(mayHoldCode('Buy milk (two pints); call the plumber.\n> as agreed')).toBe(false);
});
