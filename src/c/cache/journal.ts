// The look-ups that one piece of work has made, in order, with their answers.
//
// Look-ups have effects: they bring headers into view, and note what has been used. So each is
// made once, whether it was to test a stored entry or for the work itself. Work that starts after
// a test has failed is given the answers so far from here, and so sees what it would have seen.

import type { CompileError } from '../tokens';
import type { Kind, Recorder } from './questions';

export interface Answer {
  question: string;
  /** Undefined if it cannot be described. */
  print: string | undefined;
  result: unknown;
  error: CompileError | undefined;
  /** More headers came into view, so earlier questions may now have other answers. */
  widened: boolean;
}

export class Journal implements Recorder {
  readonly answers: Answer[] = [];
  /** False once the work has used anything that is not among the answers. */
  isWhole = true;
  private next = 0;
  private asked: Map<string, Answer> | undefined;

  constructor(private readonly lookUp: (question: string) => Answer) {}

  /** Asks a stored entry's questions, as far as they get its answers. */
  agrees(questions: string[], prints: string[]): boolean {
    return questions.every((question, at) => {
      const answer = (this.answers[at] ??= this.lookUp(question));
      return answer.question === question && answer.print === prints[at];
    });
  }

  /** Runs work that asks through this journal, from its first answer. */
  record<T>(work: () => T): T {
    this.next = 0;
    this.asked = new Map();
    try {
      return work();
    } finally {
      this.asked = undefined;
    }
  }

  ask<T>(kind: Kind, about: string): T {
    const { asked } = this;
    const question = kind + about;
    // What the work leaves behind, such as a local struct, may ask when it is over.
    const answer = asked
      ? (asked.get(question) ?? this.follow(question, asked))
      : this.lookUp(question);
    if (answer.error) throw answer.error;
    return answer.result as T;
  }

  unrecorded<T>(value: T): T {
    this.isWhole = false;
    return value;
  }

  private follow(question: string, asked: Map<string, Answer>): Answer {
    const answer = (this.answers[this.next++] ??= this.lookUp(question));
    if (answer.question !== question)
      throw new Error(`compiling asked "${question}" where it had asked "${answer.question}"`);
    if (answer.widened) asked.clear();
    else asked.set(question, answer);
    return answer;
  }
}
