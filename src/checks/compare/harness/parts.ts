// The parts of a struct that is being filled in, and what the code that fills one may ask for.

import type { Type } from '../../../c/types';
import type { Harness, Sides } from './harness';
import type { Sbitmap } from './sbitmaps';

export interface Made {
  name: string;
  /** C for its address. */
  address: string;
  /** A second parameter of one type. What it points at need not be what the first does. */
  isRival?: boolean;
}

/** A part of an object that is to be filled in. */
export interface Part {
  /** Its path, as the report names it. */
  name: string;
  /** The member that it is, or is an element of, as `Uses` names it. */
  member: string;
  places: Sides<string>;
  types: Sides<Type>;
  /** The whole object that it is in. */
  owner?: Made;
  isElement?: boolean;
  /** False for a list that the code does not name. */
  isNamed?: boolean;
  width?: number;
}

export interface ObjectBuilder {
  readonly harness: Harness;
  /** The first one that a parameter points at. */
  sbitmap: Sbitmap | undefined;
  readonly byType: Map<string, Made[]>;
  /** What is left to do: members first, then pointers, then the lists that may overlay them. */
  readonly todo: Record<'members' | 'pointers' | 'lists', (() => void)[]>;
  readonly hasSlots: boolean;
  /** The first or the second object of a type, which is made at first need. */
  shared(types: Sides<Type>, nth?: number, part?: Part): Made | undefined;
  each(part: Part, code: (place: string) => string): void;
  fill(part: Part, joint?: string): void;
  elements(part: Part, length: number): void;
  members(part: Part, joint: string, only?: string[]): void;
}
