// Chooses the text of a function of which hunks show only parts.
//
// A stand-in that says `sim_hunks();` is a frame: the visible lines run at that point, among its
// variables. Otherwise the visible lines run alone, and borrow a signature that is cut short.

import type { Definition } from '../../source/index/library';
import type { CodeAssumption } from '../assumptions';
import { closing, CompileError, type Token } from '../tokens';
import { fillHoles, partsOf, type Stretches } from './parts';

export interface Text {
  definition: Definition;
  tokens: Token[];
  /** Listed when the function runs. */
  assumption?: CodeAssumption;
}

const has = (tokens: Token[], text: string): boolean => tokens.some((token) => token.text === text);
const bodyStart = (tokens: Token[]): number => tokens.findIndex(({ text }) => text === '{');

const markerOf = (tokens: Token[]): number =>
  tokens.findIndex(({ text }) => text === '__sim_hunks');

export function hasGaps(tokens: Token[]): boolean {
  return has(tokens, '__sim_hole') || has(tokens, '__sim_unseen');
}

/** Whether a changed line of it holds code, and not only a comment. */
export function isChanged(tokens: Token[]): boolean {
  return tokens.some(({ file, line }) => file.changed?.has(line));
}

/** `other` is the next definition of the same name. `changed` holds for either side. */
export function complete(
  name: string,
  partial: Text,
  other: Text | undefined,
  changed: boolean,
  stretches: Stretches,
): Text {
  const { tokens, definition } = partial;
  const start = bodyStart(tokens);
  const cut = has(tokens.slice(0, start), '__sim_unseen');
  if (!other) {
    if (cut) throw new CompileError(`the signature of ${name}() is cut short`, tokens[0]);
    return partial;
  }
  if (markerOf(other.tokens) >= 0) {
    // A frame with parts is whole in itself.
    const hasParts = partsOf(other.tokens).length > 0;
    if (!changed && hasParts) return other;
    const { frame, body } = fillHoles(
      other.tokens,
      markerOf(other.tokens),
      tokens.slice(start),
      stretches,
    );
    const marker = markerOf(frame);
    const framed = frame.toSpliced(marker, closing(frame, marker + 1) + 1 - marker, ...body);
    // Signatures change over the years, and the one that the hunks show is right.
    if (hasParts && !cut) framed.splice(0, bodyStart(frame), ...tokens.slice(0, start));
    return { definition, tokens: framed, assumption: { kind: 'frame', name } };
  }
  if (!changed) return other;
  if (!cut) return partial;
  return {
    definition,
    tokens: [...other.tokens.slice(0, bodyStart(other.tokens)), ...tokens.slice(start)],
  };
}
