// Works out which patch of an input goes on top of which.

import type { Message, Patch } from '../../mail/model';
import { sameBlob } from './copies';

export interface Links {
  /** The patch before it in its series, or the one whose new blob is its old one. */
  parent?: Patch;
  /** For a diff in a reply: the patch under review, which it may amend or replace. */
  answered?: Patch;
  /** The patches after it in its series. */
  later: Patch[];
  /** What its series, or the cover letter, gives as `base-commit:`. */
  baseCommit?: string;
  /** Its number in its series, if the input lacks a patch before it. */
  afterGap?: number;
  /** It would lie on too many others, so it has no parent. */
  tooHigh?: boolean;
}

/** The most patches that are applied on top of one another. */
export const MAX_STACK = 200;

export function isReply(message: Message): boolean {
  return /^\s*(?:re|aw|回复|答复) ?[:：]/i.test(message.subject ?? '');
}

/** The subject that a message shares with its replies. */
export function topic(message: Message): string {
  return (message.subject ?? '')
    .replace(/^(?:\s*(?:re|aw|fwd?|回复|答复) ?[:：])+/i, '')
    .replace(/\s+/g, ' ')
    .trim();
}

/** `[PATCH v2 3/7]` is number 3 of the series that its author, version and total identify. */
function placeInSeries(message: Message): { key: string; number: number } | undefined {
  const tag = /\[([^\]]{0,80}?)\b(\d+)\/(\d+)([^\]]{0,80})\]/.exec(
    message.subject?.slice(0, 300) ?? '',
  );
  if (!tag || isReply(message)) return undefined;
  const version = /v(\d+)/i.exec(`${tag[1]} ${tag[4]}`)?.[1] ?? '1';
  // `git format-patch` gives each patch its own author, and mail gives them all the sender.
  const sender = message.messageId ? message.author : '';
  return { key: [version, Number(tag[3]), sender].join(' '), number: Number(tag[2]) };
}

function findSeries(patches: Patch[]): Patch[][] {
  const groups = new Map<string, Map<number, Patch>>();
  const ids = new Set(patches.map(({ message }) => message.messageId));
  const threaded = patches.some(({ message }) => message.references.length > 0);
  const all: Map<number, Patch>[] = [];
  for (const patch of patches) {
    const place = placeInSeries(patch.message);
    if (!place || place.number === 0 || patch.depth > 0) continue;
    const { references, messageId } = patch.message;
    const root = references[0] ?? (threaded && ids.has(messageId) ? messageId : '');
    const key = `${place.key} ${root}`;
    let group = groups.get(key);
    // A number that comes twice starts another series, unless one mail holds both diffs.
    const twin = group?.get(place.number);
    if (!group || (twin && twin.message !== patch.message)) {
      groups.set(key, (group = new Map<number, Patch>()));
      all.push(group);
    }
    group.set(place.number, patch);
  }
  return all.map((group) => [...group].sort(([a], [b]) => a - b).map(([, patch]) => patch));
}

/** Finds the patch that a message answers, by its references or else by its subject. */
export class Threads {
  private readonly posted = new Map<string, Patch[]>();

  constructor(patches: Patch[]) {
    // What the author posted comes before what replies quote or suggest.
    const rank = ({ message, depth }: Patch): number =>
      isReply(message) ? (depth > 0 ? 1 : 2) : 0;
    for (const patch of patches.toSorted((a, b) => rank(a) - rank(b)))
      for (const key of [patch.message.messageId, `topic ${topic(patch.message)}`]) {
        if (key === undefined) continue;
        const list = this.posted.get(key) ?? [];
        this.posted.set(key, list);
        if (list.length < 20) list.push(patch);
      }
  }

  /** The patches that a message may be about, likeliest first. */
  about(message: Message): Patch[] {
    const keys = [`topic ${topic(message)}`, ...message.references.toReversed()];
    return [...new Set(keys.flatMap((key) => this.posted.get(key) ?? []))];
  }
}

