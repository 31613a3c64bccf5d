// Finds where each message starts: in an mbox, in `git log -p`, or on an archive's thread page.

import { decodeWords } from 'postal-mime';
import type { Message } from '../model';

const SEPARATOR = /^From \S+ +\w{3},? .{0,30}\d\d:\d\d/;
const FIELD = /^([A-Za-z][\w-]{0,70}):[ \t]*/;
const COMMIT = /^commit ([0-9a-f]{7,64})\b/;
export const FORMAT_PATCH = /^From ([0-9a-f]{40,64}) Mon Sep 17/;
const BASE_COMMIT = /^base-commit: +([0-9a-f]{7,64})\s*$/;
const PAGE_SUBJECT = /^(?:\* )?((?:R[Ee]: ?)*\[[^\]]{0,60}\b(?:PATCH|RFC)[^\]]{0,60}\] .*)/;
const PAGE_AUTHOR = /^[@ ]*\d{4}-\d\d-\d\d (?:Thread|[ \d]\d:\d\d) (.*)/;

export interface Header {
  /** By lower-case name, unfolded. */
  fields: Map<string, string>;
  /** Index of the first line after it. */
  end: number;
}

export function readHeader(lines: readonly string[], at: number): Header {
  const fields = new Map<string, string>();
  if (SEPARATOR.test(lines[at] ?? '')) at++;
  for (let name = ''; at < lines.length; at++) {
    const line = lines[at] ?? '';
    const field = FIELD.exec(line);
    if (field) fields.set((name = field[1]?.toLowerCase() ?? ''), line.slice(field[0].length));
    else if (name && /^[ \t]+\S/.test(line)) fields.set(name, `${fields.get(name)} ${line.trim()}`);
    else break;
  }
  return { fields, end: at };
}

export function isSeparator(lines: readonly string[], at: number): boolean {
  return SEPARATOR.test(lines[at] ?? '') && FIELD.test(lines[at + 1] ?? '');
}

type Start = Omit<Message, 'first' | 'last'> & { body: number };

function fromHeader({ fields, end }: Header): Start {
  const text = (name: string): string | undefined => {
    const value = fields.get(name)?.trim();
    return value?.includes('=?') ? decodeWords(value).replace(/\s+/g, ' ') : value;
  };
  const ids = (name: string): string[] => fields.get(name)?.match(/<[^<>\s]+>/g) ?? [];
  const references = [...new Set([...ids('references'), ...ids('in-reply-to')])];
  const messageId = ids('message-id')[0];
  return { subject: text('subject'), author: text('from'), messageId, references, body: end };
}

function startAt(lines: readonly string[], at: number): Start | undefined {
  const line = lines[at] ?? '';
  if (isSeparator(lines, at))
    return { ...fromHeader(readHeader(lines, at)), commit: FORMAT_PATCH.exec(line)?.[1] };
  const commit = COMMIT.exec(line)?.[1];
  if (commit && /^(?:Author|Merge):/.test(lines[at + 1] ?? '')) {
    const { fields, end } = readHeader(lines, at + 1);
    const subject = lines[end + 1]?.trim();
    return { subject, author: fields.get('author'), references: [], commit, body: end };
  }
  if (lines[at - 1]?.trim()) return undefined;
  if (FIELD.test(line)) {
    const header = readHeader(lines, at);
    if (header.fields.has('subject') && header.fields.has('from')) return fromHeader(header);
    if (at === 0 && header.fields.has('subject')) return fromHeader(header);
  }
  const subject = PAGE_SUBJECT.exec(line)?.[1]?.trim();
  if (subject === undefined) return undefined;
  const byline = PAGE_AUTHOR.exec(lines[at + 1] || (lines[at + 2] ?? ''));
  if (!byline && lines[at + 1]?.trim()) return undefined;
  return { subject, author: byline?.[1]?.replace(/^[` ]+/, ''), references: [], body: at + 1 };
}

export interface Body {
  message: Message;
  /** Index of the first line after the header. */
  start: number;
}

/** Every line belongs to one message; text before the first header makes one of its own. */
export function splitMessages(lines: readonly string[]): Body[] {
  const bodies: Body[] = [];
  for (let at = 0; at < lines.length; at++) {
    const found = startAt(lines, at) ?? (at === 0 ? { references: [], body: 0 } : undefined);
    const previous = bodies.at(-1)?.message;
    const base = BASE_COMMIT.exec(lines[at] ?? '')?.[1];
    if (previous && base) previous.baseCommit = base;
    if (!found) continue;
    const { body, ...fields } = found;
    const message: Message = { ...fields, first: at + 1, last: lines.length };
    if (previous) previous.last = at;
    // A patch pasted into a mail, header and all, belongs to that mail's thread.
    if (previous?.messageId && !message.messageId && message.references.length === 0)
      message.references = [...previous.references, previous.messageId];
    bodies.push({ message, start: body });
    at = Math.max(at, body - 1);
  }
  return bodies;
}
