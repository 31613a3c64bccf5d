// Why a result is inconclusive, or a check was not made, in words.

import type { Place } from '../../engine/trace/steps';
import type {
  CodeError,
  InputDoubt,
  Invisible,
  Reason,
  Refusal,
  SideName,
  SkipReason,
  StandInMismatch,
} from '../../model/reasons';
import { litmusText } from './litmus';
import { stopText } from './stops';
import { hunkText, treeText } from './trees';

const INVISIBLE: Record<Invisible, string> = {
  rcu: 'its use of RCU',
  masking: 'what it masks',
  yielding: 'where it yields or stops the compiler',
  debugging: 'what a debugging kernel checks',
  allocator: 'which allocator it uses',
  'allocation-flags': 'its allocation flags',
  ordering: 'its barriers, locks or atomic accesses, or what they order',
};

const lineText = ({ file, line }: Place): string => `${file}:${line}`;
const ofSide = (side?: SideName): string => (side === 'old' ? ' of the old side' : '');

function errorText({ message, place, within, hunk, tree }: CodeError): string {
  const isNamed = tree?.version !== undefined || tree?.commit !== undefined;
  const where = [within, hunk && hunkText(hunk), isNamed && `${treeText(tree)} with the patch`];
  const notes = where.filter(Boolean).join(', in ');
  return `${place ? `${lineText(place)}: ` : ''}${message}${notes && ` (in ${notes})`}`;
}

function refusalText({ stage, property, place }: Refusal): string {
  return `the ${stage} ${property === undefined ? 'needs more stack or memory than the engine has' : `ends in ${property}`}${place ? ` at ${lineText(place)}` : ''}`;
}

function mismatchText(it: StandInMismatch): string {
  switch (it.kind) {
    case 'baseline-fails':
      return `the old side breaks ${it.property} even with no race`;
    case 'old-side-cannot-run':
      return `the old side cannot be run (${errorText(it.error)})`;
    case 'too-little-shown':
      return `they show too little of ${it.name}()`;
    case 'set-up-not-run':
      return `a run fails on data that ${it.name}(), which was not run, may set up`;
  }
}

export function inputDoubtText(it: InputDoubt): string {
  switch (it.kind) {
    case 'unusual':
      // An input is named by a variable, or by a clause such as "an allocation fails".
      return it.input.includes(' ')
        ? `Callers may never meet the case that ${it.input}.`
        : `Callers may never pass this ${it.input}.`;
    case 'guessed-objects':
      return 'Its objects are filled in by guess, so callers may never get here.';
    case 'unset-memory':
      return 'It uses memory that no input sets, so callers may never get here.';
    case 'static-function':
      return 'It is static, and its callers may never pass this input.';
    case 'inverted-test':
      return `The test on line ${it.line} was made to go this way, and real runs may never take this path.`;
    case 'may-be-kept':
      return 'That is right only if other code, which the patch leaves alone, makes up for it.';
    case 'still-reachable':
      return 'A pointer to it is left, so it leaks unless the callers free it after a failure.';
    case 'not-taken-here':
      return 'That is right only if the callers give it back after a failure.';
    case 'context-unknown':
      return 'That is right only if no caller is in atomic context or on the path of reclaim.';
    case 'no-handler-found':
      return 'That is right only if no interrupt takes the lock, or one that nests around it. None was found that does.';
    case 'callers-may-mask':
      return 'That is right only if every caller has masked them.';
    case 'may-be-benign':
      return 'If a stale value does no harm, READ_ONCE() or data_race() would say so.';
  }
}

