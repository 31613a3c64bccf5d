// Turns a result into what the panel can tell about it: a label, a sentence and the runs to show.

import { brokenRule, leadingFinding, questionAt, STATUS_TONES, type Mark } from '../report/marks';
import { capital, count, isOnlySampled, partialText, questionText } from '../report/wording';
import type { Finding, Result, ShownRun, Status } from '../model/report';
import type { Question } from './protocol';

export interface Story extends Mark {
  sentence: string;
  /** Says what kind of input is on show. */
  heading?: string;
  /** Old before new. */
  runs: ShownRun[];
  /** The run that the sentence is about. */
  main?: ShownRun;
  finding?: Finding;
}

const STATUS_LABELS: Record<Question, Record<Status, string>> = {
  change: {
    introduced: 'Introduced by this change',
    present: 'Fault found',
    remains: 'Fails before and after this change',
    fixed: 'Fixed by this change. Before it:',
  },
  barrier: {
    introduced: 'The barrier is needed. Without it:',
    present: 'Fault found',
    remains: 'Fails with and without the barrier',
    fixed: 'Fails only with the barrier',
  },
  alternative: {
    introduced: 'Introduced by the alternative',
    present: 'Fault found',
    remains: 'Fails in both versions',
    fixed: 'Fixed by the alternative. In the original:',
  },
};

export const SIDE_NAMES: Record<Question, Record<ShownRun['side'], string>> = {
  change: { old: 'Before', new: 'After' },
  barrier: { old: 'With the barrier', new: 'Without the barrier' },
  alternative: { old: 'Original', new: 'Alternative' },
};

export function asSentence(text: string): string {
  // A leading C name keeps its case.
  const opened = /^[a-z]+[ ,]/.test(text) ? text.charAt(0).toUpperCase() + text.slice(1) : text;
  return /[.!?]$/.test(opened) ? opened : `${opened}.`;
}

/** The first sentence says what happened; the rest say how. */
export function sentencesOf(text: string): { lead: string; rest: string[] } {
  // A sentence may open with a C name.
  const [lead = '', ...rest] = text.split(/(?<=[^.]\.)(?<!\b\w\.\w\.) (?=[\w`])/).map(capital);
  return { lead, rest };
}

function oldFirst(...runs: (ShownRun | undefined)[]): ShownRun[] {
  return runs.filter((run) => run !== undefined).sort((a, b) => b.side.localeCompare(a.side));
}

function holdsSentence({ check, kind, stats, samples }: Result, question: Question): string {
  const searched =
    kind === 'inputs'
      ? samples
        ? count(samples, 'sample')
        : count(stats.runs, 'run')
      : count(stats.states, 'state');
  if (question === 'barrier') return `No run was found that this barrier prevents, in ${searched}.`;
  if (check === 'compare') return `No difference in ${searched}.`;
  if (check === 'litmus') return `The exists state is never reached, in ${searched}.`;
  if (check === 'run') return `No built-in check fails in ${searched}. No contract was checked.`;
  return `No ${kind === 'inputs' ? 'input' : 'schedule'} breaks it in ${searched}.`;
}

function verdictStory(result: Result, question: Question): Story {
  const { difference, sample, verdict } = result;
  if (difference) {
    const runs = [difference.old, difference.new];
    const sentence = asSentence(difference.message);
    return {
      tone: 'info',
      label: 'Behaviour differs',
      sentence,
      heading: 'Smallest input that tells them apart',
      runs,
      main: difference.new,
    };
  }
  const shown = {
    heading: 'A sample run',
    runs: oldFirst(sample?.old, sample?.new),
    main: sample?.new,
  };
  if (verdict === 'holds') {
    const partial = partialText(result);
    const sentence = holdsSentence(result, question);
    const isSampled = isOnlySampled(result);
    const label = isSampled ? 'Sampled, not proved' : 'Holds within the bounds';
    return {
      tone: isSampled ? 'sampled' : 'good',
      label,
      sentence: partial ? `${sentence.slice(0, -1)}, but only ${partial}.` : sentence,
      ...shown,
    };
  }
  const sentence = asSentence(result.reason ?? 'The search did not finish');
  return { tone: 'unknown', label: 'Inconclusive', sentence, ...shown };
}

export function storyOf(result: Result, index: number | undefined, question: Question): Story {
  const finding = result.findings[index ?? -1];
  const open = questionAt(result, index);
  if (open)
    return {
      tone: 'warn',
      label: `A question, not a finding: ${open.property}`,
      sentence: questionText(open),
      heading: 'An input that raises it',
      runs: oldFirst(open, open.other),
      main: open,
    };
  if (!finding) return verdictStory(result, question);
  return {
    tone: STATUS_TONES[finding.status],
    label: STATUS_LABELS[question][finding.status],
    sentence: finding.message,
    heading: 'Smallest failing input',
    runs: oldFirst(finding, finding.other),
    main: finding,
    finding,
  };
}

/** One run on the user's inputs says nothing of other inputs, so it never reads as `holds`. */
export function trialStory(result: Result, question: Question): Story {
  const label = 'On your inputs';
  const { sample, difference } = result;
  const broken = brokenRule(result);
  if (!sample || broken !== undefined) {
    const story = storyOf(result, broken ?? leadingFinding(result), question);
    return { ...story, label, heading: undefined };
  }
  const shown = { label, runs: oldFirst(sample.old, sample.new), main: sample.new };
  const { failure } = sample.new;
  const tone = result.verdict === 'inconclusive' ? 'unknown' : 'bad';
  if (failure) return { tone, sentence: failure.message, ...shown };
  if (difference) return { tone: 'info', sentence: asSentence(difference.message), ...shown };
  return { tone: 'sampled', sentence: 'This run breaks no property.', ...shown };
}

/** What the loop view and the race view are given. */
export interface RunProps {
  story: Story;
  /** The side being stepped through. */
  run: ShownRun;
  names: Record<ShownRun['side'], string>;
  onSide(side: ShownRun['side']): void;
}