/** The cover letters that name a base, by the key of their series. */
function findCovers(messages: Message[]): Map<string | undefined, Message[]> {
  const covers = new Map<string | undefined, Message[]>();
  for (const message of messages) {
    const place = message.baseCommit === undefined ? undefined : placeInSeries(message);
    if (place?.number !== 0) continue;
    const same = covers.get(place.key) ?? [];
    covers.set(place.key, same);
    if (same.length < MAX_STACK) same.push(message);
  }
  return covers;
}

/** The cover that a patch answers. Where mails are not threaded, the last one before it. */
function coverOf({ message }: Patch, covers: ReturnType<typeof findCovers>): Message | undefined {
  const { references, first } = message;
  const same = covers.get(placeInSeries(message)?.key) ?? [];
  return references.length > 0
    ? same.find(({ messageId = '' }) => references.includes(messageId))
    : (same.findLast((cover) => cover.first < first) ?? same[0]);
}

function linkSeries(patches: Patch[], messages: Message[]): Map<Patch, Links> {
  const links = new Map<Patch, Links>(
    patches.map((patch) => [patch, { later: [], baseCommit: patch.message.baseCommit }]),
  );
  const covers = findCovers(messages);
  for (const series of findSeries(patches)) {
    const named = series.find(({ message }) => message.baseCommit)?.message;
    const baseCommit = (named ?? (series[0] && coverOf(series[0], covers)))?.baseCommit;
    for (const [at, patch] of series.entries()) {
      const number = placeInSeries(patch.message)?.number ?? 0;
      const later = series.slice(at + 1, at + MAX_STACK);
      const afterGap = number > at + 1 ? number : undefined;
      links.set(patch, { parent: series[at - 1], later, baseCommit, afterGap });
    }
  }
  return links;
}

/** Cuts the links that close a circle, and those that would stack more than the limit. */
function limitHeights(ordered: Map<Patch, Links>): void {
  const heights = new Map<Patch | undefined, number>();
  for (const [patch, link] of ordered) {
    const below = heights.get(link.parent ?? link.answered) ?? 0;
    link.tooHigh = below >= MAX_STACK;
    if (below === 0 || link.tooHigh) link.parent = link.answered = undefined;
    heights.set(patch, link.tooHigh ? 1 : below + 1);
  }
}

/** Every patch with its links, each after those that it builds on. */
export function linkPatches(
  patches: Patch[],
  messages: Message[],
  threads: Threads,
): Map<Patch, Links> {
  const links = linkSeries(patches, messages);
  const makers = new Map<string, { patch: Patch; blob: string }>();
  for (const patch of patches)
    for (const { newBlob, newPath } of patch.files) {
      const key = `${newBlob?.slice(0, 7)} ${newPath}`;
      if (newBlob && !makers.has(key)) makers.set(key, { patch, blob: newBlob });
    }
  for (const [patch, link] of links) {
    for (const { oldBlob, oldPath } of patch.files) {
      const maker = makers.get(`${oldBlob?.slice(0, 7)} ${oldPath}`);
      const fits = maker && maker.patch !== patch && sameBlob(maker.blob, oldBlob ?? '');
      if (fits && !link.later.includes(maker.patch)) link.parent ??= maker.patch;
    }
    if (!link.parent && isReply(patch.message))
      link.answered = threads.about(patch.message).find((other) => other !== patch);
  }
  const ordered = new Map<Patch, Links>();
  const seen = new Set<Patch>();
  for (const patch of patches) {
    const chain: [Patch, Links][] = [];
    for (let next: Patch | undefined = patch; next && !seen.has(next);) {
      const link: Links = links.get(next) ?? { later: [] };
      seen.add(next);
      chain.push([next, link]);
      next = link.parent ?? link.answered;
    }
    for (const [member, link] of chain.reverse()) ordered.set(member, link);
  }
  limitHeights(ordered);
  return ordered;
}