export function reasonText(it: Reason): string {
  switch (it.kind) {
    case 'ambiguous':
      return it.text;
    case 'not-compiled':
      return errorText(it.error);
    case 'does-not-fit':
      return `the patch does not compile in this tree, so it may be for another version or need an earlier patch: ${errorText(it.error)}`;

    case 'cannot-run':
      return `a run${ofSide(it.side)} reached code that cannot be run: ${errorText(it.error)}`;
    case 'stopped':
      return `the search did not finish: ${stopText(it.stop)}`;
    case 'not-replayed':
      return `a run${it.property ? ` that breaks ${it.property}` : ''} did not replay, which is a fault in Patchsim`;
    case 'no-run-ended':
      return 'no run of the scenario came to an end';
    case 'not-reached':
      return 'no run reached a line that the change alters';
    case 'function-not-run':
      return it.name === '__sim_snippet'
        ? 'no run reached the proposed loop'
        : `no run called ${it.name}()`;
    case 'loop-not-run':
      return `no run entered the body of this loop in ${it.name}()`;
    case 'unknown-functions': {
      const names = it.names.map((name) => `${name}()`).join(', ');
      const [have, them] = it.names.length > 1 ? ['have', 'them'] : ['has', 'it'];
      return `a run breaks ${it.property}, but it calls ${names}, which ${have} no body or model. Taking ${them} to do nothing may be the whole fault`;
    }

    case 'inputs-refused':
      return 'the scenario does not accept these inputs';
    case 'inputs-not-built':
      return 'these inputs cannot be built';
    case 'inputs-unsupported':
      return it.message;

    case 'stand-ins-do-not-fit':
      return `the scenario's stand-ins do not fit these hunks: ${mismatchText(it.mismatch)}. Check it with a tree`;
    case 'scenario-outdated':
      return `the scenario uses ${it.missing.join(', ')}, which it finds only before the change`;

    case 'not-written-for-weak':
      return `this scenario is written for sequential consistency, and under weak memory it breaks ${it.property} in a way that cannot be put down to the change`;
    case 'barrier-not-judged': {
      const why = it.isSc
        ? 'which makes no difference under sequential consistency'
        : 'and no search under weak memory has judged that line';
      return `no fault was found, but the change ${it.isRemoved ? 'removes' : 'adds'} ${it.name}() in ${it.within}(), ${why}`;
    }
    case 'faulty-test':
      return `the test is faulty: ${it.message}`;
    case 'litmus':
      return litmusText(it.doubt);

    case 'few-valid':
      return `only ${it.valid} of ${it.tried} inputs were valid${it.refusal ? `: ${refusalText(it.refusal)}` : ''}`;
    case 'few-reaching':
      return `only ${it.reaching} of ${it.tried} inputs were valid and reached the change`;
    case 'none-reaching':
      return `no valid run reached a line that the change alters${it.refusal ? `; mostly, ${refusalText(it.refusal)}` : ''}`;
    case 'precondition':
      return `it fails on an input that may break a precondition: ${it.message} ${inputDoubtText(it.doubt)}`;
    case 'opaque-result':
      return `${it.name}() is not run, and no input stands for the struct that it returns`;
    case 'invisible-change':
      return `both sides do the same on one CPU, but the change alters ${INVISIBLE[it.what]}, which a comparison cannot judge`;
    case 'moved-read':
      return `it reads ${it.field} on the other side of a call to ${it.callee}, which is not run and may change it`;
    case 'unset-memory-used':
      return `only the ${it.side} side ${it.access} ${it.name}, which no input sets`;
    case 'line-not-reached':
      return `no valid run reached ${lineText(it.place)}${ofSide(it.side)}, which changes`;
    case 'one-way-condition':
      return `the changed condition at ${lineText(it.place)}${ofSide(it.side)} went only one way`;
  }
}

export function skipText(it: SkipReason): string {
  switch (it.kind) {
    case 'input':
      return it.text;
    case 'scenario-idle':
      return it.missed.kind === 'not-reached'
        ? `${it.check} reached no line that the change alters`
        : `in ${it.check}, ${reasonText(it.missed)}`;
    case 'does-not-apply':
      return `${it.check} does not apply to it`;
    case 'scenario-unfit':
      return `${it.check} was not run, as it did not find ${it.missing.join(', ')}${it.lacksTree ? '. Check it with a tree' : ''}`;
    case 'parts-left-out':
      return `${it.check} leaves out ${it.parts.map(({ what, missing }) => `${what} (it did not find ${missing.join(', ')})`).join('; ')}`;
    case 'inconclusive':
      return `${it.check} is inconclusive: ${reasonText(it.reason)}`;
    case 'through-callers':
      return `it is compared through its callers: ${reasonText(it.reason)}`;
    case 'too-many-functions':
      return `only ${it.limit} functions of one change are run; ask for it by name`;
    case 'too-many-users':
      return `only ${it.limit} users of ${it.of} are compared; ask for others by name`;
    case 'removed':
      return 'it is removed, so it has no new side to run';
    case 'function-not-reached':
      return 'no check reached the lines that change in it';
    case 'barrier-not-reached':
      return 'no scenario reaches this barrier';
    case 'no-scenario':
      return 'no scenario applies to it';
    case 'no-code':
      return 'it changes no C code';
    case 'only-comments':
      return 'it alters only comments and layout';
    case 'not-exercised':
      return 'the change was not exercised: no scenario reaches a line that it alters';
  }
}
