// What the reader finds in an input. Line numbers are 1-based and refer to `rebuilt ?? text`.

/** Something mended in the input. */
export interface Repair {
  line: number;
  kind: string;
  message: string;
}

export interface Span {
  first: number;
  last: number;
}

export interface Message extends Span {
  subject?: string;
  author?: string;
  /** With its angle brackets. */
  messageId?: string;
  /** The ids of the messages that it answers, nearest last. */
  references: string[];
  /** The commit that git made it from. */
  commit?: string;
  /** From its `base-commit:` line. */
  baseCommit?: string;
}

export interface CodeLine {
  text: string;
  line: number;
}

export type Mark = ' ' | '+' | '-';

export interface HunkLine extends CodeLine {
  mark: Mark;
}

export interface Hunk extends Span {
  oldStart: number;
  oldCount: number;
  newStart: number;
  newCount: number;
  /** What follows the second `@@`: the start of the definition that precedes the hunk. */
  heading: string;
  lines: HunkLine[];
  /** False when it may lack lines that it adds or removes, as when a reply trims it. */
  complete: boolean;
  /** Its indentation is a guess, made when its lines were rebuilt. */
  reindented?: boolean;
}

export interface FileDiff {
  /** Undefined for a new file. */
  oldPath?: string;
  /** Undefined for a deleted file. */
  newPath?: string;
  oldBlob?: string;
  newBlob?: string;
  binary?: boolean;
  line: number;
  hunks: Hunk[];
}

/** One copy of a diff, at one quote depth. */
export interface Patch extends Span {
  message: Message;
  depth: number;
  files: FileDiff[];
  /** False when a hunk is cut short, or the diffstat or a fragment shows that there is more. */
  complete: boolean;
  /** Set when damaged text has two readings that would behave differently. */
  ambiguous?: string;
  /** Lines where it has another reading that fits, though less well. */
  secondReadings?: number[];
}

/** Code in prose. `cut` is code that stops before its brackets close. */
export interface Snippet extends Span {
  kind: 'loop' | 'function' | 'statements' | 'cut';
  message: Message;
  depth: number;
  lines: CodeLine[];
}

/** Lines of a diff that have lost their file or their hunk header. */
export interface Fragment extends Span {
  message: Message;
  lines: HunkLine[];
}

export interface InputDocument {
  /** The decoded input. */
  text: string;
  /** The readable text, when its lines no longer match the input's. It reads back the same. */
  rebuilt?: string;
  messages: Message[];
  patches: Patch[];
  snippets: Snippet[];
  fragments: Fragment[];
  repairs: Repair[];
}
