// Assumptions as sentences. Those that say the same of several functions become one.

import type { Assumption } from '../../model/assumptions';
import { listLines } from '../../source/model';

const FEWEST_FOLDED = 3;

const UNKNOWN_EFFECTS = {
  nothing: 'to do nothing',
  flag: 'to write nothing and return 0 or 1',
  zero: 'to write nothing and return zero',
};

function hunksMoved(path: string, offset: number, fuzz: number): string {
  const moved =
    offset > 0 ? ` up to ${offset} line${offset > 1 ? 's' : ''} from where they say` : '';
  return fuzz > 0
    ? `The hunks of ${path} were placed with fuzz ${fuzz}${moved}: some of their context differs.`
    : `The hunks of ${path} were placed${moved}.`;
}

export function assumptionText(it: Assumption): string {
  switch (it.kind) {
    // Of the input.
    case 'hunks-moved':
      return hunksMoved(it.path, it.offset, it.fuzz);
    case 'hunks-only':
      return `${it.path} is known only from ${it.inThread ? 'the hunks of this patch and of those that it builds on' : 'its hunks'}: lines that they do not show do nothing.`;
    case 'earlier-patch-left-out':
      return `The hunks of ${it.path} do not fit the patch before, whose changes to it were left out.`;
    case 'path-outside-tree':
      return `The path of ${it.path} leads out of the tree, so the file was not read.`;
    case 'tree-of-commit':
      return `The tree is read at ${it.commit.slice(0, 12)}, ${it.role === 'parent' ? "the parent of the patch's commit" : "the patch's base-commit"}.`;
    case 'base-commit-missing':
      return `The patch's base-commit, ${it.commit.slice(0, 12)}, is not at hand, so the checkout stands in for it.`;
    case 'blob-in-other-tree':
      return `${it.path} is from git, and the other files are from a tree that has another version of it.`;
    case 'series-incomplete':
      return `This is patch ${it.number} of a series, and not all those before it are in the input: the tree is taken to have them.`;
    case 'series-too-long':
      return `The ${it.limit} patches before this one were left out, as that is the limit.`;
    case 'patch-incomplete':
      return 'The input shows only part of this patch. The rest was left out.';
    case 'patch-quoted':
      return 'The patch was read from a quotation, taken to leave no hunk out.';
    case 'patch-reflowed':
      return `The mail had lost its line breaks: this is the likeliest reading of it.${it.doubtful.length > 0 ? ` Another one fits at ${listLines(it.doubtful)}.` : ''}`;
    case 'lines-left-out':
      return `The change at ${listLines(it.lines)} was left out: the hunks show only part of what it belongs to.`;
    case 'proposal':
      return `The code at line ${it.line} stands in for ${it.isLoop ? 'the loop in ' : ''}${it.name}() of the patch at line ${it.patchLine}.`;
    case 'lone-proposal':
      return it.isLoop
        ? 'No patch at hand has this loop, so it runs in a stand-in frame that sets up its variables.'
        : 'No patch at hand has this function, so it runs by itself.';

    // Of the code.
    case 'stated':
      return it.text;
    case 'left-out':
      return `the scenario leaves out ${it.what}, as it did not find ${it.missing.join(', ')}`;
    case 'stand-in':
      return `${it.name}() is a stand-in from the scenario`;
    case 'override':
      return `${it.name}() is replaced by the scenario`;
    case 'macro-override':
      return `${it.name} is replaced by the scenario`;
    case 'unread-argument':
      return `${it.text}, in a message of ${it.name}(), cannot be compiled and is not evaluated`;
    case 'frame':
      return `${it.name === '__sim_snippet' ? 'the snippet runs' : `the visible lines of ${it.name}() run`} inside a stand-in frame from the scenario`;
    case 'hole':
      return `unseen lines of ${it.name}() are taken to do nothing`;
    case 'unseen-condition':
      return `an unseen condition in ${it.name}() may go either way`;
    case 'unseen-switch':
      return `the unseen switch in ${it.name}() may enter at any visible case`;
    case 'switch-subject':
      return `the unseen switch in ${it.name}() is taken to be on ${it.subject}`;
    case 'undefined-variable':
      return `${it.name} has no definition in reach, and starts as zero`;
    case 'no-body':
      return `${it.name}() has no body in reach, and is taken ${UNKNOWN_EFFECTS[it.returns]}`;
    case 'not-run':
      return `${it.name}() is not run: it is taken to write nothing, and calls to it are compared${it.lostArguments ? ', without the arguments that cannot be compiled' : ''}`;

    // Of a comparison's harness.
    case 'renamed':
      return `${it.name}() is taken to be ${it.from}(), renamed`;
    case 'inverted-test':
      return `the test on line ${it.line} is made to go the other way, since no input was found that does so`;
    case 'option-set':
      return `${it.option} is defined${it.option === '__BIG_ENDIAN' ? ', though memory stays little-endian' : ''}`;
    case 'guessed-structs':
      return 'structs are filled in by guess, with at most two objects of each type';
    case 'messages-not-compared':
      return 'messages and tracepoints are not compared';
    case 'unmatched-members':
      return `only one side has these members, so their values are not compared: ${it.members.join(', ')}`;
    case 'initialiser-left-out':
      return `${it.name} cannot be compiled, so the variable starts as zeros`;
  }
}

/** What can be said of many at once, and for an assumption of that sort, whom it is about. */
const PLURALS: [plural: string, about: (it: Assumption) => string | false][] = [
  ['these are stand-ins from the scenario', (it) => it.kind === 'stand-in' && `${it.name}()`],
  [
    'these are replaced by the scenario',
    (it) => (it.kind === 'macro-override' ? it.name : it.kind === 'override' && `${it.name}()`),
  ],
  [
    'these have no body in reach, and are taken to do nothing',
    (it) => it.kind === 'no-body' && it.returns === 'nothing' && `${it.name}()`,
  ],
  [
    'these are not run: they are taken to write nothing, and calls to them are compared',
    (it) => it.kind === 'not-run' && !it.lostArguments && `${it.name}()`,
  ],
  ['unseen lines of these are taken to do nothing', (it) => it.kind === 'hole' && `${it.name}()`],
  [
    'the visible lines of these run inside a stand-in frame from the scenario',
    (it) => it.kind === 'frame' && it.name !== '__sim_snippet' && `${it.name}()`,
  ],
  [
    'these files are known only from their hunks',
    (it) => it.kind === 'hunks-only' && !it.inThread && it.path,
  ],
];

/** Each is said once, in the order given, with the folded ones last. */
export function assumptionTexts(assumptions: readonly Assumption[]): string[] {
  let single = assumptions;
  const folded: string[] = [];
  for (const [plural, about] of PLURALS) {
    const names = new Set(single.flatMap((it) => about(it) || []));
    if (names.size < FEWEST_FOLDED) continue;
    single = single.filter((it) => !about(it));
    folded.push(`${plural}: ${[...names].sort().join(', ')}`);
  }
  return [...new Set(single.map(assumptionText)), ...folded];
}
